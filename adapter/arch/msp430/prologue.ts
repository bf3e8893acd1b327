import type { AddressRange } from '../../base/search';
import type { Memory } from '../../binary/memory';
import { decode, MAX_INSTRUCTION_SIZE } from './decode';
import { flowOf, type Instruction, type Isa, SP } from './isa';
import { isSum, SymbolicState } from './symbolic';

/** Instructions visited in one function, each a few times. The largest real ones have a few thousand. */
const MAX_ANALYSIS_STEPS = 50_000;
/** Instructions visited on the way to a return, which is looked for anew at each stop. */
const MAX_SEARCH_STEPS = 4096;

export function instructionAt(isa: Isa, memory: Memory, address: number): Instruction | undefined {
  return decode(isa, address, memory.read(BigInt(address), MAX_INSTRUCTION_SIZE));
}

/** Where control can go within the same frame. A call comes back. */
function successors(instruction: Instruction): number[] {
  const flow = flowOf(instruction);
  const next = instruction.address + instruction.size;
  if (flow.kind === 'branch') return [next, flow.target];
  if (flow.kind === 'jump') return flow.target === undefined ? [] : [flow.target];
  return flow.kind === 'return' ? [] : [next];
}

export interface FunctionAnalysis {
  /** Before each instruction, in terms of the registers at the function's entry. */
  readonly states: ReadonlyMap<number, SymbolicState>;
  /** One of its return instructions, if it has any. */
  readonly exit?: Instruction;
}

/**
 * Follows every path from a function's entry, so that the answer is as good in an epilogue as in the body.
 * Returns nothing for code that takes more off the stack than it put there: that label is not a function's entry.
 */
export function analyseFunction(isa: Isa, memory: Memory, range: AddressRange): FunctionAnalysis | undefined {
  const [start, end] = [Number(range.start), Number(range.end)];
  const states = new Map<number, SymbolicState>();
  const instructions = new Map<number, Instruction>();
  let steps = 0;

  const explore = (entry: number, initial: SymbolicState): void => {
    const pending: [number, SymbolicState][] = [[entry, initial]];
    for (; steps < MAX_ANALYSIS_STEPS; steps++) {
      const item = pending.pop();
      if (!item) break;
      const [address, arriving] = item;
      const state = states.get(address)?.meet(arriving) ?? arriving;
      if (state === states.get(address) || address < start || address > end) continue;
      states.set(address, state);
      const instruction =
        address < end ? (instructions.get(address) ?? instructionAt(isa, memory, address)) : undefined;
      if (!instruction) continue;
      instructions.set(address, instruction);
      const after = state.after(instruction);
      for (const next of successors(instruction)) pending.push([next, after]);
    }
  };
  explore(start, new SymbolicState());

  // The cases of a `switch` are reached through a table: take what no path reached as targets of the computed jump.
  const computedJump = [...instructions.values()].find(
    (one) => flowOf(one).kind === 'jump' && successors(one).length === 0,
  );
  const atJump = computedJump && states.get(computedJump.address);
  for (let address = start; atJump && address < end; address += instructions.get(address)?.size ?? 2) {
    if (steps >= MAX_ANALYSIS_STEPS) return undefined;
    if (!states.has(address)) explore(address, atJump);
  }

  const exits = [...instructions.values()].filter((instruction) => flowOf(instruction).kind === 'return');
  const depthAt = (address: number): number => {
    const sp = states.get(address)?.registers[SP];
    return isSum(sp) && sp.register === SP ? -sp.offset : 0;
  };
  const isBalanced =
    [...states.keys()].every((address) => depthAt(address) >= 0) &&
    exits.every(({ address }) => depthAt(address) === 0);
  return isBalanced && steps < MAX_ANALYSIS_STEPS ? { states, exit: exits.at(0) } : undefined;
}

export interface Return {
  /** After the return instruction, in terms of the registers where the search began. */
  readonly state: SymbolicState;
  readonly exit: Instruction;
  /** The way there passes a call, which may never come back. */
  readonly passesCall: boolean;
}

/** Runs ahead from `pc` to a return, which needs no symbols. It prefers a way without calls. */
export function findReturn(isa: Isa, memory: Memory, pc: number): Return | undefined {
  const seen = new Set<number>();
  const pending = [{ address: pc, state: new SymbolicState(), passesCall: false }];
  while (seen.size < MAX_SEARCH_STEPS) {
    const item = pending.pop();
    if (!item) break;
    const instruction = seen.has(item.address) ? undefined : instructionAt(isa, memory, item.address);
    if (!instruction) continue;
    seen.add(item.address);
    const state = item.state.after(instruction);
    if (flowOf(instruction).kind === 'return') return { state, exit: instruction, passesCall: item.passesCall };
    const isCall = instruction.kind === 'call';
    for (const address of successors(instruction)) {
      pending[isCall ? 'unshift' : 'push']({ address, state, passesCall: item.passesCall || isCall });
    }
  }
  return undefined;
}

/** Each `RETI` and computed jump that can be reached from `pc`. None for code that was called, which has a `RET`. */
export function handlerExits(isa: Isa, memory: Memory, pc: number): number[] {
  const exits: number[] = [];
  const reached = new Set([pc]);
  for (const address of reached) {
    const instruction = reached.size < MAX_SEARCH_STEPS ? instructionAt(isa, memory, address) : undefined;
    if (!instruction) continue;
    if (flowOf(instruction).kind === 'return' && instruction.kind !== 'reti') return [];
    const following = successors(instruction);
    if (following.length === 0) exits.push(address);
    for (const next of following) reached.add(next);
  }
  return exits;
}

export function transfersControl(isa: Isa, code: Uint8Array): boolean {
  for (let at = 0; at < code.length;) {
    const instruction = decode(isa, at, code.subarray(at, at + MAX_INSTRUCTION_SIZE));
    if (!instruction || flowOf(instruction).kind !== 'next') return true;
    at += instruction.size;
  }
  return false;
}
