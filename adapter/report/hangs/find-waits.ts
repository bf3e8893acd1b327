// Deadlocks, and what every thread waits for, in a process that was stopped and did not crash.
import { remembered } from '../../base/lazy';
import { CollectingReporter } from '../../base/reporter';
import { counted, hex } from '../../base/text';
import { FRAMES_EXAMINED, isOwnFrame } from '../../threads/own-frames';
import { cyclesAmong } from '../../threads/waits/cycles';
import { LockNames, withKindOf } from '../../threads/waits/lock-names';
import { ThreadWaits } from '../../threads/waits/thread-waits';
import type { Wait } from '../../threads/waits/wait';
import { lockLabel, waitText } from '../../threads/waits/wait-text';
import type { ReportedWait } from '../crash-report';
import { placeOf } from '../evidence';
import type { Discovery, Inquiry } from '../finders';

/** The lists in the JSON are whole. These bound the sentences, and the search for names. */
const MAX_LINES = 40;
const MAX_LISTED = 6;
const MAX_NAMED_LOCKS = 200;

function listed(items: readonly (string | number)[]): string {
  const shown =
    items.length > MAX_LISTED ? [...items.slice(0, MAX_LISTED - 1), `${items.length - MAX_LISTED + 1} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown[shown.length - 1]}` : shown.join('');
}

function limited(lines: readonly (() => string)[]): string[] {
  const shown = lines.slice(0, MAX_LINES).map((line) => line());
  return lines.length > MAX_LINES ? [...shown, `And ${lines.length - MAX_LINES} more.`] : shown;
}

class Hang {
  private readonly names: LockNames;
  private readonly named = new Set<bigint | undefined>();

  constructor(private readonly waits: ThreadWaits) {
    this.names = new LockNames(waits);
  }

  deadlock(cycle: readonly Wait[]): Discovery {
    const waits = cycle.map((wait) => this.reported(wait));
    const evidence = limited(
      cycle.map((wait) => () => `Thread ${wait.thread}${this.placeOf(wait)} waits ${this.text(wait)}.`),
    );
    return { kind: 'deadlock', summary: `There is a deadlock: ${this.cycleText(cycle)}.`, evidence, waits };
  }

  cycleText(cycle: readonly Wait[]): string {
    if (cycle.length === 1) return `thread ${cycle[0].thread} waits ${this.text(cycle[0])}`;
    const objects = cycle.map((wait) => {
      if (wait.kind === 'join') return `the join of ${wait.owner}`;
      const name = this.nameOf(wait);
      return name ? lockLabel({ ...wait, thread: 0 }, name) : `the lock ${lockLabel(wait, name)}`;
    });
    return `threads ${listed(cycle.map(({ thread }) => thread))} wait for each other, through ${listed(objects)}`;
  }

  overview(all: readonly Wait[]): Discovery {
    const waits = all.map((wait) => this.reported(wait));
    const groups = new Map<string, Wait[]>();
    for (const wait of all) remembered(groups, this.text(wait), () => []).push(wait);
    const rank = ([{ owner, address }]: Wait[]) => Number(owner === undefined) + Number(address === undefined);
    const lines = [...groups]
      .sort(([, a], [, b]) => rank(a) - rank(b) || b.length - a.length)
      .map(([text, group]) => () => {
        const ids = listed(group.map(({ thread }) => thread));
        return group.length === 1
          ? `Thread ${ids}${this.placeOf(group[0])} waits ${text}.`
          : `Threads ${ids} wait ${text}.`;
      });
    return { kind: 'waits', summary: this.countText(all), evidence: limited(lines), waits };
  }

  private countText(all: readonly Wait[]): string {
    const total = this.waits.threads.size;
    if (total === 1) return 'The only thread is waiting.';
    if (all.length < total)
      return `${all.length} of ${counted(total, 'thread')} ${all.length === 1 ? 'is' : 'are'} waiting.`;
    return `All ${total} threads are waiting.`;
  }

  private nameOf(wait: Wait) {
    if (this.named.size < MAX_NAMED_LOCKS) this.named.add(wait.address);
    return this.named.has(wait.address) ? this.names.of(wait) : undefined;
  }

  private text(wait: Wait): string {
    return waitText(wait, this.nameOf(wait), (id) => this.waits.threads.has(id));
  }

  private placeOf({ thread }: Wait): string {
    const frame = this.waits.framesOf(thread, FRAMES_EXAMINED).find(isOwnFrame);
    return frame ? `, in ${placeOf(frame)},` : '';
  }

  private reported(wait: Wait): ReportedWait {
    const { thread, kind, address, owner, call, isTimed } = withKindOf(wait, this.nameOf(wait));
    const name = kind === 'system-call' ? call : this.nameOf(wait)?.text;
    const summary = `Waits ${this.text(wait)}.`;
    return { thread, kind, name, address: address === undefined ? undefined : hex(address), owner, isTimed, summary };
  }
}

export function findWaits({ dump, frames, verdict }: Inquiry): Discovery[] {
  const { threads } = dump;
  if (!threads) return [];
  const waits = new ThreadWaits({ ...dump, threads }, new CollectingReporter());
  const handler = frames.findIndex(({ kind }) => kind === 'signal');
  const isRaised = dump.signal?.sender === dump.process.id;
  if (handler >= 0 && isRaised) waits.lookBelowHandler(dump.faultingThread.id, frames.slice(handler + 1));

  // A watchdog aborts a program that hangs. Any other abort has its own reason, and waiting threads are no news.
  const onlyDeadlocks = verdict.kind === 'abort' || verdict.kind === 'assertion';
  const all = [...waits.threads.values()]
    .filter((thread) => !onlyDeadlocks || waits.mayWaitForThread(thread))
    .flatMap((thread) => waits.of(thread) ?? [])
    .sort((a, b) => a.thread - b.thread);
  const hang = new Hang(waits);
  const cycles = cyclesAmong(all);
  const found = cycles.map((cycle) => hang.deadlock(cycle));
  if (cycles.length > 0 && (verdict.detail === undefined || verdict.kind === 'no-signal')) {
    const count =
      cycles.length === 1 ? 'there is a deadlock, in which' : `there are ${cycles.length} deadlocks; in the first,`;
    found[0] = { ...found[0], revision: { detail: `${count} ${hang.cycleText(cycles[0])}` } };
  }
  return onlyDeadlocks || all.length === 0 ? found : [...found, hang.overview(all)];
}
