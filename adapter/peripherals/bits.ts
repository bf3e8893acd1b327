// What a register's bits mean, and what must be written to change some of them.
import { UserError } from '../base/errors';
import type { Access, DeviceRegister, Field, NamedValue, WriteEffect } from './device';

const ones = (count: number) => (1n << BigInt(count)) - 1n;

export function maskOf({ position, width }: Field): bigint {
  return ones(width) << BigInt(position);
}

export function fieldValue(field: Field, contents: bigint): bigint {
  return (contents & maskOf(field)) >> BigInt(field.position);
}

/** Of a field, or of the register as a whole, which can do what any of its fields can. */
export function accessOf(register: DeviceRegister, field?: Field): Access {
  const declared = register.access ?? 'read-write';
  if (field) return field.access ?? declared;
  const accesses = new Set(register.fields.map(({ access }) => access ?? declared));
  if (accesses.size === 0) return declared;
  return accesses.size === 1 ? [...accesses][0] : 'read-write';
}

/** If either the register or all of its fields say so, since a read of it may do harm. */
export function isWriteOnly(register: DeviceRegister): boolean {
  return register.access === 'write-only' || accessOf(register) === 'write-only';
}

export function namedValue({ values = [] }: Field, number: bigint): NamedValue | undefined {
  const readable = values.filter(({ usage }) => usage !== 'write');
  return (
    readable.find(({ value, ignoredBits = 0n }) => value === (number & ~ignoredBits)) ??
    readable.find(({ value }) => value === undefined)
  );
}

/** How the bits around a field are written so that they stay as they are. */
export interface Surroundings {
  /** The bits that must be written as they now read. */
  readonly keptMask: bigint;
  /** What the others are written as. */
  readonly fixed: bigint;
}

export function surroundingsOf(register: DeviceRegister, field: Field): Surroundings {
  const { fields, writeKey, resetValue = 0n } = register;
  let [keptMask, fixed] = [0n, 0n];
  const treat = (mask: bigint, access: Access, effect: WriteEffect | undefined) => {
    keptMask &= ~mask;
    fixed &= ~mask;
    if (effect?.startsWith('zeroTo')) fixed |= mask;
    else if (effect?.startsWith('oneTo')) return;
    else if (access === 'write-only' || isWriteOnly(register)) fixed |= resetValue & mask;
    else keptMask |= mask;
  };
  treat(ones(register.size * 8), 'read-write', register.writeEffect);
  // Where two fields share bits, the one that is harmed by a careless write comes last, and decides.
  const others = fields.filter((other) => other !== field);
  const hasEffect = (other: Field) => Number((other.writeEffect ?? 'modify') !== 'modify');
  for (const other of others.sort((a, b) => hasEffect(a) - hasEffect(b))) {
    const effect = other.writeEffect ?? register.writeEffect;
    if (effect === 'clear' || effect === 'set')
      throw new UserError(
        `Any write would also ${effect} ${other.name}. Assign to the whole register if you mean that.`,
      );
    treat(maskOf(other), accessOf(register, other), effect);
  }
  if (writeKey) [keptMask, fixed] = [keptMask & ~writeKey.mask, (fixed & ~writeKey.mask) | writeKey.value];
  return { keptMask: keptMask & ~maskOf(field), fixed: fixed & ~maskOf(field) };
}
