import type { ArrayPart, Bin, Findings } from '../../../adapter/dap/messages';
import { colourRange, type Range } from './colours';
import type { Requests } from './requests';

/** A scan of a part of the array, with what it has found so far. */
export class RunningScan {
  findings?: Findings;
  problem?: string;
  /** What the colours of a heat map span. */
  range?: Range;
  readonly bins = new Map<number, Bin>();
  private isCancelled = false;

  /** `binCounts` says into how many stretches each dimension is parted. */
  constructor(
    requests: Requests,
    readonly part: ArrayPart,
    readonly binCounts: readonly number[],
    onProgress: () => void,
  ) {
    this.run(requests, onProgress).catch((error: Error) => {
      this.problem = error.message;
      onProgress();
    });
  }

  /** From 0 to 1. */
  get progress(): number {
    const size = this.part.reduce((product, { count }) => product * count, 1);
    return this.findings ? (this.findings.next ?? size) / size : 0;
  }

  /** The first offset along a dimension that falls into a bin. */
  startOfBin(axis: number, bin: number): number {
    return Math.ceil((bin * this.part[axis].count) / this.binCounts[axis]);
  }

  cancel(): void {
    this.isCancelled = true;
  }

  private async run(requests: Requests, onProgress: () => void): Promise<void> {
    let scanId: number | undefined;
    do {
      const answer = await requests.send('corescope/arrayScan', { part: this.part, bins: this.binCounts, scanId });
      if (this.isCancelled) return;
      ({ scanId } = answer);
      this.findings = answer;
      for (const bin of answer.bins) this.bins.set(bin.number, bin);
      this.range = colourRange([...this.bins.values()].flatMap(({ range }) => (range ? [range] : [])));
      onProgress();
    } while (this.findings.next !== undefined);
  }
}
