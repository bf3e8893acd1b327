import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../../base/errors';
import { hex, printable } from '../../base/text';
import { labelOf } from '../../report/evidence';
import { isRuntimeFrame } from '../../threads/own-frames';
import { foldingMark } from '../../symbols/function-scopes';
import type { Frame, FrameKind } from '../../unwind/frame';
import type { AdapterState } from '../adapter-state';
import type { Handlers } from '../connection';
import { landingLevel } from '../landing';
import { positionForClient, standInFor } from '../sources';
import { exceptionInfo } from '../stops';
import type { FramePlace, TargetView } from '../target-view';
import { labelledThreads } from '../thread-labels';

const MARKS: Partial<Record<FrameKind, string>> = { inlined: ' [inlined]', 'tail-call': ' [tail call]' };

function nameOf(frame: Frame): string {
  const doubts = `${frame.isGuess ? ' [guessed]' : ''}${foldingMark(frame.scope)}`;
  return printable(`${labelOf(frame)}${MARKS[frame.kind] ?? ''}${doubts}`);
}

/** `depth` is how far the frame is below the one that the editor is to open. */
function describe(view: TargetView, frame: Frame, id: number, depth: number): DebugProtocol.StackFrame {
  const { name, source, line, column, instructionPointerReference, moduleId, isRuntime } = placeOf(view, frame);
  const described: DebugProtocol.StackFrame = { id, name, source, line, column, instructionPointerReference, moduleId };
  if (depth === 0) return source?.path ? described : { ...described, ...standInFor(view, frame) };
  if (depth > 0 && !isRuntime) return described;
  // Most frames of a thread pool end here, and V8 is slow to add a property to a spread copy.
  described.presentationHint = 'subtle';
  described.source = source && Object.assign({}, source, { presentationHint: 'deemphasize' } as const);
  return described;
}

/** VS Code chooses its frame from the second page that it fetches, and takes a longer one than it asked for. */
function pageLength(view: TargetView, { startFrame = 0, levels }: DebugProtocol.StackTraceArguments, landing: number) {
  if (!levels) return Infinity;
  const isChoosing = view.client.features.clientID === 'vscode' && startFrame === 1;
  return isChoosing ? Math.max(levels, landing) : levels;
}

/** Thousands of threads stand in the same few places, so each place is described once. */
function placeOf(view: TargetView, frame: Frame): FramePlace {
  const { scope, pc, kind, isGuess, module } = frame;
  const known = view.places.get(scope);
  if (known?.pc === pc && known.kind === kind && known.isGuess === isGuess) return known;
  const { position } = frame;
  const place = {
    ...{ pc, kind, isGuess, isRuntime: isRuntimeFrame(frame), name: nameOf(frame), line: 0, column: 0 },
    ...(position && positionForClient(view, position, module)),
    instructionPointerReference: hex(pc),
    moduleId: module && view.moduleIdOf(module),
  };
  view.places.set(scope, place);
  return place;
}

function stackTrace(
  view: TargetView,
  args: DebugProtocol.StackTraceArguments,
): DebugProtocol.StackTraceResponse['body'] {
  const { threadId, startFrame = 0 } = args;
  const stack = view.stopped.stacks.of(threadId);
  const landing = landingLevel(view, threadId);
  const count = pageLength(view, args, landing);
  const idAt = (level: number) => view.references.frameId(threadId, level);
  const stackFrames = stack
    .frames(startFrame, count)
    .map((frame, i) => describe(view, frame, idAt(startFrame + i), startFrame + i - landing));
  // One frame more shows whether this page is the last.
  stack.frame(startFrame + count);
  const { end } = stack;
  // Leaving out the total tells the client to ask for more until a page comes back short.
  if (!end) return { stackFrames };
  const { length } = stack.frames();
  if (end.problem && startFrame <= length && stackFrames.length < count) {
    const name = printable(`The stack ends here: ${end.problem}`);
    stackFrames.push({ id: idAt(length), name, line: 0, column: 0, presentationHint: 'label' });
  }
  return { stackFrames, totalFrames: length + (end.problem ? 1 : 0) };
}

export function stackRequests(state: AdapterState): Handlers {
  return {
    threads: (): DebugProtocol.ThreadsResponse['body'] => ({ threads: state.open ? labelledThreads(state.open) : [] }),
    stackTrace: (args: DebugProtocol.StackTraceArguments) => stackTrace(state.view, args),
    exceptionInfo: ({ threadId }: DebugProtocol.ExceptionInfoArguments) => exceptionInfo(state.view, threadId),
    source({ source, sourceReference }: DebugProtocol.SourceArguments): DebugProtocol.SourceResponse['body'] {
      const reference = source?.sourceReference ?? sourceReference;
      if (reference) return { content: state.view.references.texts.get(reference), mimeType: 'text/plain' };
      throw new UserError(`${source?.name ?? 'The file'} is not on this machine. Say where it is with "sourceMap".`);
    },
  };
}
