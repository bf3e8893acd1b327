// The instructions of the function that a thread is in.
import type { CallTarget } from '../arch/frames';
import type { Die } from '../dwarf/die';
import { Disassembler, type Instruction } from '../disassembly/disassembler';
import type { Target } from '../targets/target';

const MAX_INSTRUCTIONS = 100_000;
const BATCH = 64;

const knownCalls = new WeakMap<Die, bigint[]>();

export async function instructionsOf(target: Target, subprogram: Die): Promise<Instruction[]> {
  const disassembler = await Disassembler.load(target);
  const found: Instruction[] = [];
  for (const { start, end } of subprogram.ranges()) {
    for (let next = start; next < end && found.length < MAX_INSTRUCTIONS;) {
      const batch = disassembler.instructions(next, 0, BATCH);
      found.push(...batch.filter(({ address, kind }) => address < end && kind === 'code'));
      next = batch[BATCH - 1].address + BigInt(batch[BATCH - 1].size);
    }
  }
  return found;
}

/** The addresses of a function's calls. */
export async function callsIn(target: Target, subprogram: Die): Promise<bigint[]> {
  const known = knownCalls.get(subprogram);
  if (known) return known;
  const instructions = await instructionsOf(target, subprogram);
  const calls = instructions.filter((each) => calleeOf(target, each) !== undefined).map(({ address }) => address);
  knownCalls.set(subprogram, calls);
  return calls;
}

/** Nothing if the instruction is no call. */
export function calleeOf({ architecture, memory, modules }: Target, instruction: Instruction): CallTarget | undefined {
  const { address, size, target } = instruction;
  const symbol = modules.symbolAt(address);
  const modeBits = symbol && architecture.instructions.thumb ? symbol.pointer & 1n : 0n;
  const callee = architecture.frames.callBefore?.((address + BigInt(size)) | modeBits, memory);
  // Where instructions differ in length, the end of any may read as a call.
  if (callee === 'indirect')
    return /^(notrack |bnd )?(call|bl|(c\.)?jalr|bctrl|basr)/.test(instruction.text) ? callee : undefined;
  return callee !== undefined && target !== undefined && (callee | 1n) === (target | 1n) ? target : undefined;
}
