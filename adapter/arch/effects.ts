import { hex } from '../base/text';
import { known } from '../base/unknown';
import type { Memory } from '../binary/memory';
import { readInteger, type RegisterValues } from '../registers/register-values';

/** A thread that is about to execute an instruction. */
export interface Machine {
  readonly registers: RegisterValues;
  readonly memory: Memory;
  /** The same address space, through a cache that outlives a step. */
  readonly code: Memory;
  /** False on bare metal, where a supervisor call can do anything. */
  readonly isLinux: boolean;
}

export interface Span {
  readonly address: bigint;
  readonly size: number;
}

/** What a system call does to the address space. Spans are in whole pages. */
export interface Remapping {
  /** Memory that may be unmapped or replaced. */
  readonly lost?: readonly Span[];
  /** Memory that was not there before, given the call's result. */
  readonly gained?: (result: bigint) => Span | undefined;
  /** The present cannot be turned into a moment before this call by writing to memory. */
  readonly isOneWay?: boolean;
}

/** What an instruction may change, besides the registers of the `General` group. It may name too much, never too little. */
export interface Effects {
  /** Names that the thread does not have are ignored. */
  readonly registers?: readonly string[];
  readonly writes?: readonly Span[];
  /** Exactly what it loads. A function, since only read watchpoints ask, and vector loads need more registers. */
  readonly reads?: () => readonly Span[];
  readonly remapping?: Remapping;
}

/** Why the effects of an instruction cannot be told. */
export interface UnknownEffects {
  /** A noun phrase: `system call 220`. */
  readonly unknown: string;
}

/** What recording needs to know of a CPU. */
export interface EffectRules {
  /** Of one step, which is a whole sequence where `StubRules.unsteppable` says so. Throws `UnknownError` for a missing input. */
  of(machine: Machine): Effects | UnknownEffects;
  /** Holds the result of a system call. */
  readonly resultRegister: string;
  /** Whether the CPU took or left an exception, which changes more than the instruction does. */
  switchedContext(before: RegisterValues, after: RegisterValues): boolean;
}

export function overlaps(a: Span, b: Span): boolean {
  return a.address < b.address + BigInt(b.size) && b.address < a.address + BigInt(a.size);
}

/** Bits `high` down to `low` of an instruction, as the manuals write them. */
export function bits(word: number, high: number, low = high): number {
  return (word >>> low) & (2 ** (high - low + 1) - 1);
}

export function signedBits(word: number, high: number, low: number): number {
  return (word << (31 - high)) >> (31 - high + low);
}

/** A register that the decoder cannot do without. */
export function valueOf({ registers }: Pick<Machine, 'registers'>, name: string): bigint {
  return known(readInteger(registers, name));
}

export function transfer(isLoad: boolean | number, span: Span, loadedRegisters?: readonly string[]): Effects {
  return isLoad ? { reads: () => [span], registers: loadedRegisters } : { writes: [span] };
}

export function readAndWritten(span: Span): Effects {
  return { reads: () => [span], writes: [span] };
}

export function unknownInstruction(encoding: number): UnknownEffects {
  return { unknown: `the instruction ${hex(encoding >>> 0)}` };
}

/** The effects of a load-exclusive, what follows it, and a store-exclusive, which can succeed only at the same place. */
export function effectsOfSequence(
  load: Effects | UnknownEffects,
  between: readonly (Effects | UnknownEffects)[],
): Effects | UnknownEffects {
  const registers: string[] = [];
  for (const effects of between) {
    // Their addresses would depend on registers that the sequence may yet change.
    if ('unknown' in effects || effects.writes) return { unknown: 'this exclusive sequence' };
    registers.push(...(effects.registers ?? []));
  }
  return 'unknown' in load ? load : { registers, reads: load.reads, writes: load.reads?.() };
}
