// Arm Architecture Reference Manual for A-profile, F3, "T32 Instruction Set Encoding".
import { conditionHolds, narrowed, Shift, shifted } from '../../arm-common/arithmetic';
import { thumbBranchDistance } from '../effects/exclusive';
import { PC } from '../effects/instruction';
import { type DataForm, type Execution, type Indexing, LR, type Operand, type Operation, SP } from './execution';
import { vfpTransfer } from './vfp';

/** By opcode. Shifts by a register, RSB and MUL are left out. */
const NARROW_OPERATIONS: Partial<Record<number, DataForm>> = {
  0b0000: { operation: 'and' }, // AND
  0b0001: { operation: 'eor' }, // EOR
  0b0101: { operation: 'adc' }, // ADC
  0b0110: { operation: 'sbc' }, // SBC
  0b1000: { operation: 'and', isTest: true }, // TST
  0b1010: { operation: 'sub', isTest: true }, // CMP
  0b1011: { operation: 'add', isTest: true }, // CMN
  0b1100: { operation: 'orr' }, // ORR
  0b1110: { operation: 'bic' }, // BIC
  0b1111: { operation: 'orn', isMove: true }, // MVN
};

/** By opcode. The second name applies where `Rd` or `Rn` is 15. */
const WIDE_OPERATIONS: Partial<Record<number, Operation>> = {
  0b0000: 'and', // AND, TST
  0b0001: 'bic', // BIC
  0b0010: 'orr', // ORR, MOV
  0b0011: 'orn', // ORN, MVN
  0b0100: 'eor', // EOR, TEQ
  0b1000: 'add', // ADD, CMN
  0b1010: 'adc', // ADC
  0b1011: 'sbc', // SBC
  0b1101: 'sub', // SUB, CMP
  0b1110: 'rsb', // RSB
};

/** By opcode. A negative size extends the sign. */
const REGISTER_OFFSET_TRANSFERS = [
  { isLoad: false, size: 4 }, // STR
  { isLoad: false, size: 2 }, // STRH
  { isLoad: false, size: 1 }, // STRB
  { isLoad: true, size: -1 }, // LDRSB
  { isLoad: true, size: 4 }, // LDR
  { isLoad: true, size: 2 }, // LDRH
  { isLoad: true, size: 1 }, // LDRB
  { isLoad: true, size: -2 }, // LDRSH
];

/** Multipliers that spread a byte as `000X`, `0X0X`, `X0X0` and `XXXX`. */
const BYTE_PATTERNS = [0x00000001, 0x00010001, 0x01000100, 0x01010101];

const number = (value: number): Operand => ({ value: BigInt(value) });

/** Outside an IT block. */
function branchIf(it: Execution, isTaken: boolean): void {
  const distance = thumbBranchDistance(it.instruction.word) ?? it.processor.decline();
  if (isTaken) it.jump(it.read(PC) + BigInt(distance));
}

function shiftByImmediate(it: Execution, setsFlags: boolean): void {
  const kind = it.bits(12, 11);
  const amount = it.bits(10, 6);
  const m = it.bits(5, 3);
  const d = it.bits(2, 0);
  it.compute('orr', d, 0n, it.shiftedBy(m, kind, amount), setsFlags);
}

function addOrSubtract(it: Execution, setsFlags: boolean): void {
  const isImmediate = it.bits(10);
  const operation = it.bits(9) ? 'sub' : 'add';
  const immediateOrM = it.bits(8, 6);
  const n = it.bits(5, 3);
  const d = it.bits(2, 0);
  const operand = isImmediate ? number(immediateOrM) : { value: it.read(immediateOrM) };
  it.compute(operation, d, it.read(n), operand, setsFlags);
}

function byteImmediateData(it: Execution, setsFlags: boolean): void {
  const opcode = it.bits(12, 11);
  const dn = it.bits(10, 8);
  const operand = number(it.bits(7, 0));
  if (opcode === 0b00) return it.compute('orr', dn, 0n, operand, setsFlags); // MOV
  if (opcode === 0b01) return it.compute('sub', undefined, it.read(dn), operand, true); // CMP
  if (opcode === 0b10) return it.compute('add', dn, it.read(dn), operand, setsFlags); // ADD
  it.compute('sub', dn, it.read(dn), operand, setsFlags); // SUB
}

function lowRegisterData(it: Execution, setsFlags: boolean): void {
  const { operation, isTest, isMove } = NARROW_OPERATIONS[it.bits(9, 6)] ?? it.processor.decline();
  const m = it.bits(5, 3);
  const dn = it.bits(2, 0);
  const first = isMove ? 0n : it.read(dn);
  it.compute(operation, isTest ? undefined : dn, first, { value: it.read(m) }, isTest || setsFlags);
}

function anyRegisterData(it: Execution, isInBlock: boolean): void {
  const opcode = it.bits(9, 8);
  const dn = it.bits(7) * 8 + it.bits(2, 0);
  const value = it.read(it.bits(6, 3));
  if (opcode === 0b00) return it.write(dn, it.read(dn) + value); // ADD
  if (opcode === 0b01) return it.compute('sub', undefined, it.read(dn), { value }, true); // CMP
  if (opcode === 0b10) return it.write(dn, value); // MOV
  it.require(!isInBlock && it.bits(2, 0) === 0);
  if (it.bits(7)) it.link(); // BLX
  it.exchange(value); // BX and BLX
}

function adjustStack(it: Execution): void {
  const isSubtraction = it.bits(7);
  const distance = BigInt(4 * it.bits(6, 0));
  it.write(SP, it.read(SP) + (isSubtraction ? -distance : distance));
}

function extend(it: Execution): void {
  const isSigned = !it.bits(7);
  const width = it.bits(6) ? 8 : 16;
  const m = it.bits(5, 3);
  const d = it.bits(2, 0);
  it.write(d, narrowed(isSigned, width, it.read(m)));
}

function ifThen(it: Execution): void {
  const condition = it.bits(7, 4);
  const mask = it.bits(3, 0);
  // Without a mask it is a hint, such as NOP.
  it.require(mask !== 0 && condition < 0b1110);
  // The block's state lies in two fields of CPSR.
  it.status |= BigInt((it.bits(7, 2) << 10) | (it.bits(1, 0) << 25));
}

function miscellaneous(it: Execution, isInBlock: boolean): void {
  const opcode = it.bits(11, 8);
  if (opcode === 0b0000) return adjustStack(it); // ADD SP and SUB SP
  if (opcode === 0b0010) return extend(it); // SXTH, SXTB, UXTH and UXTB
  it.require(!isInBlock);
  if (opcode >> 1 === 0b010) return it.pushOrPop(false, it.bits(7, 0) | (it.bits(8) << LR)); // PUSH
  if (opcode >> 1 === 0b110) return it.pushOrPop(true, it.bits(7, 0) | (it.bits(8) << PC)); // POP
  if (opcode === 0b1111) return ifThen(it); // IT
  // CBZ and CBNZ. The rest have no branch distance, and are declined.
  const isZero = it.read(it.bits(2, 0)) === 0n;
  branchIf(it, it.bits(11) ? !isZero : isZero);
}

function registerOffsetTransfer(it: Execution): void {
  const { isLoad, size } = REGISTER_OFFSET_TRANSFERS[it.bits(11, 9)];
  const offset = it.read(it.bits(8, 6));
  const base = it.bits(5, 3);
  const t = it.bits(2, 0);
  it.transfer(isLoad, t, size, { base, offset });
}

function immediateOffsetTransfer(it: Execution, size: number): void {
  const isLoad = it.bits(11);
  const offset = BigInt(size * it.bits(10, 6));
  const base = it.bits(5, 3);
  const t = it.bits(2, 0);
  it.transfer(isLoad, t, size, { base, offset });
}

function relativeTransfer(it: Execution, base: number): void {
  const isLoad = it.bits(11);
  const t = it.bits(10, 8);
  it.transfer(isLoad, t, 4, { base, offset: BigInt(4 * it.bits(7, 0)) });
}

function relativeAddress(it: Execution): void {
  const base = it.bits(11) ? it.read(SP) : it.read(PC) & ~3n;
  const d = it.bits(10, 8);
  it.write(d, base + BigInt(4 * it.bits(7, 0)));
}

function narrow(it: Execution, isInBlock: boolean): void {
  const setsFlags = !isInBlock;
  if (it.bits(15, 11) === 0b00011) return addOrSubtract(it, setsFlags); // ADD and SUB
  if (it.bits(15, 13) === 0b000) return shiftByImmediate(it, setsFlags); // LSL, LSR and ASR
  if (it.bits(15, 13) === 0b001) return byteImmediateData(it, setsFlags); // MOV, CMP, ADD and SUB
  if (it.bits(15, 10) === 0b010000) return lowRegisterData(it, setsFlags); // AND to MVN
  if (it.bits(15, 10) === 0b010001) return anyRegisterData(it, isInBlock); // ADD, CMP, MOV, BX and BLX
  const group = it.bits(15, 12);
  if (group === 0b0100) return relativeTransfer(it, PC); // LDR (literal)
  if (group === 0b0101) return registerOffsetTransfer(it); // STR to LDRSH
  if (group === 0b0110) return immediateOffsetTransfer(it, 4); // LDR and STR
  if (group === 0b0111) return immediateOffsetTransfer(it, 1); // LDRB and STRB
  if (group === 0b1000) return immediateOffsetTransfer(it, 2); // LDRH and STRH
  if (group === 0b1001) return relativeTransfer(it, SP); // LDR and STR
  if (group === 0b1010) return relativeAddress(it); // ADR, and ADD from SP
  if (group === 0b1011) return miscellaneous(it, isInBlock);
  it.require(!isInBlock);
  if (group === 0b1110) return branchIf(it, true); // B
  // B<cond>. LDM, STM, UDF and SVC have no branch distance, and are declined.
  branchIf(it, conditionHolds(it.bits(11, 8), Number(it.status)));
}

const immediate12 = (it: Execution): number => (it.bits(26) << 11) | (it.bits(14, 12) << 8) | it.bits(7, 0);

/** `T32ExpandImm_C` */
function modifiedImmediate(it: Execution): Operand {
  const encoded = immediate12(it);
  if (encoded < 0x400) return number(it.bits(7, 0) * BYTE_PATTERNS[encoded >> 8]);
  const value = shifted(32, BigInt(0x80 | it.bits(6, 0)), Shift.ror, encoded >> 7);
  return { value, carry: value >> 31n === 1n };
}

function shiftedRegister(it: Execution): Operand {
  const amount = it.bits(14, 12) * 4 + it.bits(7, 6);
  const kind = it.bits(5, 4);
  const m = it.bits(3, 0);
  return it.shiftedBy(m, kind, amount);
}

function wideData(it: Execution, operand: Operand): void {
  const operation = WIDE_OPERATIONS[it.bits(24, 21)] ?? it.processor.decline();
  const setsFlags = it.bits(20);
  const n = it.bits(19, 16);
  const d = it.bits(11, 8);
  const isTest = d === PC && setsFlags && ['and', 'eor', 'add', 'sub'].includes(operation);
  const isMove = n === PC;
  it.require(!it.bits(15) && d !== SP);
  if (isMove) it.require(operation === 'orr' || operation === 'orn');
  it.compute(operation, isTest ? undefined : d, isMove ? 0n : it.read(n), operand, setsFlags);
}

function moveWide(it: Execution): void {
  const opcode = it.bits(24, 20);
  const d = it.bits(11, 8);
  const value = BigInt((it.bits(19, 16) << 12) | immediate12(it));
  it.require(d !== SP);
  if (opcode === 0b00100) return it.write(d, value); // MOVW
  if (opcode === 0b01100) return it.write(d, (it.read(d) & 0xffffn) | (value << 16n)); // MOVT
  it.processor.decline();
}

function wideIndexing(it: Execution, base: number): Indexing {
  if (it.bits(23)) return { base, offset: BigInt(it.bits(11, 0)) }; // [Rn, #imm12]
  if (it.bits(11, 6) === 0) return { base, offset: it.read(it.bits(3, 0)) << BigInt(it.bits(5, 4)) }; // [Rn, Rm, LSL #n]
  const isAfter = !it.bits(10);
  const isUp = it.bits(9);
  const writesBack = it.bits(8) === 1;
  const distance = BigInt(it.bits(7, 0));
  // Without write-back only [Rn, #-imm8] is plain: the others are LDRT and STRT, or undefined.
  it.require(it.bits(11) && (writesBack || (!isAfter && !isUp)));
  return { base, offset: isUp ? distance : -distance, isAfter, writesBack };
}

function wideTransfer(it: Execution): void {
  const isSigned = it.bits(24);
  const size = 1 << it.bits(22, 21);
  const isLoad = it.bits(20);
  const base = it.bits(19, 16);
  const t = it.bits(15, 12);
  it.require(base !== PC && t !== SP && size <= 4);
  if (isSigned) it.require(isLoad && size < 4);
  it.transfer(isLoad, t, isSigned ? -size : size, wideIndexing(it, base));
}

function wideBranch(it: Execution): void {
  const isCall = it.bits(14);
  const isUnconditional = it.bits(12) === 1;
  if (!isCall) return branchIf(it, isUnconditional || conditionHolds(it.bits(25, 22), Number(it.status)));
  it.require(isUnconditional); // Otherwise it is BLX.
  it.link();
  // BL has the offset of B, and differs from it only in bit 14.
  it.jump(it.read(PC) + BigInt(thumbBranchDistance(it.instruction.word - 0x4000) ?? it.processor.decline()));
}

function wide(it: Execution, isInBlock: boolean): void {
  const group = it.bits(31, 25);
  if (group === 0b1110101) return wideData(it, shiftedRegister(it)); // AND to RSB (register)
  if (group === 0b1110110) return vfpTransfer(it); // VLDR, VSTR, VLDM and VSTM
  if (group === 0b1111100) return wideTransfer(it); // LDR, STR and their narrower forms
  const isImmediateData = group >> 2 === 0b11110 && !it.bits(15);
  if (isImmediateData && it.bits(25)) return moveWide(it); // MOVW and MOVT
  if (isImmediateData) return wideData(it, modifiedImmediate(it)); // AND to RSB (immediate)
  it.require(!isInBlock);
  if (group >> 2 === 0b11110) return wideBranch(it); // B, B<cond> and BL
  if (it.bits(31, 16) === 0xe92d) return it.pushOrPop(false, it.bits(15, 0)); // PUSH
  if (it.bits(31, 16) === 0xe8bd) return it.pushOrPop(true, it.bits(15, 0)); // POP
  it.processor.decline();
}

export function executeT32(it: Execution, isInBlock: boolean): void {
  if (it.instruction.size === 2) narrow(it, isInBlock);
  else wide(it, isInBlock);
}
