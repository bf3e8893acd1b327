// What each thread of a program that hangs waits for.
import type { CrashReport, ReportedFrame, ReportedWait, ThreadGroup } from '../../../adapter/dap/messages';
import { type Child, h } from '../shared/dom';
import { counted, paged, prose, section, type Send, table, threadLink } from './elements';
import { frameName, sourceLink } from './stacks';

const MOST_ROWS = 200;
const THREADS_SHOWN = 6;
const SYSTEM_SOURCE = /^\/(usr\/(include|lib|local\/go)|rustc)\/|\/include\/c\+\+\//;

/** The faulting thread's is first. */
export function allGroups({ faultingThread, threadGroups }: CrashReport): ThreadGroup[] {
  return [{ threads: [faultingThread], stack: faultingThread.stack }, ...threadGroups];
}

export function waitsOf({ cause }: CrashReport): ReportedWait[] {
  const all = (cause.findings ?? []).flatMap(({ waits = [] }) => waits);
  return [...new Map(all.map((wait) => [wait.thread, wait])).values()];
}

export function byText<T>(items: readonly T[], textOf: (item: T) => string): [string, T[]][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const text = textOf(item);
    const group = groups.get(text) ?? [];
    group.push(item);
    groups.set(text, group);
  }
  return [...groups];
}

/** Whether a frame is in the program or has its source here, and is not from a system header. */
export function ownFrameTest({ modules }: CrashReport): (frame: ReportedFrame) => boolean {
  const program = modules.find(({ isProgram }) => isProgram)?.name;
  return ({ module, source }) =>
    (source?.localPath !== undefined || (module !== undefined && module === program)) &&
    !SYSTEM_SOURCE.test(source?.path ?? '');
}

/** By thread, the frame that tells best where it stands. */
export function tellingFrames(report: CrashReport): Map<number, ReportedFrame | undefined> {
  const isOwn = ownFrameTest(report);
  return new Map(
    allGroups(report).flatMap(({ threads, stack: { frames } }) => {
      const frame = frames.find((one) => isOwn(one) && one.source) ?? frames.find(isOwn) ?? frames.at(0);
      return threads.map(({ id }) => [id, frame] as const);
    }),
  );
}

function waitRow(waits: readonly ReportedWait[], frame: ReportedFrame | undefined, isDeadlocked: boolean, send: Send) {
  const links = paged(waits, THREADS_SHOWN, 'thread', ({ thread }) => threadLink(String(thread), thread, send));
  return h(
    'tr',
    { class: 'wait' },
    h('td', {}, h('div', { class: 'links' }, ...links)),
    h(
      'td',
      { class: 'wide' },
      ...prose(waits[0].summary),
      isDeadlocked && h('span', { class: 'tag alarm' }, 'deadlock'),
    ),
    h('td', { class: 'code wrapped' }, frame && frameName(frame)),
    h('td', {}, frame && sourceLink(frame, send)),
  );
}

/** Deadlocks come first, then what a thread holds, then other locks, and system calls last. */
export function waitSection(report: CrashReport, send: Send): Child {
  const { findings = [] } = report.cause;
  const finding = findings.find(({ kind }) => kind === 'waits');
  if (!finding?.waits) return undefined;
  const cycles = findings.filter(({ kind }) => kind === 'deadlock');
  const deadlocked = new Set(cycles.flatMap(({ waits = [] }) => waits.map(({ thread }) => thread)));
  const frames = tellingFrames(report);
  const orderOf = ([{ thread, owner, address }]: ReportedWait[]) =>
    Number(!deadlocked.has(thread)) + Number(owner === undefined) + Number(address === undefined);
  const keyOf = ({ thread, summary }: ReportedWait) =>
    [summary, frames.get(thread)?.address, deadlocked.has(thread)].join();
  const groups = byText(finding.waits, keyOf)
    .map(([, waits]) => waits)
    .sort((a, b) => orderOf(a) - orderOf(b) || b.length - a.length);
  const rows = groups
    .slice(0, MOST_ROWS)
    .map((waits) => waitRow(waits, frames.get(waits[0].thread), deadlocked.has(waits[0].thread), send));
  return section('waits', 'Waits', finding.summary, true, () => [
    table('Waits', ['Threads', 'Wait', 'In', 'Source'], rows),
    groups.length > MOST_ROWS &&
      h('p', { class: 'quiet' }, `All Threads has ${counted(groups.length - MOST_ROWS, 'more wait')}.`),
  ]);
}
