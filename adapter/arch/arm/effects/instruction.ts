import { known } from '../../../base/unknown';
import { type ByteOrder, decodeUnsigned } from '../../../binary/integers';
import { type Memory, readAll } from '../../../binary/memory';
import { bits, type Effects, type Machine, type Span, transfer, valueOf } from '../../effects';
import { conditionHolds } from '../../arm-common/arithmetic';
import { statusRegister } from '../status';

export const ALWAYS = 14;
export const PC = 15;
/** In a Cortex-M's status, and zero outside a handler. */
export const EXCEPTION_NUMBER = 0x1ff;

export interface Instruction {
  readonly address: bigint;
  readonly isThumb: boolean;
  readonly size: number;
  /** A 32-bit Thumb instruction has its first halfword on top. */
  readonly word: number;
}

/** `order` is that of code, which is little-endian in a BE8 program. */
export function fetchInstruction(code: Memory, order: ByteOrder, address: bigint, isThumb: boolean): Instruction {
  const unit = (at: bigint, size: number) => Number(decodeUnsigned(known(readAll(code, at, size)), order));
  if (!isThumb) return { address, isThumb, size: 4, word: unit(address, 4) };
  const first = unit(address, 2);
  if (first >> 11 < 0b11101) return { address, isThumb, size: 2, word: first };
  return { address, isThumb, size: 4, word: first * 0x10000 + unit(address + 2n, 2) };
}

export function statusOf(machine: Pick<Machine, 'registers'>): number {
  return Number(valueOf(machine, statusRegister(machine.registers.description).name));
}

export function isInThumbState(machine: Pick<Machine, 'registers'>): boolean {
  const { thumbBit, alwaysThumb } = statusRegister(machine.registers.description);
  return alwaysThumb || (statusOf(machine) & thumbBit) !== 0;
}

/** Whether the instruction at the PC is executed, by its own condition or that of its IT block. */
export function passesCondition({ isThumb, word }: Instruction, status: number): boolean {
  const isInBlock = bits(status, 11, 10) !== 0 || bits(status, 26, 25) !== 0;
  if (!isThumb) return conditionHolds(word >>> 28, status);
  return conditionHolds(isInBlock ? bits(status, 15, 12) : ALWAYS, status);
}

export function registerName(n: number): string {
  if (n === 13) return 'sp';
  return n === 14 ? 'lr' : `r${n}`;
}

export const spanAt = (address: number, size: number): Span => ({ address: BigInt(address >>> 0), size });

/** An instruction, with the registers that it would find. */
export class Operands {
  readonly word: number;

  constructor(
    readonly machine: Machine,
    readonly instruction: Instruction,
  ) {
    this.word = instruction.word;
  }

  bits(high: number, low = high): number {
    return bits(this.word, high, low);
  }

  register(n: number): number {
    const { address, isThumb } = this.instruction;
    if (n === PC) return Number(address) + (isThumb ? 4 : 8);
    return Number(valueOf(this.machine, registerName(n)));
  }

  /** A register as the base of an address: the PC is rounded down to a word. */
  base(n = this.bits(19, 16)): number {
    return n === PC ? this.register(n) & ~3 : this.register(n);
  }

  /** The address by the `P` and `U` bits, where 32-bit encodings mostly have them. */
  indexed(offset: number): number {
    if (!this.bits(24)) return this.base();
    return this.base() + (this.bits(23) ? offset : -offset);
  }

  /** `LDM` and `STM` in their 32-bit encodings. */
  multiple(): Effects {
    const size = sizeOfList(this.bits(15, 0));
    const [isBefore, isUp] = [this.bits(24), this.bits(23)];
    const start = this.base() + (isUp ? 4 * isBefore : 4 - 4 * isBefore - size);
    return transfer(this.bits(20), spanAt(start, size));
  }
}

/** The bytes that a list of registers fills. */
export function sizeOfList(list: number): number {
  return 4 * list.toString(2).replaceAll('0', '').length;
}
