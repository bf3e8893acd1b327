// Draws the merged stacks. A function is a link to its frame in the debugger.
import type { CrashReport, ReportedFrame, ReportedThread, ReportedWait } from '../../../adapter/dap/messages';
import { type Child, classes, h } from '../shared/dom';
import { counted, disclosure, link, paged, prose, section, type Send, threadLink } from './elements';
import { type Branch, type Call, mergeStacks } from './merged-stacks';
import { frameName, frameTags, sourceLink, threadName } from './stacks';
import { allGroups, byText, ownFrameTest, waitsOf } from './waits';

/** About so many rows are drawn open at first. */
const ROWS_OPEN = 120;
const BRANCHES_SHOWN = 30;
const THREADS_SHOWN = 12;
const LINES_SHOWN = 3;
/** Of a long run of calls, this many at each end are drawn at first. */
const RUN_ENDS = 5;

/** `×4`, or `×1–5` where the threads differ. */
function repeatsText({ visits }: Call): string | undefined {
  const counts = visits.map(({ repeats }) => repeats).sort((a, b) => a - b);
  const [least, most] = [counts[0], counts[counts.length - 1]];
  if (most === 1) return undefined;
  return least === most ? `×${most}` : `×${least}–${most}`;
}

class Tree {
  private rowsLeft = ROWS_OPEN;
  private readonly waits: ReadonlyMap<number, ReportedWait>;
  private readonly isOwn: (frame: ReportedFrame) => boolean;

  constructor(
    private readonly report: CrashReport,
    private readonly send: Send,
  ) {
    this.waits = new Map(waitsOf(report).map((wait) => [wait.thread, wait]));
    this.isOwn = ownFrameTest(report);
  }

  branches(branches: readonly Branch[], parentKey: string): HTMLElement[] {
    return paged([...branches.entries()], BRANCHES_SHOWN, 'stack', ([index, branch]) =>
      this.branch(branch, `${parentKey}-${index}`),
    );
  }

  private branch({ count, calls, ending, branches }: Branch, key: string): HTMLElement {
    const [first, ...rest] = calls;
    const isOpen = this.rowsLeft > 0;
    this.rowsLeft -= Math.min(calls.length, 2 * RUN_ENDS) + 1;
    const badge = h('span', { class: 'badge', title: counted(count, 'thread') }, count.toLocaleString('en'));
    const innermost = rest.at(-1)?.visits[0].frame;
    const hint = innermost && h('span', { class: 'code quiet when-closed' }, `… ${frameName(innermost)}`);
    return disclosure(key, isOpen, [badge, this.call(first), hint], () => [
      ...this.rows(calls),
      ...this.threads(ending),
      ...this.branches(branches, key),
    ]);
  }

  /** The calls after the first. Of a library's that end the branch, the one that the program made says enough. */
  private rows(calls: readonly Call[]): HTMLElement[] {
    const lastOwn = calls.findLastIndex(({ visits }) => this.isOwn(visits[0].frame));
    const internal = lastOwn + 2;
    if (lastOwn < 0 || calls.length - internal < 2) return this.run(calls.slice(1));
    return [...this.run(calls.slice(1, internal)), this.folded(calls.slice(internal))];
  }

  private run(calls: readonly Call[]): HTMLElement[] {
    const draw = (part: readonly Call[]) => part.map((call) => this.call(call));
    if (calls.length <= 2 * RUN_ENDS + 1) return draw(calls);
    const middle = this.folded(calls.slice(RUN_ENDS, -RUN_ENDS));
    return [...draw(calls.slice(0, RUN_ENDS)), middle, ...draw(calls.slice(-RUN_ENDS))];
  }

  private folded(calls: readonly Call[]): HTMLElement {
    const more = link(`… ${counted(calls.length, 'more call')}`, 'Show them', () =>
      more.replaceWith(...calls.map((call) => this.call(call))),
    );
    more.classList.add('more', 'absent');
    return more;
  }

  private call(call: Call): HTMLElement {
    const { threads, frame, unlisted } = call.visits[0];
    const { faultingThread, cause } = this.report;
    const isBlamed = this.isFaulting(threads[0]) && frame === faultingThread.stack.frames[cause.frame ?? -1];
    const name = threadLink(frameName(frame), threads[0].id, this.send, frame.index);
    name.classList.add('function', 'code');
    const repeats = repeatsText(call);
    const guessed = call.visits.some((visit) => visit.frame.guessed);
    return h(
      'div',
      { class: classes('call', isBlamed && 'blamed', !this.isOwn(frame) && 'foreign') },
      unlisted > 0 && h('span', { class: 'quiet' }, `… ${counted(unlisted, 'frame')} not listed …`),
      name,
      repeats && h('span', { class: 'quiet', title: 'It calls itself' }, repeats),
      ...frameTags({ ...frame, guessed }),
      ...this.places(call),
    );
  }

  private places({ visits }: Call): Child[] {
    const { source, module, function: name } = visits[0].frame;
    if (!source) return [name !== undefined && h('span', { class: 'quiet' }, module)];
    const byLine = new Map<number | undefined, ReportedFrame>(visits.map(({ frame }) => [frame.source?.line, frame]));
    const frames = [...byLine.values()];
    const others = frames.length - LINES_SHOWN;
    return [
      ...frames.slice(0, LINES_SHOWN).map((frame) => h('span', { class: 'place' }, sourceLink(frame, this.send))),
      others > 0 && h('span', { class: 'quiet' }, `and ${counted(others, 'other line')}`),
    ];
  }

  /** One row for each thing that they wait for. */
  private threads(threads: readonly ReportedThread[]): HTMLElement[] {
    const noteOf = (thread: ReportedThread) => {
      const signal = this.isFaulting(thread) ? `Received ${this.report.signal?.name}.` : undefined;
      return [signal, this.waits.get(thread.id)?.summary ?? thread.state].filter(Boolean).join(' ');
    };
    return paged(byText(threads, noteOf), BRANCHES_SHOWN, 'wait', ([note, group]) =>
      h(
        'div',
        { class: 'ending' },
        h('span', { class: 'quiet' }, group.length === 1 ? 'Thread' : 'Threads'),
        ...paged(group, THREADS_SHOWN, 'thread', (thread) => threadLink(threadName(thread), thread.id, this.send)),
        h('span', { class: classes(this.isFaulting(group[0]) && 'faulting') }, ...prose(note)),
      ),
    );
  }

  private isFaulting({ id }: ReportedThread): boolean {
    return this.report.signal !== undefined && id === this.report.faultingThread.id;
  }
}

export function threadTree(report: CrashReport, send: Send): Child {
  const groups = allGroups(report);
  const count = groups.reduce((total, { threads }) => total + threads.length, 0);
  const note = `${counted(count, 'thread')} · outermost calls first · click a function to debug there`;
  const content = () => new Tree(report, send).branches(mergeStacks(groups), 'branch');
  return count > 1 && section('tree', 'All Threads', note, true, content);
}
