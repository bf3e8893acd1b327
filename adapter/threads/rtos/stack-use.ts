// How much of its stack a task has used: now by its stack pointer, and at most by the fill that it has written over.
import { counted, hex } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { StackUse } from '../runtime';
import type { TaskStack } from './kernel';

/** So much fill at the limit of one stack shows that the kernel fills them all. */
const PROOF_OF_FILL = 16;
const MARK_SIZE = 4;
const CHUNK_SIZE = 256;
const MAX_SCANNED = 1 << 20;

export interface Overrun {
  /** How far the stack pointer is past the limit, if it still is. */
  readonly depth?: number;
  readonly evidence: readonly string[];
}

const fillStart = ({ start, sentinel }: TaskStack) => (sentinel === undefined ? start : start + BigInt(MARK_SIZE));

/** The stacks of one kernel at one stop. */
export class StackGauge {
  private readonly isFilled: boolean;

  constructor(
    private readonly memory: Memory,
    private readonly fill: number,
    stacks: readonly TaskStack[],
  ) {
    this.isFilled = stacks.some((stack) => this.fillAt(fillStart(stack), PROOF_OF_FILL) === PROOF_OF_FILL);
  }

  use(stack: TaskStack, sp: bigint | undefined): StackUse {
    const { start, end } = stack;
    const size = end !== undefined && end > start ? Number(end - start) : undefined;
    const used = end !== undefined && sp !== undefined && sp <= end ? Number(end - sp) : undefined;
    const filled = this.isFilled ? this.fillAt(fillStart(stack), Math.min(size ?? Infinity, MAX_SCANNED)) : undefined;
    if (filled === undefined) return { size, used };
    // A frame may have room that it has not written to.
    const neverUsed = Math.max(0, Math.min(filled, sp === undefined ? Infinity : Number(sp - start)));
    const mostUsed = size === undefined ? undefined : Math.max(size - neverUsed, used ?? 0);
    return { size, used, mostUsed, neverUsed };
  }

  /** `lowest` is the lowest address that the task is known to be using. */
  overrun(stack: TaskStack, lowest: bigint | undefined): Overrun | undefined {
    const { start, sentinel } = stack;
    const depth = lowest !== undefined && lowest < start ? Number(start - lowest) : undefined;
    const evidence = [];
    if (depth !== undefined)
      evidence.push(`Its stack pointer is ${counted(depth, 'byte')} below ${hex(start)}, where its stack ends.`);
    const mark = readUnsigned(this.memory, start, MARK_SIZE);
    const expected = sentinel ?? (this.isFilled ? BigInt(this.fill) * 0x01010101n : undefined);
    if (expected !== undefined && !(mark instanceof Unknown) && mark !== expected)
      evidence.push(
        `The last word of its stack, at ${hex(start)}, is ${hex(mark)}. The kernel put ${hex(expected)} there.`,
      );
    return evidence.length > 0 ? { depth, evidence } : undefined;
  }

  /** How many bytes from `address` on are fill. Nothing if memory runs out first. */
  private fillAt(address: bigint, limit: number): number | undefined {
    for (let count = 0; count < limit;) {
      const bytes = this.memory.read(address + BigInt(count), Math.min(CHUNK_SIZE, limit - count));
      if (bytes.length === 0) return undefined;
      const other = bytes.findIndex((byte) => byte !== this.fill);
      if (other >= 0) return count + other;
      count += bytes.length;
    }
    return limit;
  }
}
