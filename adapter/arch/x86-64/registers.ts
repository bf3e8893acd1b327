// DWARF numbers are those of the x86-64 psABI, "DWARF Register Number Mapping".
import { RegisterDescription } from '../../registers/description';
import type { Register } from '../../registers/register';
import {
  bank,
  codeAddress,
  dataAddress,
  GENERAL,
  lowPartsOf,
  names,
  numbered,
  shared,
  SYSTEM,
  unsigned,
} from '../../registers/tables';
import { eflagsType, type Extensions, floatRegisters } from '../x86-common/float-registers';
import { legacyViews } from '../x86-common/legacy-registers';

function generalRegisters(): Register[] {
  const dwarfOrder = names('rax rdx rcx rbx rsi rdi');
  const common = { type: unsigned(8), group: GENERAL };
  return [
    ...names('rax rbx rcx rdx rsi rdi').map((name) => ({ name, ...common, dwarfNumber: dwarfOrder.indexOf(name) })),
    { name: 'rbp', aliases: ['fp'], type: dataAddress(8), group: GENERAL, dwarfNumber: 6 },
    { name: 'rsp', aliases: ['sp'], type: dataAddress(8), group: GENERAL, dwarfNumber: 7 },
    ...bank(numbered('r', 8, 8), { ...common, dwarfNumber: 8 }),
    { name: 'rip', aliases: ['pc'], type: codeAddress(8), group: GENERAL, dwarfNumber: 16 },
    { name: 'eflags', aliases: ['rflags', 'ps'], type: eflagsType(), group: GENERAL, dwarfNumber: 49 },
  ];
}

function narrowViews(): Register[] {
  const views = (raws: string[], viewNames: string[], size: number) =>
    lowPartsOf(raws, bank(viewNames, { type: unsigned(size) }));
  return [
    ...legacyViews('r'),
    ...views(names('rax rbx rcx rdx rsi rdi rbp rsp'), names('eax ebx ecx edx esi edi ebp esp'), 4),
    ...views(names('rsi rdi rbp rsp'), names('sil dil bpl spl'), 1),
    ...Object.entries({ d: 4, w: 2, l: 1, b: 1 }).flatMap(([suffix, size]) =>
      views(numbered('r', 8, 8), numbered('r', 8, 8, suffix), size),
    ),
  ];
}

export const describeShape = shared(
  (extensions: Extensions) =>
    new RegisterDescription([
      ...generalRegisters(),
      ...narrowViews(),
      ...floatRegisters(8, extensions, { xmm0: 17, st0: 33, mxcsr: 64, xmm16: 67, k0: 118 }),
      ...bank(names('es cs ss ds fs gs'), { type: unsigned(4), group: SYSTEM, dwarfNumber: 50 }),
      ...bank(names('fs_base gs_base'), { type: dataAddress(8), group: SYSTEM, dwarfNumber: 58 }),
      { name: 'orig_rax', type: unsigned(8), group: SYSTEM },
    ]),
);
