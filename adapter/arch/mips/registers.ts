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
  madeOf,
  names,
  numbered,
  shared,
  SYSTEM,
  union,
  unsigned,
} from '../../registers/tables';

export const DWARF_F0 = 32;
/** The bit of `status` that gives each floating-point register 64 bits. */
export const STATUS_FR = 26;

function generalRegisters(wordSize: number): Register[] {
  const temporaries = wordSize === 8 ? 'a4 a5 a6 a7 t0 t1 t2 t3' : 't0 t1 t2 t3 t4 t5 t6 t7';
  const all = names(`zero at v0 v1 a0 a1 a2 a3 ${temporaries} s0 s1 s2 s3 s4 s5 s6 s7 t8 t9 k0 k1 gp sp s8 ra`);
  const addresses: Partial<Record<string, Register['type']>> = { sp: dataAddress(wordSize), ra: codeAddress(wordSize) };
  return [
    ...all.map((name, number) => ({
      name,
      aliases: name === 's8' ? ['r30', 'fp'] : [`r${number}`],
      type: addresses[name] ?? unsigned(wordSize),
      group: GENERAL,
      dwarfNumber: number,
    })),
    { name: 'pc', type: codeAddress(wordSize), group: GENERAL },
    ...bank(['hi', 'lo'], { type: unsigned(wordSize), group: GENERAL, dwarfNumber: 64 }),
  ];
}

function systemRegisters(wordSize: number): Register[] {
  const status = flags(wordSize, { CU1: 29, FR: STATUS_FR, KSU: [3, 2], EXL: 1, IE: 0 });
  const exceptions = {
    0: 'Int',
    1: 'Mod',
    2: 'TLBL',
    3: 'TLBS',
    4: 'AdEL',
    5: 'AdES',
    6: 'IBE',
    7: 'DBE',
    8: 'Sys',
    9: 'Bp',
    10: 'RI',
    11: 'CpU',
    12: 'Ov',
    13: 'Tr',
    15: 'FPE',
  };
  return [
    { name: 'status', aliases: ['sr'], type: status, group: SYSTEM },
    { name: 'cause', type: flags(wordSize, { BD: 31, ExcCode: [2, 5, exceptions] }), group: SYSTEM },
    { name: 'badvaddr', aliases: ['bad'], type: dataAddress(wordSize), group: SYSTEM },
  ];
}

/**
 * In o32, `f0` to `f31` are singles and `d0` to `d30` doubles. Without `status.FR` an odd single is the high half of the
 * double before it, and the kernel stores it there.
 */
function floatRegisters32(isWide: boolean): Register[] {
  const half = (number: number, offset: number) => [{ register: `d${number}`, offset, size: 4 }];
  const singles = bank(numbered('f', 32), { type: float('single'), group: FLOATING_POINT, dwarfNumber: DWARF_F0 });
  const doubles = bank(numbered('d', 32), { type: float('double'), group: FLOATING_POINT });
  return [
    ...madeOf(singles, (n) => (isWide || n % 2 === 0 ? half(n, 0) : half(n - 1, 4))),
    ...doubles.filter((_, n) => isWide || n % 2 === 0),
    ...madeOf(bank(numbered('d', 32, 0, 'h'), { type: unsigned(4) }), (n) => half(n, 4)).filter((_, n) => n % 2 === 0),
  ];
}

function floatRegisters64(): Register[] {
  const type = union(8, { float: float('single'), double: float('double') });
  return bank(numbered('f', 32), { type, group: FLOATING_POINT, dwarfNumber: DWARF_F0 });
}

export const describeShape = shared((wordSize: number, isWide: boolean) => {
  const fcsr = flags(4, {
    FS: 24,
    FCC0: 23,
    Cause: [12, 6],
    Enables: [7, 5],
    Flags: [2, 5],
    RM: [0, 2, ['nearest', 'zero', 'up', 'down']],
  });
  return new RegisterDescription([
    ...generalRegisters(wordSize),
    ...(wordSize === 8 ? floatRegisters64() : floatRegisters32(isWide)),
    { name: 'fcsr', aliases: ['fsr'], type: fcsr, group: FLOATING_POINT },
    { name: 'fir', type: unsigned(4), group: FLOATING_POINT },
    ...systemRegisters(wordSize),
  ]);
});

/** The registers that each fill one of the kernel's 32 slots of 64 bits. */
export const floatSlots = (wordSize: number): string[] => numbered(wordSize === 8 ? 'f' : 'd', 32);
