// The second QEMU has no stub, and runs a tiny program of ours: it reads all registers from a pipe,
// executes one instruction, and writes them back. That is exact for any arithmetic, and far quicker than a step.
import type { RegisterDescription } from '../registers/description';
import type { Machine } from './effects';

/** The second QEMU's memory. What is written often shares no page with code, for any size of the host's pages. */
export const Area = {
  program: 0x400000,
  entry: 0x400100,
  save: 0x400800,
  /**
   * Four 32-bit words, which the program reads from its input over and over: 0 to read more input or 1 to write
   * output, the address, the length, and whether then to execute an instruction.
   */
  order: 0x410000,
  /** The registers. The one for the PC holds the slot's entry. */
  state: 0x420000,
  /** Two pages that stand for the memory that the instruction uses. */
  window: 0x430000,
  slots: 0x440000,
  end: 0x4c0000,
};

export const SLOT_SIZE = 16;

/** An instruction that uses nothing but the second QEMU's registers, and memory at an offset from `base`. */
export interface SlotInstruction {
  /** The same for instructions that can share a slot. */
  readonly key: number;
  readonly base?: string;
  readonly nextPc: bigint;
  /** The status register afterwards, but for its `flagBits`. */
  readonly nextStatus: number;
  /** The instruction between what leads to it and a jump to `Area.save`, and where that is entered. */
  slotAt(address: number): { readonly words: readonly number[]; readonly entry: number };
}

export interface SecondQemuProgram {
  /** What lies at `Area.state`, with no gaps. */
  readonly registers: readonly string[];
  /** The code at `Area.entry` and at `Area.save`. */
  readonly main: readonly number[];
  readonly save: readonly number[];
}

/** For a little-endian user-mode thread. */
export interface SecondQemuRules {
  readonly elf: { readonly machine: number; readonly flags: number; readonly wordSize: number };
  readonly statusRegister: string;
  readonly flagBits: number;
  program(description: RegisterDescription): SecondQemuProgram;
  /** The instruction at the PC, if a second QEMU can execute it. Throws `UnknownError` for a missing input. */
  slotInstructionAt(machine: Machine): SlotInstruction | undefined;
}

/** A class of instructions: a mask of fixed bits, their value, and what is known of it. */
export type Form<T> = readonly [mask: number, value: number, facts: T];

/** The facts of the first form that matches. */
export function factsOf<T>(forms: readonly Form<T>[], word: number): T | undefined {
  return forms.find((form) => (word & form[0]) >>> 0 === form[1])?.[2];
}
