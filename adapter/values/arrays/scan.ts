// Finds the extremes and the non-finite elements of a part of an array, and condenses it for a picture.
import { UserError } from '../../base/errors';
import { Unknown } from '../../base/unknown';
import { compare } from '../../binary/reals';
import { type NumberReader, numberReader } from './numbers';
import { checkedSize, type Run, runsOf, stepsIn } from './runs';
import type { ArrayIndex, ArrayPart, Bin, Findings, FoundElement } from './shape';
import type { StridedArray } from './strided-array';

const MAX_BINS = 1 << 16;

/** The least of the elements, or with `sign` -1 the greatest. */
class Extreme {
  /** Times `sign`. */
  approximation = Infinity;
  private best?: { readonly index: ArrayIndex; readonly view: DataView };

  constructor(
    private readonly reader: NumberReader,
    private readonly size: number,
    private readonly sign: 1 | -1,
  ) {}

  offer(value: number, index: () => ArrayIndex, view: DataView, at: number): void {
    const { reader, sign, best } = this;
    if (best && value * sign > this.approximation) return;
    if (best && value * sign === this.approximation) {
      if (!reader.isRounded(value) || compare(reader.exact(view, at), reader.exact(best.view, 0)) * sign >= 0) return;
    }
    this.approximation = value * sign;
    const start = view.byteOffset + at;
    this.best = { index: index(), view: new DataView(view.buffer.slice(start, start + this.size)) };
  }

  get found(): FoundElement | undefined {
    return this.best && { index: this.best.index, text: this.reader.text(this.best.view, 0) };
  }
}

/** A scan goes on in slices of time, so that other requests are answered meanwhile and it can be given up. */
export class Scan {
  private readonly reader: NumberReader;
  private readonly minimum: Extreme;
  private readonly maximum: Extreme;
  private firstNonFinite?: FoundElement;
  private readonly counts = { nans: 0, infinities: 0, unknown: 0 };
  private readonly total: number;
  private position = 0;
  private readonly steps: number[];
  private readonly lows: Float64Array;
  private readonly highs: Float64Array;
  private readonly nonFinite = new Set<number>();
  private readonly touched = new Set<number>();

  /** `bins` says into how many stretches each dimension is parted. */
  constructor(
    private readonly array: StridedArray,
    private readonly part: ArrayPart,
    private readonly bins: readonly number[],
  ) {
    this.total = checkedSize(array, part);
    const count = bins.reduce((product, each) => product * each, 1);
    if (bins.length !== part.length || !bins.every((each) => Number.isInteger(each) && each > 0) || count > MAX_BINS) {
      throw new UserError(`A scan takes a number of bins for each dimension, and at most ${MAX_BINS} in all.`);
    }
    this.reader = numberReader(array.first);
    this.minimum = new Extreme(this.reader, array.first.type.size, 1);
    this.maximum = new Extreme(this.reader, array.first.type.size, -1);
    this.steps = stepsIn(bins);
    this.lows = new Float64Array(count).fill(Infinity);
    this.highs = new Float64Array(count).fill(-Infinity);
  }

  /** Reads on until the end, or until `isTimeUp`. Gives all findings so far, and the bins that this call changed. */
  advance(isTimeUp: () => boolean): Findings & { readonly bins: readonly Bin[] } {
    this.touched.clear();
    for (const run of runsOf(this.array, this.part, this.position)) {
      if (run.bytes instanceof Unknown) this.counts.unknown += run.count;
      else this.take(run, run.bytes);
      this.position += run.count;
      if (isTimeUp()) break;
    }
    const bins = [...this.touched].map((number): Bin => {
      const [low, high] = [this.lows[number], this.highs[number]];
      return {
        number,
        range: low <= high ? [low, high] : undefined,
        hasNonFinite: this.nonFinite.has(number) || undefined,
      };
    });
    const { minimum, maximum, firstNonFinite, counts, position, total } = this;
    const next = position < total ? position : undefined;
    return { minimum: minimum.found, maximum: maximum.found, firstNonFinite, ...counts, next, bins };
  }

  private binAlong(axis: number, offset: number): number {
    return Math.min(Math.floor((offset * this.bins[axis]) / this.part[axis].count), this.bins[axis] - 1);
  }

  private take(run: Run, view: DataView): void {
    const { index, axis, count } = run;
    const across = index.reduce(
      (sum, offset, each) => (each === axis ? sum : sum + this.binAlong(each, offset) * this.steps[each]),
      0,
    );
    for (let from = 0; from < count;) {
      const along = this.binAlong(axis, index[axis] + from);
      const nextBin = Math.ceil(((along + 1) * this.part[axis].count) / this.bins[axis]) - index[axis];
      const to = Math.min(Math.max(nextBin, from + 1), count);
      this.takeInBin(run, view, from, to, across + along * this.steps[axis]);
      from = to;
    }
  }

  private takeInBin(run: Run, view: DataView, from: number, to: number, bin: number): void {
    const { reader } = this;
    const { at, stride } = run;
    let [low, high] = [Infinity, -Infinity];
    for (let n = from; n < to; n++) {
      const value = reader.approximate(view, at + n * stride);
      if (Number.isFinite(value)) {
        if (value < low) low = value;
        if (value > high) high = value;
      } else {
        this.counts[Number.isNaN(value) ? 'nans' : 'infinities']++;
        this.nonFinite.add(bin);
        this.firstNonFinite ??= { index: this.indexOf(run, n), text: reader.text(view, at + n * stride) };
      }
    }
    this.touched.add(bin);
    if (low > high) return;
    this.lows[bin] = Math.min(this.lows[bin], low);
    this.highs[bin] = Math.max(this.highs[bin], high);
    const mayBeat = (extreme: Extreme, signed: number) =>
      signed < extreme.approximation || (signed === extreme.approximation && reader.isRounded(signed));
    if (mayBeat(this.minimum, low)) this.offerEach(this.minimum, low, run, view, from, to);
    if (mayBeat(this.maximum, -high)) this.offerEach(this.maximum, high, run, view, from, to);
  }

  private offerEach(extreme: Extreme, value: number, run: Run, view: DataView, from: number, to: number): void {
    for (let n = from; n < to; n++) {
      const at = run.at + n * run.stride;
      if (this.reader.approximate(view, at) === value) extreme.offer(value, () => this.indexOf(run, n), view, at);
    }
  }

  private indexOf({ index, axis }: Run, n: number): ArrayIndex {
    return index.map((offset, each) => this.part[each].start + offset + (each === axis ? n : 0));
  }
}
