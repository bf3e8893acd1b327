import type { RegisterSnapshot } from '../../adapter/dap/messages';

interface Seen {
  readonly stop: number;
  readonly snapshot: RegisterSnapshot;
  readonly previous?: RegisterSnapshot;
}

/** The innermost registers of each thread of a session, kept for one stop so that changes can be marked. */
export class SnapshotHistory {
  private readonly byThread = new Map<number, Seen>();

  /** Returns what to compare with: the same thread at the stop just before, if it was looked at then. */
  record(stop: number, snapshot: RegisterSnapshot): RegisterSnapshot | undefined {
    if (!snapshot.innermost) return undefined;
    const seen = this.byThread.get(snapshot.threadId);
    const atLastStop = seen?.stop === stop - 1 ? seen.snapshot : undefined;
    const previous = seen?.stop === stop ? seen.previous : atLastStop;
    this.byThread.set(snapshot.threadId, { stop, snapshot, previous });
    return previous;
  }
}
