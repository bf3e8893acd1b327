import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../base/errors';
import { printable } from '../base/text';
import { isOwnFrame } from '../threads/own-frames';
import { type ListedThread, titleOf } from '../threads/runtime';
import { findLevel } from './landing';
import type { TargetView } from './target-view';

/** Each label unwinds a thread, and the editor shows no stack until it has them all. */
const MOST_THREADS_UNWOUND = 64;

export const threadLabel = (id: number, name?: string) => (name ? `${printable(name)} (${id})` : `Thread ${id}`);

/** The id of a task that is switched out is one that we made up. */
export function listedLabel(thread: ListedThread): string {
  const title = titleOf(thread);
  return title && thread.isSwitchedOut ? printable(title) : threadLabel(thread.id, title);
}

function ownFunctionOf(view: TargetView, threadId: number): string | undefined {
  try {
    const stack = view.stopped.stacks.of(threadId);
    const level = findLevel(stack, isOwnFrame);
    const frame = level === undefined ? undefined : stack.frame(level);
    return frame?.name && `${frame.name}${frame.isGuess ? ' [guessed]' : ''}`;
  } catch (error) {
    // The thread's own stack says why.
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** While the target is stopped, a thread with no name goes by the innermost of the program's own functions. */
export function labelledThreads(view: TargetView): DebugProtocol.Thread[] {
  if (view.control && !view.control.isStopped) return view.threads;
  const anonymous = new Map(
    view.stopped.stacks.threads().flatMap((each) => (each.isAnonymous ? [[each.id, each]] : [])),
  );
  return view.threads.map((thread, index) => {
    const { id, name } = thread;
    const task = index < MOST_THREADS_UNWOUND ? anonymous.get(id) : undefined;
    const place = task && ownFunctionOf(view, id);
    if (task && place) return { id, name: listedLabel({ ...task, state: `${task.state} in ${place}` }) };
    if (index >= MOST_THREADS_UNWOUND || name !== threadLabel(id)) return thread;
    return { id, name: threadLabel(id, ownFunctionOf(view, id)) };
  });
}
