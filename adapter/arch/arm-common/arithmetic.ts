// The pseudocode functions that A64, A32 and T32 share.
import { bits } from '../effects';

/** Arm's condition codes, against a status register that has N, Z, C and V on top. */
export function conditionHolds(condition: number, status: number): boolean {
  if (condition >= 0b1110) return true;
  const [n, z, c, v] = [31, 30, 29, 28].map((flag) => bits(status, flag) === 1);
  return [z, c, n, v, c && !z, n === v, n === v && !z][condition >> 1] !== ((condition & 1) === 1);
}

/** The low `width` bits, as a signed or an unsigned number. */
export function narrowed(isSigned: boolean | number, width: number, value: bigint): bigint {
  return isSigned ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);
}

/** N and Z of a result, with C and V, as four bits. */
export function flagsOf(width: number, result: bigint, carry: boolean, overflow: boolean): number {
  const signed = BigInt.asIntN(width, result);
  return (signed < 0n ? 8 : 0) | (signed === 0n ? 4 : 0) | (carry ? 2 : 0) | (overflow ? 1 : 0);
}

/** Arm's `AddWithCarry`. Subtraction adds the complement and a carry. */
export function addWithCarry(width: number, a: bigint, b: bigint, carry: bigint): { result: bigint; flags: number } {
  const unsigned = BigInt.asUintN(width, a) + BigInt.asUintN(width, b) + carry;
  const signed = BigInt.asIntN(width, a) + BigInt.asIntN(width, b) + carry;
  const result = BigInt.asUintN(width, unsigned);
  return { result, flags: flagsOf(width, result, result !== unsigned, BigInt.asIntN(width, result) !== signed) };
}

/** As both Arm architectures number them. */
export const Shift = { lsl: 0, lsr: 1, asr: 2, ror: 3 } as const;

/** An unsigned value after a `Shift`. */
export function shifted(width: number, value: bigint, kind: number, amount: number): bigint {
  if (kind === Shift.lsl) return BigInt.asUintN(width, value << BigInt(amount));
  if (kind === Shift.lsr) return value >> BigInt(amount);
  if (kind === Shift.asr) return BigInt.asUintN(width, BigInt.asIntN(width, value) >> BigInt(amount));
  const by = BigInt(amount % width);
  return BigInt.asUintN(width, (value >> by) | (value << (BigInt(width) - by)));
}
