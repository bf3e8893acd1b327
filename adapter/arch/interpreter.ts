// Each single step costs QEMU a flush of all its translations, which bounds any recorder at a few thousand
// instructions a second. So while a recording runs, the plainest instructions are carried out on our side.
import type { Memory } from '../binary/memory';

/** A little-endian user-mode thread. Nothing that is set or stored takes effect if the instruction is declined. */
export interface Processor {
  readonly code: Memory;
  /**
   * A register as it was before the instruction. Both decline one that the CPU lacks, and take one that is the low
   * part of another, as V is of Z, for the whole.
   */
  get(name: string): bigint;
  set(name: string, value: bigint): void;
  /** Both decline an access that might fault. */
  load(address: bigint, size: number): bigint;
  store(address: bigint, size: number, value: bigint): void;
  /**
   * For what depends on a page's attributes: the register's value after the target stepped the instruction at this PC
   * in the same `circumstances`. Declines until it has done so without a fault.
   */
  observedResult(circumstances: number, name: string): bigint;
  /** Leaves the instruction to a second QEMU or to the target. */
  decline(): never;
}

/** Carries out the instruction at the PC, or declines it. An encoding that may be illegal is always declined. */
export type Interpreter = (processor: Processor) => void;
