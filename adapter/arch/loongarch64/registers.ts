// Names and DWARF numbers are those of the LoongArch ELF ABI.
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
  madeOf,
  names,
  numbered,
  shared,
  signed,
  SYSTEM,
  union,
  unsigned,
  VECTOR,
} from '../../registers/tables';

function generalRegisters(): Register[] {
  const abiNames = [
    ...names('zero ra tp sp'),
    ...numbered('a', 8),
    ...numbered('t', 9),
    'u0',
    'fp',
    ...numbered('s', 9),
  ];
  const addresses: Partial<Record<string, Register['type']>> = { sp: dataAddress(8), ra: codeAddress(8) };
  return [
    ...abiNames.map((alias, number) => ({
      name: `r${number}`,
      aliases: [alias],
      type: addresses[alias] ?? unsigned(8),
      group: GENERAL,
      dwarfNumber: number,
    })),
    { name: 'pc', type: codeAddress(8), group: GENERAL },
    { name: 'orig_a0', type: unsigned(8), group: SYSTEM },
    { name: 'badv', type: dataAddress(8), group: SYSTEM },
  ];
}

function floatRegisters(): Register[] {
  const type = union(8, { float: float('single'), double: float('double') });
  const fcsr = flags(4, {
    Cause: [24, 5],
    Flags: [16, 5],
    RM: [8, 2, ['nearest', 'zero', 'up', 'down']],
    Enables: [0, 5],
  });
  return [
    ...bank(numbered('f', 32), { type, group: FLOATING_POINT, dwarfNumber: 32 }),
    ...bank(numbered('fcc', 8), { type: unsigned(1), group: FLOATING_POINT }),
    { name: 'fcsr', type: fcsr, group: FLOATING_POINT },
  ];
}

function vectorBank(prefix: string, size: number, isListed: boolean): Register[] {
  const type = laneViews(size, {
    [`v${size / 4}_float`]: float('single'),
    [`v${size / 8}_double`]: float('double'),
    ...Object.fromEntries([1, 2, 4, 8].map((lane) => [`v${size / lane}_int${lane * 8}`, signed(lane)])),
  });
  const vectors = bank(numbered(prefix, 32), isListed ? { type, group: VECTOR, role: 'vector' } : { type });
  return madeOf(vectors, (n) => [
    { register: `f${n}`, offset: 0, size: 8 },
    { register: `vr${n}h`, offset: 0, size: 8 },
    ...(size === 32 ? [{ register: `xr${n}h`, offset: 0, size: 16 }] : []),
  ]);
}

/** `f0` is the low half of LSX's `vr0`, which is the low half of LASX's `xr0`. `vectorSize` is 0, 16 or 32. */
export const describeShape = shared((vectorSize: number) => {
  const registers = [...generalRegisters(), ...floatRegisters()];
  if (vectorSize >= 16)
    registers.push(
      ...bank(numbered('vr', 32, 0, 'h'), { type: unsigned(8) }),
      ...vectorBank('vr', 16, vectorSize === 16),
    );
  if (vectorSize === 32)
    registers.push(...bank(numbered('xr', 32, 0, 'h'), { type: unsigned(16) }), ...vectorBank('xr', 32, true));
  return new RegisterDescription(registers);
});
