import type { Wait } from './wait';

/**
 * The cycles of threads that each wait, with no time limit, for the next. A thread waits for one thread at most, so
 * following each chain once finds them all. Each starts at its lowest id.
 */
export function cyclesAmong(waits: readonly Wait[]): Wait[][] {
  const unvisited = new Map(waits.filter(({ isTimed }) => !isTimed).map((wait) => [wait.thread, wait]));
  const cycles: Wait[][] = [];
  for (const first of unvisited.values()) {
    const chain: Wait[] = [];
    for (let wait: Wait | undefined = first; wait; wait = unvisited.get(wait.owner ?? 0)) {
      unvisited.delete(wait.thread);
      chain.push(wait);
    }
    const start = chain.findIndex(({ thread }) => thread === chain[chain.length - 1].owner);
    if (start < 0) continue;
    const cycle = chain.slice(start);
    const lowest = cycle.reduce((best, { thread }, index) => (thread < cycle[best].thread ? index : best), 0);
    cycles.push([...cycle.slice(lowest), ...cycle.slice(0, lowest)]);
  }
  return cycles.sort((a, b) => a[0].thread - b[0].thread);
}
