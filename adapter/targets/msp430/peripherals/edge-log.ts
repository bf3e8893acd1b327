const CAPACITY = 1024;

/**
 * When a pin changed, by the number of each edge. History keeps only how many edges there have been, and a replay
 * writes the same times again.
 */
export class EdgeLog {
  private readonly numbers: number[] = [];
  private readonly times: number[] = [];

  record(number: number, seconds: number): void {
    this.numbers[number % CAPACITY] = number;
    this.times[number % CAPACITY] = seconds;
  }

  /** Of the first `count` edges, those after `since`. `knownFrom` is later than that if some have been overwritten. */
  recent(count: number, since: number, now: number): { edges: number[]; knownFrom: number } {
    const edges: number[] = [];
    let knownFrom = since;
    for (let number = count - 1; number >= 0; number--) {
      if (this.numbers[number % CAPACITY] !== number) {
        knownFrom = edges.at(-1) ?? now;
        break;
      }
      if (this.times[number % CAPACITY] <= since) break;
      edges.push(this.times[number % CAPACITY]);
    }
    return { edges: edges.reverse(), knownFrom };
  }
}
