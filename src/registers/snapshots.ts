import type { RegisterSnapshot } from '../../adapter/dap/messages';
import type { PastStop, Stop } from './messages';

const STOPS_KEPT = 64;

function pastStop(stop: number, { place, wide, scalars }: RegisterSnapshot): PastStop {
  const vectors = wide.filter(({ role }) => role !== 'matrix');
  return {
    stop,
    place,
    wide: Object.fromEntries(vectors.map(({ name, size, bytes, unknown }) => [name, { size, bytes, unknown }])),
    scalars: Object.fromEntries(scalars.map(({ name, value, detail }) => [name, { value, detail }])),
  };
}

/** The innermost registers of each thread of a session at its recent stops. */
export class SnapshotHistory {
  private readonly byThread = new Map<number, Stop & { readonly stop: number }>();

  /** Changes are marked only against the stop just before, and only if the thread was looked at then. */
  record(stop: number, snapshot: RegisterSnapshot): Stop {
    if (!snapshot.innermost) return { snapshot };
    const seen = this.byThread.get(snapshot.threadId);
    const atLastStop = seen?.stop === stop - 1 ? seen.snapshot : undefined;
    const previous = seen?.stop === stop ? seen.previous : atLastStop;
    const earlier = seen?.history?.filter((past) => past.stop !== stop) ?? [];
    const history = snapshot.writable ? [...earlier, pastStop(stop, snapshot)].slice(-STOPS_KEPT) : undefined;
    this.byThread.set(snapshot.threadId, { stop, snapshot, previous, history });
    return { snapshot, previous, history };
  }
}
