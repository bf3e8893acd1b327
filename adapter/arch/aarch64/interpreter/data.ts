// Arm Architecture Reference Manual for A-profile, C4.1, "Data Processing", immediate and register.
import { signedBits } from '../../effects';
import { addWithCarry, flagsOf, narrowed, shifted } from '../../arm-common/arithmetic';
import type { Execution } from './execution';

const [RD, RN, RA, RM] = [0, 5, 10, 16];

const ones = (count: number): bigint => (1n << BigInt(count)) - 1n;

function sum(it: Execution, a: bigint, b: bigint): ReturnType<typeof addWithCarry> {
  return it.bits(30) ? addWithCarry(it.width, a, ~b, 1n) : addWithCarry(it.width, a, b, 0n);
}

function addOrSubtract(it: Execution, operand: bigint, last: 'zero' | 'sp'): void {
  const { result, flags } = sum(it, it.read(RN, last), operand);
  if (it.bits(29)) it.setFlags(flags);
  it.write(RD, result, it.bits(29) ? 'zero' : last);
}

function logical(it: Execution, operand: bigint, last: 'zero' | 'sp'): void {
  const [operation, value] = [it.bits(30, 29), it.read(RN)];
  const result = operation === 1 ? value | operand : operation === 2 ? value ^ operand : value & operand;
  if (operation === 3) it.setFlags(flagsOf(it.width, result, false, false));
  it.write(RD, result, operation === 3 ? 'zero' : last);
}

/** `DecodeBitMasks`: a rotated run of ones, repeated. */
function bitMask(it: Execution): bigint {
  const size = 2 ** (31 - Math.clz32((it.bits(22) << 6) | (~it.bits(15, 10) & 63)));
  const count = (it.bits(15, 10) % size) + 1;
  it.require(size >= 2 && size <= it.width && count < size);
  return shifted(size, ones(count), 3, it.bits(21, 16)) * (ones(it.width) / ones(size));
}

function moveWide(it: Execution): void {
  const [operation, shift] = [it.bits(30, 29), BigInt(it.bits(22, 21) * 16)];
  it.require(operation !== 1 && shift < it.width);
  const value = BigInt(it.bits(20, 5)) << shift;
  it.write(RD, operation === 0 ? ~value : operation === 2 ? value : (it.read(RD) & ~(0xffffn << shift)) | value);
}

function bitField(it: Execution): void {
  const [operation, rotation, top] = [it.bits(30, 29), it.bits(21, 16), it.bits(15, 10)];
  it.require(operation !== 3 && it.bits(22) === it.bits(31) && rotation < it.width && top < it.width);
  const [from, to] = top >= rotation ? [rotation, 0n] : [0, BigInt(it.width - rotation)];
  const size = top + 1 - from;
  const field = narrowed(operation === 0, size, it.read(RN) >> BigInt(from));
  it.write(RD, (field << to) | (operation === 1 ? it.read(RD) & ~(ones(size) << to) : 0n));
}

function address(it: Execution): void {
  const [pc, offset] = [it.processor.get('pc'), BigInt(signedBits(it.word, 23, 5) * 4 + it.bits(30, 29))];
  it.write(RD, it.bits(31) ? (pc & ~0xfffn) + (offset << 12n) : pc + offset, 'zero', 64);
}

export function withImmediate(it: Execution): void {
  const group = it.bits(25, 23);
  if (group <= 0b001) address(it);
  else if (group === 0b010) addOrSubtract(it, BigInt(it.bits(21, 10) << (12 * it.bits(22))), 'sp');
  else if (group === 0b100) logical(it, bitMask(it), 'sp');
  else if (group === 0b101) moveWide(it);
  else if (group === 0b110) bitField(it);
  else it.processor.decline();
}

function shiftedOrExtended(it: Execution): void {
  const [kind, amount] = [it.bits(23, 22), it.bits(15, 10)];
  if (it.bits(24) && it.bits(21)) {
    it.require(kind === 0 && it.bits(12, 10) <= 4);
    return addOrSubtract(it, it.extended() << BigInt(it.bits(12, 10)), 'sp');
  }
  it.require(amount < it.width && !(it.bits(24) && kind === 3));
  const operand = shifted(it.width, it.read(RM), kind, amount);
  if (it.bits(24)) addOrSubtract(it, operand, 'zero');
  else logical(it, it.bits(21) ? ~operand : operand, 'zero');
}

function multiply(it: Execution): void {
  const form = it.bits(22, 21);
  const isHigh = form === 2 && it.bits(15, 10) === 31;
  it.require(it.bits(30, 29) === 0 && (it.bits(23, 21) === 0 || (it.width === 64 && (form === 1 || isHigh))));
  const factor = (field: number) => narrowed(!it.bits(23), form === 1 ? 32 : 64, it.read(field));
  const product = factor(RN) * factor(RM);
  it.write(RD, isHigh ? product >> 64n : it.read(RA) + (it.bits(15) ? -product : product));
}

function select(it: Execution): void {
  it.require(!it.bits(29) && !it.bits(11));
  const other = (it.bits(30) ? ~it.read(RM) : it.read(RM)) + BigInt(it.bits(10));
  it.write(RD, it.holds(it.bits(15, 12)) ? it.read(RN) : other);
}

function compareIf(it: Execution): void {
  it.require(it.bits(29) && !it.bits(10) && !it.bits(4));
  const operand = it.bits(11) ? BigInt(it.bits(20, 16)) : it.read(RM);
  it.setFlags(it.holds(it.bits(15, 12)) ? sum(it, it.read(RN), operand).flags : it.bits(3, 0));
}

function shift(it: Execution): void {
  it.require(it.bits(30, 29) === 0 && it.bits(15, 12) === 0b0010);
  it.write(RD, shifted(it.width, it.read(RN), it.bits(11, 10), Number(it.read(RM) % BigInt(it.width))));
}

export function withRegisters(it: Execution): void {
  if (!it.bits(28)) shiftedOrExtended(it);
  else if (it.bits(24)) multiply(it);
  else if (it.bits(23, 21) === 0b100) select(it);
  else if (it.bits(23, 21) === 0b010) compareIf(it);
  else if (it.bits(23, 21) === 0b110) shift(it);
  else it.processor.decline();
}
