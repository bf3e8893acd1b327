import type { Memory } from '../../../binary/memory';
import { bits } from '../../effects';
import { addWithCarry, flagsOf, Shift, shifted } from '../../arm-common/arithmetic';
import type { Processor } from '../../interpreter';
import { fetchInstruction, type Instruction, PC, registerName, sizeOfList } from '../effects/instruction';
import { isTrap } from '../effects/system';
import { A_PROFILE, IT_BITS } from '../status';

export const SP = 13;
export const LR = 14;

const THUMB = BigInt(A_PROFILE.thumbBit);
const BIG_ENDIAN = 1 << 9;

/** A data-processing operation's second operand, with the carry that shifting it gave, if any. */
export interface Operand {
  readonly value: bigint;
  readonly carry?: boolean;
}

export type Operation = 'and' | 'eor' | 'orr' | 'bic' | 'orn' | 'add' | 'adc' | 'sub' | 'sbc' | 'rsb';

/** A data-processing instruction, as the operation that it comes down to. */
export interface DataForm {
  readonly operation: Operation;
  /** It only sets the flags. */
  readonly isTest?: boolean;
  /** It has no first operand. */
  readonly isMove?: boolean;
}

export interface Indexing {
  readonly base: number;
  readonly offset: bigint;
  /** The offset is added after the access. */
  readonly isAfter?: boolean;
  readonly writesBack?: boolean;
}

/** The instruction at the PC, unless it or the CPU's state is out of the ordinary. */
export function plainInstruction(code: Memory, pc: bigint, status: number): Instruction | undefined {
  const instruction = fetchInstruction(code, 'little', pc, (status & A_PROFILE.thumbBit) !== 0);
  // Inside a block, HLT is executed whatever the condition, and so is another IT on some CPUs.
  const defiesBlock = status & IT_BITS && [0xba, 0xbf].includes(instruction.word >>> 8);
  const isAligned = pc % (instruction.isThumb ? 2n : 4n) === 0n;
  return isAligned && !defiesBlock && !(status & BIG_ENDIAN) && !isTrap(instruction) ? instruction : undefined;
}

/** `ITAdvance`, on the state as it lies in CPSR. */
export function nextInBlock(status: number): number {
  const state = (bits(status, 15, 10) << 2) | bits(status, 26, 25);
  const next = state & 7 ? (state & 0xe0) | ((state << 1) & 0x1f) : 0;
  return ((status & ~IT_BITS) | ((next >> 2) << 10) | ((next & 3) << 25)) >>> 0;
}

/** One instruction on its way through a processor: what A32 and T32 have in common once they are decoded. */
export class Execution {
  /** CPSR, as it will be afterwards. */
  status: bigint;

  constructor(
    readonly processor: Processor,
    readonly instruction: Instruction,
  ) {
    this.status = processor.get('cpsr');
  }

  bits(high: number, low = high): number {
    return bits(this.instruction.word, high, low);
  }

  /** Declines the instruction unless its encoding is sure to be legal. */
  require(isLegal: boolean | number): void {
    if (!isLegal) this.processor.decline();
  }

  read(n: number): bigint {
    const { address, isThumb } = this.instruction;
    return n === PC ? address + (isThumb ? 4n : 8n) : this.processor.get(registerName(n));
  }

  write(n: number, value: bigint): void {
    this.require(n !== PC);
    this.processor.set(registerName(n), BigInt.asUintN(32, value));
  }

  jump(target: bigint): void {
    this.processor.set('pc', BigInt.asUintN(32, target));
  }

  /** A jump that chooses the instruction set by the address's lowest bit. */
  exchange(target: bigint): void {
    this.require((target & 3n) !== 2n);
    this.status = target & 1n ? this.status | THUMB : this.status & ~THUMB;
    this.jump(target & ~1n);
  }

  link(): void {
    const { address, size, isThumb } = this.instruction;
    this.write(LR, address + BigInt(size + Number(isThumb)));
  }

  /** Register `m` shifted as an immediate field says, where 0 stands for 32, or for `RRX`. */
  shiftedBy(m: number, kind: number, amount: number): Operand {
    this.require(kind !== Shift.ror || amount !== 0);
    const value = this.read(m);
    const by = amount === 0 && kind !== Shift.lsl ? 32 : amount;
    if (by === 0) return { value };
    return {
      value: shifted(32, value, kind, by),
      carry: ((value >> BigInt(kind === Shift.lsl ? 32 - by : by - 1)) & 1n) === 1n,
    };
  }

  /** A move is `orr` or `orn` with a first operand of zero, and a comparison has no destination. */
  compute(operation: Operation, d: number | undefined, a: bigint, b: Operand, setsFlags: boolean | number): void {
    const { result, flags } = this.evaluate(operation, a, b);
    if (setsFlags) this.status = (this.status & 0x0fffffffn) | (BigInt(flags) << 28n);
    if (d !== undefined) this.write(d, result);
  }

  /** `size` is negative for a load that extends the sign. */
  transfer(isLoad: boolean | number, t: number, size: number, { base, offset, isAfter, writesBack }: Indexing): void {
    this.require(t !== PC && !(writesBack && base === t));
    const start = base === PC ? this.read(PC) & ~3n : this.read(base);
    const address = BigInt.asUintN(32, isAfter ? start : start + offset);
    if (writesBack) this.write(base, start + offset);
    if (!isLoad) return this.processor.store(address, size, this.read(t));
    const value = this.processor.load(address, Math.abs(size));
    this.write(t, size < 0 ? BigInt.asIntN(-8 * size, value) : value);
  }

  /** `PUSH` and `POP` of two or more registers, or of any in a 16-bit encoding. */
  pushOrPop(isPop: boolean | number, list: number): void {
    const sp = this.read(SP);
    const size = BigInt(sizeOfList(list));
    const fewestRegisters = this.instruction.size === 4 ? 2 : 1;
    this.require(size >= 4 * fewestRegisters && sp % 4n === 0n);
    this.require(!bits(list, SP) && (isPop || !bits(list, PC)));
    this.write(SP, isPop ? sp + size : sp - size);
    for (let n = 0, address = isPop ? sp : sp - size; n <= PC; n++) {
      if (!bits(list, n)) continue;
      if (!isPop) this.processor.store(address, 4, this.read(n));
      else if (n === PC) this.exchange(this.processor.load(address, 4));
      else this.write(n, this.processor.load(address, 4));
      address += 4n;
    }
  }

  private evaluate(operation: Operation, a: bigint, operand: Operand): { result: bigint; flags: number } {
    const b = operand.value;
    const carry = (this.status >> 29n) & 1n;
    if (operation === 'add' || operation === 'adc') return addWithCarry(32, a, b, operation === 'add' ? 0n : carry);
    if (operation === 'sub' || operation === 'sbc') return addWithCarry(32, a, ~b, operation === 'sub' ? 1n : carry);
    if (operation === 'rsb') return addWithCarry(32, ~a, b, 1n);
    const result = { and: a & b, eor: a ^ b, orr: a | b, bic: a & ~b, orn: a | ~b }[operation];
    return { result, flags: flagsOf(32, result, operand.carry ?? carry === 1n, ((this.status >> 28n) & 1n) === 1n) };
  }
}
