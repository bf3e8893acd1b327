import type { ArrayIndex, ArrayPart } from '../../../adapter/dap/messages';
import type { Requests } from './requests';
import { RunningScan } from './running-scan';
import type { Slice } from './slice';

/** Points along each side of a heat map, and along a curve. */
const HEAT_BINS = 128;
const CURVE_BINS = 1024;

const isSame = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

/** The scans of an array at one stop. Each is kept for as long as its part is wanted. */
export class Scans {
  private readonly byPurpose = new Map<string, RunningScan>();

  constructor(
    private readonly requests: Requests,
    private readonly onProgress: () => void,
  ) {}

  ofSlice(slice: Slice): RunningScan {
    return this.scan('slice', slice.part, slice.isFlat ? CURVE_BINS : HEAT_BINS);
  }

  ofWhole(slice: Slice): RunningScan {
    const part = slice.along([...slice.fixed.keys()], slice.fixed);
    return isSame(part, slice.part) ? this.ofSlice(slice) : this.scan('whole', part, 1);
  }

  ofCurve(slice: Slice, axis: number, through: ArrayIndex): RunningScan {
    return slice.isFlat ? this.ofSlice(slice) : this.scan('curve', slice.along([axis], through), CURVE_BINS);
  }

  private scan(purpose: string, part: ArrayPart, mostBins: number): RunningScan {
    const known = this.byPurpose.get(purpose);
    if (known && isSame(known.part, part)) return known;
    known?.cancel();
    const bins = part.map(({ count }) => Math.min(count, mostBins));
    const scan = new RunningScan(this.requests, part, bins, this.onProgress);
    this.byPurpose.set(purpose, scan);
    return scan;
  }
}
