// What the client is told when the target stops.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../base/errors';
import { hex, printable } from '../base/text';
import type { Pause } from '../control/halt';
import type { Signal } from '../targets/target';
import { crashOf, landingLevel } from './landing';
import type { TargetView } from './target-view';
import { listedLabel } from './thread-labels';

export function describeSignal({ name, meaning }: Signal): string {
  return `${name} (${meaning})`;
}

function signalDetails({ meaning, code, address, sender }: Signal): string {
  const phrases = [
    meaning,
    code && `: ${code.meaning ?? 'code'} (${code.name ?? code.number})`,
    address !== undefined && `, at address ${hex(address)}`,
    sender !== undefined && `, sent by process ${sender}`,
  ];
  return phrases.filter(Boolean).join('');
}

export function announceThreads(view: TargetView): void {
  const { connection } = view.client;
  const before = new Set(view.threads.map(({ id }) => id));
  // A core has the faulting thread first, and the others in no useful order.
  const all = view.anyTime.stacks.threads();
  const [first, ...others] = all.filter((thread) => !thread.isSwitchedOut);
  const ordered = [first, ...others.sort((a, b) => a.id - b.id), ...all.filter((thread) => thread.isSwitchedOut)];
  view.threads = (first ? ordered : all).map((thread) => ({ id: thread.id, name: listedLabel(thread) }));
  for (const { id } of view.threads) {
    if (!before.delete(id)) connection.notify<DebugProtocol.ThreadEvent>('thread', { reason: 'started', threadId: id });
  }
  for (const threadId of before) connection.notify<DebugProtocol.ThreadEvent>('thread', { reason: 'exited', threadId });
}

/** VS Code does not select the top frame if it has to wait long for it, so the slow part is done before it asks. */
function prepareFirstFrames(view: TargetView, threadId: number): void {
  // The stack and the source finder remember what this search finds.
  const frame = view.anyTime.stacks.of(threadId).frame(landingLevel(view, threadId));
  if (frame?.position) view.anyTime.sources.find(frame.position.path, frame.module?.buildId);
}

export function announcePause(view: TargetView, pause: Pause): void {
  const { connection, reporter } = view.client;
  const { reason, threadId, signal, breakpointIds } = pause;
  const description = signal ? describeSignal(signal) : pause.description && printable(pause.description);
  view.pause = pause;
  view.references.clear();
  announceThreads(view);
  prepareFirstFrames(view, threadId);
  if (description && (reason === 'history' || reason === 'data breakpoint')) reporter.print(`${description}.\n`);
  connection.notify<DebugProtocol.StoppedEvent>('stopped', {
    reason: reason === 'history' ? 'step' : reason,
    threadId,
    description,
    text: signal ? `${signal.name}: ${signalDetails(signal)}` : description,
    hitBreakpointIds: breakpointIds && [...breakpointIds],
    allThreadsStopped: true,
  });
}

export async function exceptionInfo(
  view: TargetView,
  threadId: number,
): Promise<DebugProtocol.ExceptionInfoResponse['body']> {
  const { pause } = view;
  if (pause?.reason !== 'exception' || pause.threadId !== threadId) {
    throw new UserError(`Thread ${threadId} did not stop because of a signal.`);
  }
  const { signal, description = '', exceptionId = 'Stopped', isFault } = pause;
  if (!signal && !isFault)
    return { exceptionId: printable(exceptionId), description: printable(description), breakMode: 'always' };
  const { causeOf } = await import('../report/diagnosis');
  const stack = view.stopped.stacks.whole(threadId);
  const cause = await causeOf(crashOf(view, threadId, signal), stack);
  const findings = (cause.findings ?? []).flatMap(({ summary, evidence }) => [
    summary,
    ...evidence.map((fact) => `  - ${fact}`),
  ]);
  const lines = [cause.summary, ...findings, ...(signal ? [signalDetails(signal)] : [])].map(printable);
  return { exceptionId: signal?.name ?? exceptionId, description: lines.join('\n'), breakMode: 'always' };
}
