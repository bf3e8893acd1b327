// For CPUs whose instructions are 32-bit words in the byte order of their data.
import type { Memory } from '../../binary/memory';
import type { Saved } from '../frames';
import { codeAt } from './frame-helpers';

export function instructionAt(memory: Memory, address: bigint): number | undefined {
  return address >= 0n && address % 4n === 0n ? codeAt(memory, address, 4, memory.byteOrder) : undefined;
}

/** Which of a run of instructions `pc` is at; -1 when the run is not there. */
export function positionInWords(memory: Memory, pc: bigint, words: readonly number[]): number {
  const position = words.indexOf(instructionAt(memory, pc) ?? -1);
  const isThere = (word: number, index: number) => instructionAt(memory, pc + BigInt(4 * (index - position))) === word;
  return position >= 0 && words.every(isThere) ? position : -1;
}

/** Registers that each lie in an integer of `size` bytes, which may be wider than they are. */
export function savedInSlots(names: readonly string[], start: bigint, size: number): Record<string, Saved> {
  return Object.fromEntries(names.map((name, index) => [name, { address: start + BigInt(index * size), size }]));
}
