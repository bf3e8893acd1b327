// The x87, SSE, AVX and AVX-512 registers, and the flags, which i386 and x86-64 share.
import type { Register, RegisterType } from '../../registers/register';
import {
  bank,
  flags,
  float,
  FLOATING_POINT,
  laneViews,
  madeOf,
  names,
  numbered,
  signed,
  SYSTEM,
  unsigned,
} from '../../registers/tables';
import type { OfferedRegisters } from '../core-layout';

export interface Extensions {
  readonly avx: boolean;
  readonly avx512: boolean;
  readonly pkru: boolean;
}

export const ALL_EXTENSIONS: Extensions = { avx: true, avx512: true, pkru: true };

export function extensionsOf(offered: Pick<OfferedRegisters, 'has'>): Extensions {
  const offers = (list: string) => names(list).some((name) => offered.has(name));
  const avx512 = offers('zmm0h zmm0 k0');
  return { avx: avx512 || offers('ymm0h ymm0'), avx512, pkru: offers('pkru') };
}

/** The first DWARF number of each bank, which differs between the two psABIs. */
export interface DwarfNumbers {
  readonly st0: number;
  readonly xmm0: number;
  readonly xmm16?: number;
  readonly k0: number;
  readonly mxcsr: number;
}

export function eflagsType(): RegisterType {
  return flags(4, {
    CF: 0,
    PF: 2,
    AF: 4,
    ZF: 6,
    SF: 7,
    TF: 8,
    IF: 9,
    DF: 10,
    OF: 11,
    NT: 14,
    RF: 16,
    VM: 17,
    AC: 18,
    VIF: 19,
    VIP: 20,
    ID: 21,
  });
}

const EXCEPTIONS = { IE: 0, DE: 1, ZE: 2, OE: 3, UE: 4, PE: 5 };
const ROUNDING = ['nearest', 'down', 'up', 'zero'];

function x87Registers(dwarfNumber: number): Register[] {
  const group = FLOATING_POINT;
  const fctrl = flags(4, {
    IM: 0,
    DM: 1,
    ZM: 2,
    OM: 3,
    UM: 4,
    PM: 5,
    PC: [8, 2, { 0: 'single', 2: 'double', 3: 'extended' }],
    RC: [10, 2, ROUNDING],
  });
  const fstat = flags(4, { ...EXCEPTIONS, SF: 6, ES: 7, C0: 8, C1: 9, C2: 10, TOP: [11, 3], C3: 14, B: 15 });
  return [
    ...bank(numbered('st', 8), { type: float('x87'), group, dwarfNumber }),
    { name: 'fctrl', type: fctrl, group },
    { name: 'fstat', type: fstat, group },
    ...bank(names('ftag fiseg fioff foseg fooff fop'), { type: unsigned(4), group }),
  ];
}

/** Views such as `v4_float` and `v16_int8`. */
function vectorType(size: number): RegisterType {
  const laneTypes = {
    bfloat16: float('bfloat'),
    half: float('half'),
    float: float('single'),
    double: float('double'),
    int8: signed(1),
    int16: signed(2),
    int32: signed(4),
    int64: signed(8),
    int128: unsigned(16),
  };
  const views = Object.entries(laneTypes).map(
    ([name, lane]) => [lane.size === size ? 'uint128' : `v${size / lane.size}_${name}`, lane] as const,
  );
  return laneViews(size, Object.fromEntries(views));
}

/** YMM and ZMM are pseudo-registers over XMM and the upper halves, which is how XSAVE and stubs hold them. */
function widenedVectors(prefix: 'ymm' | 'zmm', count: number, common: Partial<Register>): Register[] {
  const size = prefix === 'ymm' ? 32 : 64;
  const partsOf = (n: number) => [
    { register: `xmm${n}`, offset: 0, size: 16 },
    { register: `ymm${n}h`, offset: 0, size: 16 },
    ...(prefix === 'zmm' ? [{ register: `zmm${n}h`, offset: 0, size: 32 }] : []),
  ];
  return [
    ...bank(numbered(prefix, count, 0, 'h'), { type: unsigned(size / 2) }),
    ...madeOf(bank(numbered(prefix, count), { ...common, type: vectorType(size) }), partsOf),
  ];
}

export function floatRegisters(wordSize: number, { avx, avx512, pkru }: Extensions, dwarf: DwarfNumbers): Register[] {
  const low = wordSize * 2;
  const count = avx512 && wordSize === 8 ? 32 : low;
  // The vector view draws only the widest.
  const listed = (group: string, widest: boolean) => ({ group, role: widest ? ('vector' as const) : undefined });
  const xmm = { type: vectorType(16), ...listed('SSE', !avx) };
  const mxcsr = flags(4, {
    ...EXCEPTIONS,
    DAZ: 6,
    IM: 7,
    DM: 8,
    ZM: 9,
    OM: 10,
    UM: 11,
    PM: 12,
    RC: [13, 2, ROUNDING],
    FZ: 15,
  });
  return [
    ...x87Registers(dwarf.st0),
    ...bank(numbered('xmm', low), { ...xmm, dwarfNumber: dwarf.xmm0 }),
    ...bank(numbered('xmm', count - low, low), { ...xmm, dwarfNumber: dwarf.xmm16 }),
    { name: 'mxcsr', type: mxcsr, group: 'SSE', dwarfNumber: dwarf.mxcsr },
    ...(avx ? widenedVectors('ymm', count, listed('AVX', !avx512)) : []),
    ...(avx512 ? widenedVectors('zmm', count, listed('AVX-512', true)) : []),
    ...bank(numbered('k', avx512 ? 8 : 0), {
      type: unsigned(8),
      group: 'AVX-512',
      role: 'mask',
      dwarfNumber: dwarf.k0,
    }),
    ...(pkru ? [{ name: 'pkru', type: unsigned(4), group: SYSTEM }] : []),
  ];
}
