// What the CPUs' frame rules have in common.
import { known } from '../../base/unknown';
import { type ByteOrder, decodeUnsigned } from '../../binary/integers';
import { type Memory, readUnsigned } from '../../binary/memory';
import { readInteger } from '../../registers/register-values';
import type { Caller, FrameView, Saved, Trampoline } from '../frames';

/** Registers that lie `stride` bytes apart from `start` on. */
export function savedInOrder(names: readonly string[], start: bigint, stride: number): Record<string, Saved> {
  return Object.fromEntries(names.map((name, index) => [name, { address: start + BigInt(index * stride) }]));
}

export function registerOf(frame: FrameView, name: string): bigint {
  return known(readInteger(frame.registers, name));
}

export function wordAt({ memory }: FrameView, address: bigint, size?: number): bigint {
  return known(readUnsigned(memory, address, size));
}

/** Up to four bytes of code as a number. */
export function codeAt(memory: Memory, address: bigint, size: number, order: ByteOrder = 'little'): number | undefined {
  const bytes = memory.read(address, size);
  return bytes.length === size ? Number(decodeUnsigned(bytes, order)) : undefined;
}

/** The field of `width` bits from bit `low` of an instruction. */
export function bitsOf(instruction: number, low: number, width: number): number {
  return (instruction >>> low) & ((1 << width) - 1);
}

export function signExtended(value: number, width: number): number {
  return (value << (32 - width)) >> (32 - width);
}

/** Which of a run of instructions, each in hex as it lies in memory, `pc` is at; -1 when the run is not there. */
export function positionInCode(memory: Memory, pc: bigint, instructions: readonly string[]): number {
  const code = Buffer.from(instructions.join(''), 'hex');
  return instructions.findIndex((_, index) => {
    const start = pc - BigInt(instructions.slice(0, index).join('').length / 2);
    return start >= 0n && code.equals(memory.read(start, code.length));
  });
}

/** `FrameRules.isOutermost`: `clone` calls a thread's function and then exits, by one of these runs of instructions. */
export function exitsThread(...runs: readonly string[]): (frame: FrameView) => boolean {
  return ({ isInCall, memory, pc }) => isInCall && runs.some((run) => positionInCode(memory, pc, [run]) === 0);
}

/** A signal trampoline, whose frame holds the registers of the code that was interrupted. */
export function signalTrampoline(savedContext: (frame: FrameView) => Record<string, Saved>): Trampoline {
  return {
    name: '<signal handler called>',
    restore: (frame) => ({ cfa: frame.sp, saved: savedContext(frame), interrupted: true }),
  };
}

/** `FrameRules.atEntry` where a call leaves the return address in a register. */
export function returnsThrough(register: string, cfaOffset = 0n): (frame: FrameView) => Caller {
  return ({ sp }) => ({ cfa: sp + cfaOffset, saved: { pc: { register } } });
}
