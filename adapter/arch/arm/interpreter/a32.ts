// Arm Architecture Reference Manual for A-profile, F4, "A32 Instruction Set Encoding".
import { signedBits } from '../../effects';
import { Shift, shifted } from '../../arm-common/arithmetic';
import { PC } from '../effects/instruction';
import type { DataForm, Execution, Operand } from './execution';
import { vfpTransfer } from './vfp';

/** By opcode. RSC is left out. */
const OPERATIONS: Partial<Record<number, DataForm>> = {
  0b0000: { operation: 'and' }, // AND
  0b0001: { operation: 'eor' }, // EOR
  0b0010: { operation: 'sub' }, // SUB
  0b0011: { operation: 'rsb' }, // RSB
  0b0100: { operation: 'add' }, // ADD
  0b0101: { operation: 'adc' }, // ADC
  0b0110: { operation: 'sbc' }, // SBC
  0b1000: { operation: 'and', isTest: true }, // TST
  0b1001: { operation: 'eor', isTest: true }, // TEQ
  0b1010: { operation: 'sub', isTest: true }, // CMP
  0b1011: { operation: 'add', isTest: true }, // CMN
  0b1100: { operation: 'orr' }, // ORR
  0b1101: { operation: 'orr', isMove: true }, // MOV
  0b1110: { operation: 'bic' }, // BIC
  0b1111: { operation: 'orn', isMove: true }, // MVN
};

const shiftedRegister = (it: Execution): Operand => it.shiftedBy(it.bits(3, 0), it.bits(6, 5), it.bits(11, 7));

function rotatedImmediate(it: Execution): Operand {
  const value = shifted(32, BigInt(it.bits(7, 0)), Shift.ror, 2 * it.bits(11, 8));
  return { value, carry: it.bits(11, 8) ? value >> 31n === 1n : undefined };
}

function dataProcessing(it: Execution): void {
  const { operation, isTest, isMove } = OPERATIONS[it.bits(24, 21)] ?? it.processor.decline();
  const isImmediate = it.bits(25);
  const setsFlags = it.bits(20);
  const n = it.bits(19, 16);
  const d = it.bits(15, 12);
  const isShiftedByRegister = !isImmediate && it.bits(4);
  it.require(!isShiftedByRegister);
  if (isTest) it.require(setsFlags && d === 0);
  if (isMove) it.require(n === 0);
  const operand = isImmediate ? rotatedImmediate(it) : shiftedRegister(it);
  it.compute(operation, isTest ? undefined : d, isMove ? 0n : it.read(n), operand, setsFlags);
}

function wordOrByte(it: Execution): void {
  const hasRegisterOffset = it.bits(25);
  const isAfter = !it.bits(24);
  const isUp = it.bits(23);
  const size = it.bits(22) ? 1 : 4;
  const w = it.bits(21) === 1;
  const isLoad = it.bits(20);
  const base = it.bits(19, 16);
  const t = it.bits(15, 12);
  it.require(!(hasRegisterOffset && it.bits(4))); // Media instructions
  it.require(!(isAfter && w)); // LDRT and STRT
  const distance = hasRegisterOffset ? shiftedRegister(it).value : BigInt(it.bits(11, 0));
  it.transfer(isLoad, t, size, { base, offset: isUp ? distance : -distance, isAfter, writesBack: isAfter || w });
}

function branch(it: Execution): void {
  const isCall = it.bits(24);
  if (isCall) it.link();
  it.jump(it.read(PC) + BigInt(4 * signedBits(it.instruction.word, 23, 0)));
}

export function executeA32(it: Execution): void {
  it.require(it.bits(31, 28) !== 0b1111); // Unconditional instructions
  if (it.bits(27, 4) === 0x12fff1) return it.exchange(it.read(it.bits(3, 0))); // BX
  if (it.bits(27, 26) === 0b00) return dataProcessing(it); // AND to MVN
  if (it.bits(27, 26) === 0b01) return wordOrByte(it); // LDR, STR, LDRB and STRB
  if (it.bits(27, 25) === 0b110) return vfpTransfer(it); // VLDR, VSTR, VLDM and VSTM
  if (it.bits(27, 25) === 0b101) return branch(it); // B and BL
  if (it.bits(27, 16) === 0x92d) return it.pushOrPop(false, it.bits(15, 0)); // PUSH
  if (it.bits(27, 16) === 0x8bd) return it.pushOrPop(true, it.bits(15, 0)); // POP
  it.processor.decline();
}
