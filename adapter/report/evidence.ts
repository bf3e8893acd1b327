import { posix } from 'node:path';
import { rangeAt } from '../base/search';
import { hex } from '../base/text';
import type { Instruction } from '../disassembly/disassembler';
import type { Dump, MemoryRegion } from '../targets/target';
import type { Frame } from '../unwind/frame';
import type { Stack } from '../unwind/stack';

/** A dump, or a live target that a signal has stopped. */
export type Crashed = Omit<Dump, 'threads' | 'close'>;

/** What the cause of a crash is worked out from. */
export interface Evidence {
  readonly dump: Crashed;
  /** Of the faulting thread. */
  readonly stack: Stack;
  /** The innermost frames of `stack`. */
  readonly frames: readonly Frame[];
  /** Only for the signals that are about an instruction. */
  readonly instruction?: Instruction;
}

/** The function, or else the place in the module's file. */
export function labelOf({ name, module, pc }: Frame): string {
  return name ?? (module ? `${module.name}+${hex(pc - module.bias)}` : hex(pc));
}

/** `parse (input.c:12)` */
export function placeOf(frame: Frame): string {
  const { position } = frame;
  return labelOf(frame) + (position ? ` (${posix.basename(position.path)}:${position.line})` : '');
}

export function regionAt({ dump }: Evidence, address: bigint): MemoryRegion | undefined {
  return rangeAt(dump.regions(), address);
}
