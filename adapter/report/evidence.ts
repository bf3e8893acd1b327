import { posix } from 'node:path';
import { rangeAt } from '../base/search';
import { hex } from '../base/text';
import { Unknown } from '../base/unknown';
import type { Instruction } from '../disassembly/disassembler';
import { readInteger } from '../registers/register-values';
import type { Dump, MemoryRegion, Signal } from '../targets/target';
import type { Frame } from '../unwind/frame';
import type { Stack } from '../unwind/stack';
import type { Context } from '../values/context';
import type { Cause } from './crash-report';

/** A dump, or a live target that a signal has stopped. */
export type Crashed = Omit<Dump, 'threads' | 'close'> & Partial<Pick<Dump, 'threads'>>;

/** The first fault, which a crash handler may have hidden behind a signal of its own. */
export interface Fault {
  /** For firmware, the one that Linux would have sent. */
  readonly signal: Signal;
  /** The index in `frames` of the frame whose instruction faulted. */
  readonly level: number;
}

/** What the cause of a crash is worked out from. */
export interface Evidence {
  readonly dump: Crashed;
  /** Of the faulting thread. */
  readonly stack: Stack;
  /** The innermost frames of `stack`. */
  readonly frames: readonly Frame[];
  /** Nothing unless an instruction faulted. */
  readonly fault?: Fault;
  /** Of the fault. It may be left out, except for the signals that are about an instruction. */
  readonly instruction?: Instruction;
}

/** The parts of a cause's sentence: "WHAT in FUNCTION: DETAIL." */
export interface Verdict extends Pick<Cause, 'kind' | 'message' | 'exceptionType' | 'findings'> {
  readonly what: string;
  readonly detail?: string;
  /** The first frame that can be to blame. */
  readonly from?: number;
}

/** For reading values in a frame of the faulting thread. */
export function contextOf({ dump, frames }: Evidence, level = 0): Context {
  return { debuggee: dump, frame: frames.at(level), threadId: dump.faultingThread.id, readOnly: true };
}

/** The function, or else the place in the module's file. */
export function labelOf({ name, module, pc }: Frame): string {
  return name ?? (module ? `${module.name}+${hex(pc - module.bias)}` : hex(pc));
}

/** `parse (input.c:12)` */
export function withPosition(label: string, position: Frame['position']): string {
  return label + (position ? ` (${posix.basename(position.path)}:${position.line})` : '');
}

export const placeOf = (frame: Frame) => withPosition(labelOf(frame), frame.position);

export function spOf({ registers }: Frame): bigint | undefined {
  const sp = readInteger(registers, registers.description.sp);
  return sp instanceof Unknown ? undefined : sp;
}

export function regionAt({ dump }: Evidence, address: bigint): MemoryRegion | undefined {
  return rangeAt(dump.regions(), address);
}
