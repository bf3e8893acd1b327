// What LLVM's machine outliner (`-Oz`) makes of instructions that several functions have in common: a run with no branch
// in it, whose unwind tables say that it was called in the usual way, whether or not it was.
import type { AddressRange } from '../../base/search';
import { type Caller, type FrameView, isOutlined } from '../frames';
import { callerAtReturn } from './code-analysis';
import { after, type CodeReader, reachable, startingState, type State } from './code-paths';

const MAX_OUTLINED_INSTRUCTIONS = 1024;

/** Follows straight code from `start` to `end`, or to the instruction that leaves it. */
export function followRun(
  reader: CodeReader,
  frame: FrameView,
  start: bigint,
  end?: bigint,
): { readonly last: bigint; readonly state: State } | undefined {
  let state = startingState(['sp', ...reader.framePointers]);
  for (let address = start, count = 0; count < MAX_OUTLINED_INSTRUCTIONS; count++) {
    if (address === end) return { last: address, state };
    const step = reader.stepAt(address, frame);
    if (!step || (step.target !== undefined && !step.flow)) return undefined;
    state = after(state, step, reader);
    if (step.flow === 'return' || step.flow === 'stop') return end === undefined ? { last: address, state } : undefined;
    address += BigInt(step.size);
  }
  return undefined;
}

/** The end of a function can be outlined with its epilogue, and then starts with that function's frame in place. */
export function callerOfOutlinedEpilogue(reader: CodeReader, frame: FrameView): Caller | undefined {
  const state = isOutlined(frame.function()) ? followRun(reader, frame, frame.pc)?.state : undefined;
  const sp = state?.pointers.get('sp');
  const link = state?.loaded.has('pc') ? 'pc' : reader.linkRegister;
  if (!state || !sp || !link || (sp.base === 'sp' && sp.offset === 0)) return undefined;
  const hasLink = state.loaded.has(link) ? state.loaded.get(link) !== undefined : !frame.isInCall;
  return hasLink ? callerAtReturn(reader, frame, { ...state, passesCall: false }, sp, link) : undefined;
}

/** `FrameRules.jumpsTo` */
export function jumpFinder(reader: CodeReader) {
  return (frame: FrameView, { start, end }: AddressRange, target: bigint): bigint[] =>
    [...reachable(reader, frame, start, startingState(['sp']), end)]
      .filter(({ step }) => step.target === target)
      .map(({ address }) => address);
}
