// The frame of a thread that the editor is to open. DAP cannot name one: editors take the first that has a source and
// is not subtle, so the frames above it are marked, and it is always given something to open.
import type * as Diagnosis from '../report/diagnosis';
import type { Crashed } from '../report/evidence';
import type { Signal } from '../targets/target';
import { FRAMES_EXAMINED, isOwnFrame } from '../threads/own-frames';
import type { Frame } from '../unwind/frame';
import type { Stack } from '../unwind/stack';
import type { TargetView } from './target-view';

/** After these the user wants to see where the thread stands, even in a system header. */
const CHOSEN_STOPS = ['entry', 'step', 'breakpoint', 'history'];

/** Unwinds no further than it must. */
export function findLevel(stack: Stack, isWanted: (frame: Frame) => boolean, from = 0): number | undefined {
  for (let level = from; level < FRAMES_EXAMINED; level++) {
    const frame = stack.frame(level);
    if (!frame) break;
    if (isWanted(frame)) return level;
  }
  return undefined;
}

export function crashOf(view: TargetView, threadId: number, signal: Signal | undefined): Crashed {
  const { target, stacks } = view.anyTime;
  const { architecture, process, memory, modules } = target;
  const faultingThread = stacks.thread(threadId);
  const [regions, threads] = [() => target.regions(), () => target.threads()];
  const memoryTags = () => target.memoryTags?.();
  return { architecture, process, memory, modules, regions, threads, memoryTags, faultingThread, signal };
}

/** The diagnosis blames the innermost of the program's own frames, except after a wild jump and in a handler. */
function needsDiagnosis(stack: Stack, signal: Signal | undefined): boolean {
  const { top } = stack;
  if (!top?.module) return true;
  if (signal?.address !== undefined) return signal.address === top.pc;
  return findLevel(stack, ({ kind }) => kind === 'signal') !== undefined;
}

function levelOfInterest(view: TargetView, threadId: number, stack: Stack): number {
  const pause = view.pause?.threadId === threadId ? view.pause : undefined;
  if (pause && CHOSEN_STOPS.includes(pause.reason)) return 0;
  if (pause?.reason === 'exception' && needsDiagnosis(stack, pause.signal)) {
    const { blamedLevel } = require('../report/diagnosis') as typeof Diagnosis;
    return blamedLevel(crashOf(view, threadId, pause.signal), stack) ?? 0;
  }
  return findLevel(stack, isOwnFrame) ?? 0;
}

/** For a crash, the frame that the overview blames. Code with no line information yields to a caller with source. */
export function landingLevel(view: TargetView, threadId: number): number {
  const chosen = view.chosenLevels.get(threadId);
  if (chosen !== undefined) return chosen;
  const { stacks, sources } = view.anyTime;
  const stack = stacks.of(threadId);
  const level = levelOfInterest(view, threadId, stack);
  if (stack.frame(level)?.position) return level;
  const hasSource = ({ position, module }: Frame) => !!position && !!sources.find(position.path, module?.buildId);
  return findLevel(stack, (frame) => isOwnFrame(frame) && hasSource(frame), level) ?? level;
}
