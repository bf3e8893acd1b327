import type {
  CrashReport,
  ReportedFrame,
  ReportedStack,
  ReportedThread,
  ThreadGroup,
} from '../../../adapter/dap/messages';
import { type Child, classes, h } from '../shared/dom';
import { counted, disclosure, fileName, link, notice, section, type Send, table } from './elements';

const MOST_THREADS_NAMED = 200;
const FRAMES_IN_SUMMARY = 4;

const KIND_LABELS = { ordinary: undefined, inlined: 'inlined', signal: 'signal frame', 'tail-call': 'tail call' };

export function sourceLink({ source }: ReportedFrame, send: Send): Child {
  if (!source) return undefined;
  const { path, localPath, line } = source;
  const text = `${fileName(path)}:${line}`;
  if (localPath)
    return link(text, localPath, () => send({ type: 'openSource', path: localPath, line: Math.max(line, 1) }));
  const missing = link(text, `${path} is not on this machine. Locate it…`, () =>
    send({ type: 'locate', wanted: { what: 'source', path } }),
  );
  missing.classList.add('absent');
  return missing;
}

export function frameName({ function: name, module, moduleAddress, address }: ReportedFrame): string {
  return name ?? (module && moduleAddress ? `${module}+${moduleAddress}` : address);
}

/** What sort of frame it is, and what is in doubt about it. */
export function frameTags(frame: ReportedFrame): Child[] {
  const kind = KIND_LABELS[frame.kind];
  return [
    kind && h('span', { class: 'tag' }, kind),
    frame.guessed && h('span', { class: 'tag', title: 'Found without unwind tables, so it may be wrong' }, 'guessed'),
    frame.alternatives &&
      h('span', { class: 'tag', title: `The same code is also ${frame.alternatives.join(', ')}` }, 'may be another'),
    frame.lineUnknown &&
      h('span', { class: 'tag', title: 'Folded into another function, so this is its first line' }, 'line unknown'),
  ];
}

function frameRow(frame: ReportedFrame, blamed: boolean, send: Send): HTMLElement {
  return h(
    'tr',
    { class: classes('frame', blamed && 'blamed', !frame.source && 'sourceless') },
    h('td', { class: 'index code quiet' }, String(frame.index)),
    h('td', { class: 'wide' }, h('span', { class: 'function code' }, frameName(frame)), ...frameTags(frame)),
    h('td', {}, sourceLink(frame, send)),
    h('td', { class: 'quiet optional' }, frame.module),
    h('td', { class: 'code quiet optional number' }, frame.address),
  );
}

/** A recursion is drawn as its first and last frames. */
function isInsideRecursion(frames: readonly ReportedFrame[], position: number): boolean {
  const around = frames.slice(Math.max(position - 1, 0), position + 2);
  const { address, function: name } = frames[position];
  return around.length === 3 && around.every((frame) => frame.address === address && frame.function === name);
}

export function stackTable(
  { frames, problem }: ReportedStack,
  label: string,
  send: Send,
  blamed?: ReportedFrame,
): Child[] {
  const shown = frames.filter((frame, position) => frame === blamed || !isInsideRecursion(frames, position));
  const rows = shown.flatMap((frame, position) => {
    const skipped = position > 0 ? frame.index - shown[position - 1].index - 1 : 0;
    const gap = h('tr', {}, h('td'), h('td', { colspan: 4, class: 'quiet' }, `… ${counted(skipped, 'more frame')}`));
    return [...(skipped > 0 ? [gap] : []), frameRow(frame, frame === blamed, send)];
  });
  const headings = ['Frame', 'Function', 'Source', 'Module', 'Address'];
  return [table(label, headings, rows, false), problem && notice('info', `The stack ends here: ${problem}.`)];
}

export const threadName = ({ id, name }: ReportedThread) => (name ? `${id} (${name})` : String(id));

export function faultingStack({ faultingThread, cause }: CrashReport, send: Send): HTMLElement {
  const { stack } = faultingThread;
  const title = cause.kind === 'no-signal' ? 'Stack' : 'Faulting Stack';
  const note = `Thread ${threadName(faultingThread)} · ${counted(stack.depth, 'frame')}`;
  return section('stack', title, note, true, () => stackTable(stack, title, send, stack.frames[cause.frame ?? -1]));
}

function groupRow({ threads, stack }: ThreadGroup, index: number, send: Send): HTMLElement {
  // The program's own functions tell groups apart better than the system calls that they wait in.
  const own = stack.frames.filter(({ source }) => source?.localPath);
  const names = (own.length > 0 ? own : stack.frames).map((frame) => frame.function ?? frame.module ?? frame.address);
  const path = names.filter((name, position) => name !== names[position - 1]).slice(0, FRAMES_IN_SUMMARY);
  const label = counted(threads.length, 'thread');
  const summary = [
    h('span', { class: 'badge' }, label),
    h('span', { class: 'code path' }, path.join(' ← ')),
    h('span', { class: 'quiet' }, counted(stack.depth, 'frame')),
  ];
  const unnamed = threads.length - MOST_THREADS_NAMED;
  const ids =
    threads.slice(0, MOST_THREADS_NAMED).map(threadName).join(', ') + (unnamed > 0 ? ` and ${unnamed} more` : '');
  return disclosure(`group-${index}`, false, summary, () => [
    h('p', { class: 'quiet ids' }, `${threads.length === 1 ? 'Thread' : 'Threads'} ${ids}`),
    ...stackTable(stack, `The stack of ${label}`, send),
  ]);
}

export function otherThreads({ threadGroups }: CrashReport, send: Send): Child {
  const count = threadGroups.reduce((total, { threads }) => total + threads.length, 0);
  const note = `${counted(count, 'thread')} · ${counted(threadGroups.length, 'distinct stack')}`;
  const rows = () => threadGroups.map((group, index) => groupRow(group, index, send));
  return count > 0 && section('threads', 'Other Threads', note, false, rows);
}
