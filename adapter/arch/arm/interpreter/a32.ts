// Arm Architecture Reference Manual for A-profile, F4, "A32 Instruction Set Encoding".
import { signedBits } from '../../effects';
import { shifted } from '../../arm-common/arithmetic';
import type { Execution, Operand, Operation } from './execution';
import { vfpTransfer } from './vfp';

/** By opcode. From 8 to 11 they only set the flags, and 13 and 15 are moves. */
const OPERATIONS: readonly (Operation | undefined)[] = [
  ...(['and', 'eor', 'sub', 'rsb', 'add', 'adc', 'sbc', undefined] as const),
  ...(['and', 'eor', 'sub', 'add', 'orr', 'orr', 'bic', 'orn'] as const),
];
const [PUSH, POP, BX] = [0x92d, 0x8bd, 0x12fff1];

const shiftedRegister = (it: Execution): Operand => it.shiftedBy(it.bits(3, 0), it.bits(6, 5), it.bits(11, 7));

function rotatedImmediate(it: Execution): Operand {
  const value = shifted(32, BigInt(it.bits(7, 0)), 3, 2 * it.bits(11, 8));
  return { value, carry: it.bits(11, 8) ? value >> 31n === 1n : undefined };
}

function data(it: Execution): void {
  const [opcode, n, d] = [it.bits(24, 21), it.bits(19, 16), it.bits(15, 12)];
  const [isTest, isMove] = [opcode >> 2 === 0b10, opcode === 13 || opcode === 15];
  it.require((it.bits(25) || !it.bits(4)) && !(isTest && (!it.bits(20) || d !== 0)) && !(isMove && n !== 0));
  const operand = it.bits(25) ? rotatedImmediate(it) : shiftedRegister(it);
  const operation = OPERATIONS[opcode] ?? it.processor.decline();
  it.compute(operation, isTest ? undefined : d, isMove ? 0n : it.read(n), operand, it.bits(20));
}

function wordOrByte(it: Execution): void {
  const isAfter = !it.bits(24);
  it.require(!(it.bits(25) && it.bits(4)) && !(isAfter && it.bits(21)));
  const distance = it.bits(25) ? shiftedRegister(it).value : BigInt(it.bits(11, 0));
  const indexing = { base: it.bits(19, 16), offset: it.bits(23) ? distance : -distance, isAfter };
  it.transfer(it.bits(20), it.bits(15, 12), it.bits(22) ? 1 : 4, {
    ...indexing,
    writesBack: isAfter || it.bits(21) === 1,
  });
}

export function executeA32(it: Execution): void {
  const group = it.bits(27, 20) * 16 + it.bits(19, 16);
  it.require(it.bits(31, 28) !== 0b1111);
  if (it.bits(27, 4) === BX) it.exchange(it.read(it.bits(3, 0)));
  else if (it.bits(27, 26) === 0b00) data(it);
  else if (it.bits(27, 26) === 0b01) wordOrByte(it);
  else if (it.bits(27, 25) === 0b110) vfpTransfer(it);
  else if (group === PUSH || group === POP) it.pushOrPop(group === POP, it.bits(15, 0));
  else {
    it.require(it.bits(27, 25) === 0b101);
    if (it.bits(24)) it.link();
    it.jump(it.read(15) + BigInt(4 * signedBits(it.instruction.word, 23, 0)));
  }
}
