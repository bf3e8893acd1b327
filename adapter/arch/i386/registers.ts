// DWARF numbers are those of the i386 psABI.
import { RegisterDescription } from '../../registers/description';
import { bank, codeAddress, dataAddress, GENERAL, names, shared, SYSTEM, unsigned } from '../../registers/tables';
import { eflagsType, type Extensions, floatRegisters } from '../x86-common/float-registers';
import { legacyViews } from '../x86-common/legacy-registers';

export const describeShape = shared(
  (extensions: Extensions) =>
    new RegisterDescription([
      ...bank(names('eax ecx edx ebx'), { type: unsigned(4), group: GENERAL, dwarfNumber: 0 }),
      { name: 'esp', aliases: ['sp'], type: dataAddress(4), group: GENERAL, dwarfNumber: 4 },
      { name: 'ebp', aliases: ['fp'], type: dataAddress(4), group: GENERAL, dwarfNumber: 5 },
      ...bank(names('esi edi'), { type: unsigned(4), group: GENERAL, dwarfNumber: 6 }),
      { name: 'eip', aliases: ['pc'], type: codeAddress(4), group: GENERAL, dwarfNumber: 8 },
      { name: 'eflags', aliases: ['ps'], type: eflagsType(), group: GENERAL, dwarfNumber: 9 },
      ...legacyViews('e'),
      ...floatRegisters(4, extensions, { st0: 11, xmm0: 21, mxcsr: 39, k0: 93 }),
      ...bank(names('es cs ss ds fs gs'), { type: unsigned(4), group: SYSTEM, dwarfNumber: 40 }),
      { name: 'gs_base', type: dataAddress(4), group: SYSTEM },
      { name: 'orig_eax', type: unsigned(4), group: SYSTEM },
    ]),
);
