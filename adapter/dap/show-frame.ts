// DAP has no request that selects a frame. An editor does select the thread that stops, in the frame that is its to open.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../base/errors';
import { describeSignal } from './stops';
import type { TargetView } from './target-view';

export function showFrame(view: TargetView, threadId: number, level: number | undefined): void {
  if (view.control) throw new UserError('A frame can be chosen in this way only in a dump.');
  if (level !== undefined && !(Number.isInteger(level) && level >= 0))
    throw new UserError('"level" must be a whole number, from 0.');
  view.frameAt({ threadId, level: level ?? 0 });
  if (level === undefined) view.chosenLevels.delete(threadId);
  else view.chosenLevels.set(threadId, level);
  // VS Code draws a stack again only if its frames have new ids.
  view.references.clear();
  const pause = view.pause?.threadId === threadId ? view.pause : undefined;
  view.client.connection.notify<DebugProtocol.StoppedEvent>('stopped', {
    reason: pause?.reason ?? 'pause',
    threadId,
    description: pause?.signal ? describeSignal(pause.signal) : 'Paused',
    allThreadsStopped: true,
  });
}
