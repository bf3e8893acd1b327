// DWARF numbers are those of the 64-bit ELF V2 ABI for Power, "DWARF Definition".
import { RegisterDescription } from '../../registers/description';
import type { Register } from '../../registers/register';
import {
  bank,
  codeAddress,
  dataAddress,
  flags,
  float,
  FLOATING_POINT,
  GENERAL,
  laneViews,
  names,
  numbered,
  shared,
  signed,
  SYSTEM,
  unsigned,
  VECTOR,
} from '../../registers/tables';

export const DWARF_VR0 = 77;
/** GCC numbers the vector registers from here in the locations of variables. */
const GCC_DWARF_VR0 = 1124;

function baseRegisters(wordSize: number): Register[] {
  const cr = flags(4, Object.fromEntries(numbered('CR', 8).map((field, n) => [field, [28 - 4 * n, 4] as const])));
  const msr = flags(wordSize, {
    ...(wordSize === 8 && { SF: 63 }),
    VEC: 25,
    VSX: 23,
    EE: 15,
    PR: 14,
    FP: 13,
    ME: 12,
    IR: 5,
    DR: 4,
    RI: 1,
    LE: 0,
  });
  const fpscr = flags(8, {
    FX: 31,
    FEX: 30,
    VX: 29,
    OX: 28,
    UX: 27,
    ZX: 26,
    XX: 25,
    VE: 7,
    OE: 6,
    UE: 5,
    ZE: 4,
    XE: 3,
    RN: [0, 2, ['nearest', 'zero', 'up', 'down']],
  });
  return [
    { name: 'r0', type: unsigned(wordSize), group: GENERAL, dwarfNumber: 0 },
    { name: 'r1', aliases: ['sp'], type: dataAddress(wordSize), group: GENERAL, dwarfNumber: 1 },
    ...bank(numbered('r', 30, 2), { type: unsigned(wordSize), group: GENERAL, dwarfNumber: 2 }),
    { name: 'pc', aliases: ['nip'], type: codeAddress(wordSize), group: GENERAL },
    { name: 'lr', type: codeAddress(wordSize), group: GENERAL, dwarfNumber: 65 },
    { name: 'ctr', type: unsigned(wordSize), group: GENERAL, dwarfNumber: 66 },
    { name: 'cr', type: cr, group: GENERAL },
    { name: 'xer', type: flags(4, { SO: 31, OV: 30, CA: 29, OV32: 19, CA32: 18 }), group: GENERAL, dwarfNumber: 76 },
    ...bank(numbered('f', 32), { type: float('double'), group: FLOATING_POINT, dwarfNumber: 32 }),
    { name: 'fpscr', type: fpscr, group: FLOATING_POINT },
    { name: 'msr', type: msr, group: SYSTEM },
    ...bank(names('orig_r3 trap dar dsisr'), { type: unsigned(wordSize), group: SYSTEM }),
  ];
}

function serverRegisters(): Register[] {
  return [
    ...bank(names('tar ppr dscr'), { type: unsigned(8), group: SYSTEM }),
    ...bank(names('ebbrr ebbhr bescr siar sdar sier mmcr2 mmcr0'), { type: unsigned(8) }),
  ];
}

/** VSX has 64 vectors: f0 to f31 are the high halves of the first 32, and the others are AltiVec's. */
function vectorRegisters(hasVsx: boolean): Register[] {
  const type = laneViews(16, {
    uint128: unsigned(16),
    v2_double: float('double'),
    v4_float: float('single'),
    v2_int64: signed(8),
    v4_int32: signed(4),
    v8_int16: signed(2),
    v16_int8: signed(1),
  });
  const listed = { type, group: VECTOR, role: 'vector' } as const;
  const vr = numbered('vr', 32);
  // A scalar lives in a vector's high half, so the DWARF numbers name that, and wider variables widen it.
  const scalarsOf = (registers: string[], dwarfNumber: number) =>
    bank(registers, { type: float('double'), dwarfNumber }).map((scalar, n) => ({
      ...scalar,
      parts: [{ register: vr[n], offset: 8, size: 8 }],
    }));
  const vsx = () => [
    ...bank(numbered('vs', 32, 0, 'h'), { type: unsigned(8) }),
    ...bank(numbered('vs', 32), listed).map((vector, n) => ({
      ...vector,
      parts: [`vs${n}h`, `f${n}`].map((register) => ({ register, offset: 0, size: 8 })),
    })),
  ];
  return [
    ...(hasVsx ? vsx() : []),
    ...bank(vr, listed).map((vector, n) => ({ ...vector, aliases: hasVsx ? [`v${n}`, `vs${32 + n}`] : [`v${n}`] })),
    ...scalarsOf(numbered('f', 32, 32), DWARF_VR0),
    ...scalarsOf(numbered('vr', 32, 0, 'd'), GCC_DWARF_VR0),
    { name: 'vscr', type: flags(4, { NJ: 16, SAT: 0 }), group: VECTOR, dwarfNumber: 110 },
    { name: 'vrsave', type: unsigned(4), group: VECTOR },
  ];
}

/** A 64-bit CPU is taken to have VSX, which ELFv2 requires. A 32-bit one has at most AltiVec. */
export const describeShape = shared(
  (wordSize: number, hasVectors: boolean) =>
    new RegisterDescription([
      ...baseRegisters(wordSize),
      ...(wordSize === 8 ? serverRegisters() : []),
      ...(hasVectors ? vectorRegisters(wordSize === 8) : []),
    ]),
);
