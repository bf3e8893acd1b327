// Unwinds code that has no tables by a path from the function's entry to the PC or, with no symbol to give the entry,
// from the PC to a return.
import { lazy } from '../../base/lazy';
import type { AddressRange } from '../../base/search';
import { attempt, Unknown } from '../../base/unknown';
import { readInteger } from '../../registers/register-values';
import type { Caller, FindCaller, FrameView, Saved } from '../frames';
import {
  after,
  type CodeReader,
  isInProbeLoop,
  LOSING_SP,
  type Pointer,
  reachable,
  startingState,
  type State,
} from './code-paths';
import { registerOf } from './frame-helpers';

function fromEntry(reader: CodeReader, view: FrameView): FindCaller | undefined {
  const code = view.function();
  // The cold part of a function has a symbol too, and is entered with a frame.
  return !code || code.name.includes('.cold') ? undefined : fromStartOf(code, reader, view);
}

/** Takes `code` to be the frame's function. Nothing when no path leads from its start to the PC. */
export function fromStartOf(code: AddressRange, reader: CodeReader, view: FrameView): FindCaller | undefined {
  const goal = view.isInCall ? view.pc - 1n : view.pc;
  for (const { address, step, before } of reachable(reader, view, code.start, startingState(['sp']), code.end)) {
    if (goal < address || goal >= address + BigInt(step.size)) continue;
    const state = isInProbeLoop(reader, view) ? after(before, LOSING_SP, reader) : before;
    // The path that was found may be one that passes the `alloca` by.
    const hasFramePointer = reader.framePointers.some((name) => before.pointers.has(name) && before.stored.has(name));
    const mayHaveGrown = hasFramePointer && variesSp(reader, view, code);
    return (frame) => callerSinceEntry(reader, frame, state, mayHaveGrown);
  }
  return undefined;
}

/** Whether a function's `sp` can lie at different depths at one instruction. */
function variesSp(reader: CodeReader, view: FrameView, { start, end }: AddressRange): boolean {
  const depths = new Map<bigint, number>();
  for (const { address, step, state } of reachable(reader, view, start, startingState(['sp']), end)) {
    const depth = state.pointers.get('sp')?.offset;
    if (depth === undefined) return true;
    for (const next of [step.target, step.flow ? undefined : address + BigInt(step.size)]) {
      if (next === undefined || next < start || next >= end) continue;
      if ((depths.get(next) ?? depth) !== depth) return true;
      depths.set(next, depth);
    }
  }
  return false;
}

function callerSinceEntry(
  reader: CodeReader,
  frame: FrameView,
  state: State,
  mayHaveGrown: boolean,
): Caller | undefined {
  const { pointers, stored, loaded } = state;
  const { linkRegister, framePointers, preserved } = reader;
  // Only a function that moves sp by a varying amount is sure to keep a frame pointer.
  const anchor = (mayHaveGrown ? [...framePointers, 'sp'] : ['sp', ...framePointers]).find(
    (name) => pointers.has(name) && !(readInteger(frame.registers, name) instanceof Unknown),
  );
  const isSpFixed = pointers.has('sp');
  if (!anchor || (anchor !== 'sp' && isSpFixed && !stored.has(anchor))) return undefined;
  const entrySp = registerOf(frame, anchor) - BigInt(pointers.get(anchor)?.offset ?? 0);
  const origin = (name: string): Saved => {
    const offset = stored.get(name)?.offset;
    if (offset === undefined) return loaded.has(name) ? Unknown.notSaved : { register: name };
    // A slot under sp is either popped or in the red zone.
    const isPopped = offset < (pointers.get('sp')?.offset ?? -Infinity) && loaded.get(name)?.offset === offset;
    return isPopped ? { register: name } : { address: entrySp + BigInt(offset) };
  };
  const touched = preserved.filter((name) => stored.has(name) || loaded.has(name));
  const pc = linkRegister ? origin(linkRegister) : { address: entrySp };
  if (pc instanceof Unknown) return undefined;
  const saved = { ...Object.fromEntries(touched.map((name) => [name, origin(name)])), pc };
  return { cfa: linkRegister ? entrySp : entrySp + BigInt(frame.memory.wordSize), saved };
}

function toReturn(reader: CodeReader, view: FrameView): FindCaller | undefined {
  const first = { ...startingState(['sp', ...reader.framePointers]), passesCall: view.isInCall };
  for (const { step, state } of reachable(reader, view, view.pc, first)) {
    const sp = state.pointers.get('sp');
    const link = state.loaded.has('pc') ? 'pc' : reader.linkRegister;
    const hasLink = link !== undefined && (state.loaded.has(link) ? state.loaded.get(link) : !view.isInCall);
    if (step.flow === 'return' && sp && hasLink) return (frame) => callerAtReturn(reader, frame, state, sp, link);
  }
  return undefined;
}

export function callerAtReturn(reader: CodeReader, frame: FrameView, state: State, sp: Pointer, link: string): Caller {
  const addressOf = ({ base, offset }: Pointer) => registerOf(frame, base) + BigInt(offset);
  const origin = (name: string): Saved => {
    const place = state.loaded.get(name);
    if (!place) return state.loaded.has(name) ? Unknown.notSaved : { register: name };
    // What the path itself stores and loads back is still in its register.
    const address = attempt(() => addressOf(place));
    if (address === undefined) return Unknown.notSaved;
    const [register] = [...state.stored].find(([, slot]) => attempt(() => addressOf(slot)) === address) ?? [];
    return register ? { register } : { address };
  };
  const saved = Object.fromEntries(reader.preserved.map((name) => [name, origin(name)]));
  return { cfa: addressOf(sp), saved: { ...saved, pc: origin(link) }, guessed: state.passesCall };
}

/** `FrameRules.analysePrologue` */
export function codeAnalysis(reader: CodeReader): FindCaller {
  const bySite = new WeakMap<object, { entry?: FindCaller; exit: () => FindCaller | undefined }>();
  return (frame) => {
    const ways = bySite.get(frame.site) ?? {
      entry: fromEntry(reader, frame),
      exit: lazy(() => toReturn(reader, frame)),
    };
    bySite.set(frame.site, ways);
    return ways.entry?.(frame) ?? ways.exit()?.(frame);
  };
}
