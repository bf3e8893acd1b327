// Names are those of the Xtensa ISA Reference Manual. Only the visible window is described: a0 to a15.
import { lazy } from '../../base/lazy';
import { RegisterDescription } from '../../registers/description';
import { bank, codeAddress, dataAddress, flags, GENERAL, numbered, SYSTEM, unsigned } from '../../registers/tables';

export const description = lazy(() => {
  const ps = flags(4, { WOE: 18, CALLINC: [16, 2], OWB: [8, 4], RING: [6, 2], UM: 5, EXCM: 4, INTLEVEL: [0, 4] });
  return new RegisterDescription([
    { name: 'a0', type: unsigned(4), group: GENERAL, dwarfNumber: 0 },
    { name: 'a1', aliases: ['sp'], type: dataAddress(4), group: GENERAL, dwarfNumber: 1 },
    ...bank(numbered('a', 14, 2), { type: unsigned(4), group: GENERAL, dwarfNumber: 2 }),
    { name: 'pc', type: codeAddress(4), group: GENERAL },
    { name: 'ps', type: ps, group: GENERAL },
    { name: 'sar', type: unsigned(4), group: GENERAL },
    ...bank(['lbeg', 'lend'], { type: codeAddress(4), group: SYSTEM }),
    ...bank(['lcount', 'exccause'], { type: unsigned(4), group: SYSTEM }),
    { name: 'excvaddr', type: dataAddress(4), group: SYSTEM },
  ]);
});
