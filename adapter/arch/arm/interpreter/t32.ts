// Arm Architecture Reference Manual for A-profile, F3, "T32 Instruction Set Encoding".
import { conditionHolds, narrowed, shifted } from '../../arm-common/arithmetic';
import { thumbBranchDistance } from '../effects/exclusive';
import { PC } from '../effects/instruction';
import type { Execution, Operand, Operation } from './execution';
import { vfpTransfer } from './vfp';

const SP = 13;
const [PUSH, POP] = [0xe92d, 0xe8bd];

/** By opcode. 8, 10 and 11 only set the flags. */
// prettier-ignore
const NARROW_OPERATIONS: Partial<Record<number, Operation>> = {
  0: 'and', 1: 'eor', 5: 'adc', 6: 'sbc', 8: 'and', 10: 'sub', 11: 'add', 12: 'orr', 14: 'bic', 15: 'orn',
};
// prettier-ignore
const WIDE_OPERATIONS: Partial<Record<number, Operation>> = {
  0: 'and', 1: 'bic', 2: 'orr', 3: 'orn', 4: 'eor', 8: 'add', 10: 'adc', 11: 'sbc', 13: 'sub', 14: 'rsb',
};

const number = (value: number): Operand => ({ value: BigInt(value) });

/** Outside an IT block. */
function branchIf(it: Execution, isTaken: boolean): void {
  const distance = thumbBranchDistance(it.instruction.word) ?? it.processor.decline();
  if (isTaken) it.jump(it.read(PC) + BigInt(distance));
}

/** Shifts, and arithmetic on low registers and immediates. */
function lowData(it: Execution, setsFlags: boolean): void {
  const [kind, d, n] = [it.bits(13, 11), it.bits(2, 0), it.bits(5, 3)];
  if (kind < 3) return it.compute('orr', d, 0n, it.shiftedBy(n, kind, it.bits(10, 6)), setsFlags);
  if (kind === 3) {
    const operand = it.bits(10) ? number(it.bits(8, 6)) : { value: it.read(it.bits(8, 6)) };
    return it.compute(it.bits(9) ? 'sub' : 'add', d, it.read(n), operand, setsFlags);
  }
  const [both, isCompare] = [it.bits(10, 8), kind === 5];
  const operation = kind === 4 ? 'orr' : kind === 6 ? 'add' : 'sub';
  it.compute(
    operation,
    isCompare ? undefined : both,
    kind === 4 ? 0n : it.read(both),
    number(it.bits(7, 0)),
    isCompare || setsFlags,
  );
}

function registerData(it: Execution, setsFlags: boolean): void {
  const [opcode, d] = [it.bits(9, 6), it.bits(2, 0)];
  const [operation, isTest] = [NARROW_OPERATIONS[opcode] ?? it.processor.decline(), opcode >> 2 === 0b10];
  const first = opcode === 15 ? 0n : it.read(d);
  it.compute(operation, isTest ? undefined : d, first, { value: it.read(it.bits(5, 3)) }, isTest || setsFlags);
}

/** `ADD`, `CMP`, `MOV` and `BX` with any register. */
function highData(it: Execution, isInBlock: boolean): void {
  const [opcode, d, value] = [it.bits(9, 8), it.bits(7) * 8 + it.bits(2, 0), it.read(it.bits(6, 3))];
  if (opcode === 1) return it.compute('sub', undefined, it.read(d), { value }, true);
  if (opcode !== 3) return it.write(d, opcode === 0 ? it.read(d) + value : value);
  it.require(!isInBlock && it.bits(2, 0) === 0);
  if (it.bits(7)) it.link();
  it.exchange(value);
}

function miscellaneous(it: Execution, isInBlock: boolean): void {
  const [opcode, low] = [it.bits(11, 8), it.bits(2, 0)];
  if (opcode === 0) return it.write(SP, it.read(SP) + BigInt(it.bits(6, 0) * (it.bits(7) ? -4 : 4)));
  if (opcode === 2) return it.write(low, narrowed(!it.bits(7), it.bits(6) ? 8 : 16, it.read(it.bits(5, 3))));
  it.require(!isInBlock);
  if (it.bits(10, 9) === 0b10) return it.pushOrPop(it.bits(11), it.bits(7, 0) | (it.bits(8) << (14 + it.bits(11))));
  if (opcode !== 15) return branchIf(it, (it.read(low) !== 0n) === (it.bits(11) === 1));
  // IT, whose state lies in two parts of CPSR.
  it.require(it.bits(3, 0) !== 0 && it.bits(7, 4) < 0b1110);
  it.status |= BigInt((it.bits(7, 2) << 10) | (it.bits(1, 0) << 25));
}

function narrowTransfer(it: Execution): void {
  const [group, isLoad, t, base] = [it.bits(15, 12), it.bits(11), it.bits(2, 0), it.bits(5, 3)];
  if (group === 0b0101) {
    const size = [4, 2, 1, -1, 4, 2, 1, -2][it.bits(11, 9)];
    return it.transfer(it.bits(11, 9) >= 3, t, size, { base, offset: it.read(it.bits(8, 6)) });
  }
  if (group === 0b0100 || group === 0b1001) {
    return it.transfer(isLoad, it.bits(10, 8), 4, {
      base: group === 0b1001 ? SP : PC,
      offset: BigInt(4 * it.bits(7, 0)),
    });
  }
  const size = group === 0b0110 ? 4 : group === 0b0111 ? 1 : 2;
  it.transfer(isLoad, t, size, { base, offset: BigInt(size * it.bits(10, 6)) });
}

function narrow(it: Execution, isInBlock: boolean): void {
  const group = it.bits(15, 12);
  if (group < 0b0100) lowData(it, !isInBlock);
  else if (it.bits(15, 10) === 0b010000) registerData(it, !isInBlock);
  else if (it.bits(15, 10) === 0b010001) highData(it, isInBlock);
  else if (group <= 0b1001) narrowTransfer(it);
  else if (group === 0b1010)
    it.write(it.bits(10, 8), (it.bits(11) ? it.read(SP) : it.read(PC) & ~3n) + BigInt(4 * it.bits(7, 0)));
  else if (group === 0b1011) miscellaneous(it, isInBlock);
  else {
    it.require(!isInBlock);
    branchIf(it, group === 0b1110 || conditionHolds(it.bits(11, 8), Number(it.status)));
  }
}

const immediate12 = (it: Execution): number => (it.bits(26) << 11) | (it.bits(14, 12) << 8) | it.bits(7, 0);

/** `T32ExpandImm_C` */
function modifiedImmediate(it: Execution): Operand {
  const encoded = immediate12(it);
  if (encoded < 0x400) return number(it.bits(7, 0) * [1, 0x10001, 0x1000100, 0x1010101][encoded >> 8]);
  const value = shifted(32, BigInt(0x80 | it.bits(6, 0)), 3, encoded >> 7);
  return { value, carry: value >> 31n === 1n };
}

function wideData(it: Execution, operand: Operand): void {
  const [operation, n, d] = [
    WIDE_OPERATIONS[it.bits(24, 21)] ?? it.processor.decline(),
    it.bits(19, 16),
    it.bits(11, 8),
  ];
  const isTest = d === PC && it.bits(20) && ['and', 'eor', 'add', 'sub'].includes(operation);
  it.require(!it.bits(15) && d !== SP && (n !== PC || operation.startsWith('or')));
  it.compute(operation, isTest ? undefined : d, n === PC ? 0n : it.read(n), operand, it.bits(20));
}

/** `MOVW` and `MOVT` */
function moveWide(it: Execution): void {
  const [d, value] = [it.bits(11, 8), BigInt((it.bits(19, 16) << 12) | immediate12(it))];
  it.require((it.bits(24, 20) & 0b10111) === 0b00100 && d !== SP);
  it.write(d, it.bits(23) ? (it.read(d) & 0xffffn) | (value << 16n) : value);
}

function wideTransfer(it: Execution): void {
  const [isLoad, scale, t, base] = [it.bits(20), it.bits(22, 21), it.bits(15, 12), it.bits(19, 16)];
  const size = (it.bits(24) ? -1 : 1) << scale;
  it.require(base !== PC && t !== SP && (it.bits(24) ? isLoad && scale < 2 : scale < 3));
  if (it.bits(23)) return it.transfer(isLoad, t, size, { base, offset: BigInt(it.bits(11, 0)) });
  if (it.bits(11, 6) === 0)
    return it.transfer(isLoad, t, size, { base, offset: it.read(it.bits(3, 0)) << BigInt(it.bits(5, 4)) });
  it.require(it.bits(11) && (it.bits(8) || it.bits(10, 9) === 0b10));
  const offset = BigInt(it.bits(7, 0) * (it.bits(9) ? 1 : -1));
  it.transfer(isLoad, t, size, { base, offset, isAfter: !it.bits(10), writesBack: it.bits(8) === 1 });
}

function wideBranch(it: Execution): void {
  if (!it.bits(14)) return branchIf(it, it.bits(12) === 1 || conditionHolds(it.bits(25, 22), Number(it.status)));
  // BL has the offset of B, and differs from it in this one bit.
  it.require(it.bits(12));
  it.link();
  it.jump(it.read(PC) + BigInt(thumbBranchDistance(it.instruction.word - 0x4000) ?? it.processor.decline()));
}

function wide(it: Execution, isInBlock: boolean): void {
  const [group, first] = [it.bits(31, 25), it.bits(31, 16)];
  if (group === 0b1110101)
    wideData(it, it.shiftedBy(it.bits(3, 0), it.bits(5, 4), it.bits(14, 12) * 4 + it.bits(7, 6)));
  else if (group === 0b1110110) vfpTransfer(it);
  else if (group === 0b1111100) wideTransfer(it);
  else if (group >> 2 === 0b11110 && !it.bits(15)) {
    if (it.bits(25)) moveWide(it);
    else wideData(it, modifiedImmediate(it));
  } else {
    it.require(!isInBlock && (group >> 2 === 0b11110 || first === PUSH || first === POP));
    if (group >> 2 === 0b11110) wideBranch(it);
    else it.pushOrPop(first === POP, it.bits(15, 0));
  }
}

export function executeT32(it: Execution, isInBlock: boolean): void {
  if (it.instruction.size === 2) narrow(it, isInBlock);
  else wide(it, isInBlock);
}
