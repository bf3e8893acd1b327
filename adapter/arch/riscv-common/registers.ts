// Names and DWARF numbers are those of the RISC-V ELF psABI.
import { RegisterDescription } from '../../registers/description';
import type { Register, RegisterType } from '../../registers/register';
import {
  bank,
  codeAddress,
  dataAddress,
  flags,
  float,
  FLOATING_POINT,
  GENERAL,
  lanes,
  names,
  numbered,
  shared,
  union,
  unsigned,
  VECTOR,
} from '../../registers/tables';

/** The longest vector that the V extension allows, in bytes. */
export const LONGEST_VECTOR = 8192;
const DWARF_CSR = 4096;

export function isVectorLength(bytes: number): boolean {
  return bytes >= 4 && bytes <= LONGEST_VECTOR && Number.isInteger(Math.log2(bytes));
}

function generalRegisters(wordSize: number): Register[] {
  const abiNames = [
    ...names('zero ra sp gp tp t0 t1 t2 fp s1'),
    ...numbered('a', 8),
    ...numbered('s', 10, 2),
    ...numbered('t', 4, 3),
  ];
  const types: Partial<Record<string, RegisterType>> = {
    ra: codeAddress(wordSize),
    sp: dataAddress(wordSize),
    gp: dataAddress(wordSize),
    tp: dataAddress(wordSize),
  };
  return [
    ...abiNames.map((name, n) => ({
      name,
      aliases: name === 'fp' ? ['s0', 'x8'] : [`x${n}`],
      type: types[name] ?? unsigned(wordSize),
      group: GENERAL,
      dwarfNumber: n,
    })),
    { name: 'pc', type: codeAddress(wordSize), group: GENERAL },
  ];
}

function floatRegisters(size: number): Register[] {
  const abiNames = [
    ...numbered('ft', 8),
    ...numbered('fs', 2),
    ...numbered('fa', 8),
    ...numbered('fs', 10, 2),
    ...numbered('ft', 4, 8),
  ];
  const type = size === 4 ? float('single') : union(8, { float: float('single'), double: float('double') });
  const fcsr = flags(4, { FRM: [5, 3, ['RNE', 'RTZ', 'RDN', 'RUP', 'RMM']], NV: 4, DZ: 3, OF: 2, UF: 1, NX: 0 });
  return [
    ...bank(abiNames, { type, group: FLOATING_POINT, dwarfNumber: 32 }).map((register, n) => ({
      ...register,
      aliases: [`f${n}`],
    })),
    { name: 'fcsr', type: fcsr, group: FLOATING_POINT, dwarfNumber: DWARF_CSR + 0x003 },
  ];
}

function vectorRegisters(length: number, wordSize: number): Register[] {
  const laneSizes = Object.entries({ b: 1, s: 2, w: 4, l: 8, q: 16 }).filter(([, size]) => size <= length);
  const type = union(
    length,
    Object.fromEntries(laneSizes.map(([name, size]) => [name, lanes(length, unsigned(size))])),
  );
  const vtype = flags(wordSize, {
    VILL: wordSize * 8 - 1,
    VMA: 7,
    VTA: 6,
    VSEW: [3, 3, ['e8', 'e16', 'e32', 'e64']],
    VLMUL: [0, 3, { 0: 'm1', 1: 'm2', 2: 'm4', 3: 'm8', 5: 'mf8', 6: 'mf4', 7: 'mf2' }],
  });
  return [
    ...bank(numbered('v', 32), { type, group: VECTOR, dwarfNumber: 96, role: 'vector' }),
    { name: 'vstart', type: unsigned(wordSize), group: VECTOR, dwarfNumber: DWARF_CSR + 0x008 },
    { name: 'vcsr', type: flags(wordSize, { VXRM: [1, 2], VXSAT: 0 }), group: VECTOR, dwarfNumber: DWARF_CSR + 0x00f },
    { name: 'vl', type: unsigned(wordSize), group: VECTOR, dwarfNumber: DWARF_CSR + 0xc20 },
    { name: 'vtype', type: vtype, group: VECTOR, dwarfNumber: DWARF_CSR + 0xc21 },
    { name: 'vlenb', type: unsigned(wordSize), group: VECTOR, dwarfNumber: DWARF_CSR + 0xc22 },
  ];
}

/** In bytes. A size of 0, or a vector length that no CPU has, gives no such registers. */
export const describeShape = shared(
  (wordSize: number, floatSize: number, vectorLength: number) =>
    new RegisterDescription([
      ...generalRegisters(wordSize),
      ...(floatSize > 0 ? floatRegisters(floatSize) : []),
      ...(isVectorLength(vectorLength) ? vectorRegisters(vectorLength, wordSize) : []),
    ]),
);
