// Finds where a handler gives up, by following its branches and direct calls.
import type { StackStep } from './code-paths';

const MAX_INSTRUCTIONS = 4000;
const MAX_CALL_DEPTH = 3;
const LONGEST_LOOP = 64n;

export interface FlowReader {
  stepAt(address: bigint): StackStep | undefined;
  /** Of the call that ends at this address, if it is a direct one. */
  calleeBefore(address: bigint): bigint | undefined;
}

export interface DeadEnds {
  /** False only if every path of the handler's own ends in a loop. */
  readonly mayReturn: boolean;
  /** The starts of loops that have no way out, in it or in what it calls, the nearest first. */
  readonly loops: readonly bigint[];
}

/** Whether straight code leads from `start` to the jump that goes back to it. */
function isEndless(reader: FlowReader, start: bigint, jump: bigint): boolean {
  if (start > jump || jump - start > LONGEST_LOOP) return false;
  let address = start;
  while (address < jump) {
    const step = reader.stepAt(address);
    if (!step || step.target !== undefined || step.flow === 'stop' || step.flow === 'return') return false;
    address += BigInt(step.size);
  }
  return address === jump;
}

export function deadEndsOf(reader: FlowReader, handler: bigint): DeadEnds {
  const seen = new Set<bigint>();
  const loops = new Set<bigint>();
  const pending = [{ address: handler, depth: 0 }];
  const called: typeof pending = [];
  let mayReturn = false;
  while (seen.size < MAX_INSTRUCTIONS) {
    const next = pending.pop() ?? called.shift();
    if (!next) break;
    const { address, depth } = next;
    if (seen.has(address)) continue;
    seen.add(address);
    const step = reader.stepAt(address);
    const leaves = !step || step.flow === 'return' || (step.flow === 'stop' && step.target === undefined);
    if (leaves && depth === 0) mayReturn = true;
    if (leaves) continue;
    const { flow, target, size } = step;
    const onward = address + BigInt(size);
    if (target !== undefined) pending.push({ address: target, depth });
    if (flow !== 'stop') pending.push({ address: onward, depth });
    else if (target !== undefined && isEndless(reader, target, address)) loops.add(target);
    const callee = flow === 'call' && depth < MAX_CALL_DEPTH ? reader.calleeBefore(onward) : undefined;
    if (callee !== undefined) called.push({ address: callee, depth: depth + 1 });
  }
  return { mayReturn: mayReturn || pending.some(({ depth }) => depth === 0), loops: [...loops] };
}

/** A reader from a CPU's `FrameRules.callBefore`. */
export const directCallee = (target: bigint | 'indirect' | undefined): bigint | undefined =>
  typeof target === 'bigint' ? target : undefined;
