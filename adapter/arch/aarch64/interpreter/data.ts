// Arm Architecture Reference Manual for A-profile, C4.1, "Data Processing", immediate and register.
import { signedBits } from '../../effects';
import { addWithCarry, flagsOf, narrowed, Shift, shifted } from '../../arm-common/arithmetic';
import { type Execution, RA, RD, RM, RN } from './execution';

const ones = (count: number): bigint => (1n << BigInt(count)) - 1n;

function sum(it: Execution, a: bigint, b: bigint): ReturnType<typeof addWithCarry> {
  const isSubtraction = it.bits(30);
  return isSubtraction ? addWithCarry(it.width, a, ~b, 1n) : addWithCarry(it.width, a, b, 0n);
}

function addOrSubtract(it: Execution, operand: bigint, last: 'zero' | 'sp'): void {
  const { result, flags } = sum(it, it.read(RN, last), operand);
  const setsFlags = it.bits(29);
  if (setsFlags) it.setFlags(flags);
  it.write(RD, result, setsFlags ? 'zero' : last);
}

function logical(it: Execution, operand: bigint, last: 'zero' | 'sp'): void {
  const opcode = it.bits(30, 29);
  const value = it.read(RN);
  if (opcode === 0b00) return it.write(RD, value & operand, last); // AND
  if (opcode === 0b01) return it.write(RD, value | operand, last); // ORR
  if (opcode === 0b10) return it.write(RD, value ^ operand, last); // EOR
  it.setFlags(flagsOf(it.width, value & operand, false, false)); // ANDS
  it.write(RD, value & operand);
}

/** `DecodeBitMasks`: a rotated run of ones, repeated. */
function bitMask(it: Execution): bigint {
  const size = 2 ** (31 - Math.clz32((it.bits(22) << 6) | (~it.bits(15, 10) & 63)));
  const count = (it.bits(15, 10) % size) + 1;
  it.require(size >= 2 && size <= it.width && count < size);
  return shifted(size, ones(count), Shift.ror, it.bits(21, 16)) * (ones(it.width) / ones(size));
}

function moveWide(it: Execution): void {
  const opcode = it.bits(30, 29);
  const shift = BigInt(it.bits(22, 21) * 16);
  const value = BigInt(it.bits(20, 5)) << shift;
  it.require(shift < it.width);
  if (opcode === 0b00) return it.write(RD, ~value); // MOVN
  if (opcode === 0b10) return it.write(RD, value); // MOVZ
  if (opcode === 0b11) return it.write(RD, (it.read(RD) & ~(0xffffn << shift)) | value); // MOVK
  it.processor.decline();
}

function bitField(it: Execution): void {
  const opcode = it.bits(30, 29);
  const rotation = it.bits(21, 16);
  const top = it.bits(15, 10);
  it.require(opcode !== 0b11 && it.bits(22) === it.bits(31) && rotation < it.width && top < it.width);
  const isExtraction = top >= rotation;
  const from = isExtraction ? rotation : 0;
  const to = isExtraction ? 0n : BigInt(it.width - rotation);
  const size = top + 1 - from;
  const isSigned = opcode === 0b00; // SBFM
  const keepsRest = opcode === 0b01; // BFM
  const field = narrowed(isSigned, size, it.read(RN) >> BigInt(from));
  const rest = keepsRest ? it.read(RD) & ~(ones(size) << to) : 0n;
  it.write(RD, (field << to) | rest);
}

function address(it: Execution): void {
  const isPage = it.bits(31);
  const pc = it.processor.get('pc');
  const offset = BigInt(signedBits(it.word, 23, 5) * 4 + it.bits(30, 29));
  it.write(RD, isPage ? (pc & ~0xfffn) + (offset << 12n) : pc + offset, 'zero', 64);
}

const shiftedImmediate = (it: Execution): bigint => BigInt(it.bits(21, 10) << (12 * it.bits(22)));

export function withImmediate(it: Execution): void {
  const group = it.bits(25, 23);
  if (group <= 0b001) return address(it); // ADR and ADRP
  if (group === 0b010) return addOrSubtract(it, shiftedImmediate(it), 'sp'); // ADD and SUB
  if (group === 0b100) return logical(it, bitMask(it), 'sp'); // AND, ORR and EOR
  if (group === 0b101) return moveWide(it); // MOVN, MOVZ and MOVK
  if (group === 0b110) return bitField(it); // SBFM, BFM and UBFM
  it.processor.decline();
}

function withExtendedRegister(it: Execution): void {
  const amount = it.bits(12, 10);
  it.require(it.bits(23, 22) === 0 && amount <= 4);
  addOrSubtract(it, it.extended() << BigInt(amount), 'sp');
}

function withShiftedRegister(it: Execution): void {
  const isArithmetic = it.bits(24);
  const kind = it.bits(23, 22);
  const amount = it.bits(15, 10);
  it.require(amount < it.width && !(isArithmetic && kind === Shift.ror));
  const operand = shifted(it.width, it.read(RM), kind, amount);
  if (isArithmetic) return addOrSubtract(it, operand, 'zero');
  const inverts = it.bits(21); // BIC, ORN and EON
  logical(it, inverts ? ~operand : operand, 'zero');
}

function multiply(it: Execution): void {
  const isSigned = !it.bits(23);
  const isPlain = it.bits(23, 21) === 0b000; // MADD and MSUB
  const isLong = it.bits(22, 21) === 0b01; // SMADDL, SMSUBL, UMADDL and UMSUBL
  const isHigh = it.bits(22, 21) === 0b10 && it.bits(15, 10) === 0b011111; // SMULH and UMULH
  const isSubtraction = it.bits(15);
  it.require(it.bits(30, 29) === 0 && (isPlain || (it.width === 64 && (isLong || isHigh))));
  const factor = (field: number) => narrowed(isSigned, isLong ? 32 : 64, it.read(field));
  const product = factor(RN) * factor(RM);
  if (isHigh) return it.write(RD, product >> 64n);
  it.write(RD, it.read(RA) + (isSubtraction ? -product : product));
}

function select(it: Execution): void {
  const inverts = it.bits(30);
  const condition = it.bits(15, 12);
  const increment = BigInt(it.bits(10));
  it.require(!it.bits(29) && !it.bits(11));
  const other = (inverts ? ~it.read(RM) : it.read(RM)) + increment;
  it.write(RD, it.holds(condition) ? it.read(RN) : other);
}

function compareIf(it: Execution): void {
  const condition = it.bits(15, 12);
  const isImmediate = it.bits(11);
  const flagsOtherwise = it.bits(3, 0);
  it.require(it.bits(29) && !it.bits(10) && !it.bits(4));
  const operand = isImmediate ? BigInt(it.bits(20, 16)) : it.read(RM);
  it.setFlags(it.holds(condition) ? sum(it, it.read(RN), operand).flags : flagsOtherwise);
}

function shift(it: Execution): void {
  const kind = it.bits(11, 10);
  it.require(it.bits(30, 29) === 0 && it.bits(15, 12) === 0b0010);
  it.write(RD, shifted(it.width, it.read(RN), kind, Number(it.read(RM) % BigInt(it.width))));
}

export function withRegisters(it: Execution): void {
  if (!it.bits(28) && it.bits(24) && it.bits(21)) return withExtendedRegister(it); // ADD and SUB
  if (!it.bits(28)) return withShiftedRegister(it); // ADD, SUB, AND, ORR and EOR
  if (it.bits(24)) return multiply(it); // MADD to UMULH
  if (it.bits(23, 21) === 0b100) return select(it); // CSEL, CSINC, CSINV and CSNEG
  if (it.bits(23, 21) === 0b010) return compareIf(it); // CCMN and CCMP
  if (it.bits(23, 21) === 0b110) return shift(it); // LSLV, LSRV, ASRV and RORV
  it.processor.decline();
}
