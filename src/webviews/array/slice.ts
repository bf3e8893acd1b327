// Which elements of an array the grid shows, and where.
import type { ArrayIndex, ArrayPart, ArrayShape } from '../../../adapter/dap/messages';

/** A flat array is folded into lines of this many. */
export const FOLD = 10;

export interface GridPlace {
  readonly row: number;
  readonly column: number;
}

/** The dimensions that the source has subscripts for. */
export const rankOf = ({ dimensions, isComplex }: ArrayShape) => dimensions.length - Number(isComplex ?? false);

/** One or two dimensions of an array, with the others held at the offsets of `fixed`. */
export class Slice {
  constructor(
    readonly shape: ArrayShape,
    /** Down, then across. */
    readonly axes: readonly number[],
    readonly fixed: ArrayIndex,
  ) {}

  /** The dimensions whose elements are closest together: the last two in C, and the first two in Fortran. */
  static first(shape: ArrayShape): Slice {
    const { dimensions } = shape;
    const nearness = (axis: number) =>
      dimensions[axis].count > 1 ? Math.abs(dimensions[axis].stride) : Number.MAX_VALUE;
    const axes = [...Array(rankOf(shape)).keys()].sort((a, b) => nearness(a) - nearness(b)).slice(0, 2);
    return new Slice(
      shape,
      axes.sort((a, b) => a - b),
      dimensions.map(() => 0),
    );
  }

  get isFlat(): boolean {
    return this.axes.length === 1;
  }

  /** Of the elements along each of `axes`. */
  get counts(): number[] {
    return this.axes.map((axis) => this.shape.dimensions[axis].count);
  }

  get rows(): number {
    return this.isFlat ? Math.ceil(this.counts[0] / FOLD) : this.counts[0];
  }

  get columns(): number {
    return this.columnsIn(0);
  }

  columnsIn(row: number): number {
    return this.isFlat ? Math.min(FOLD, this.counts[0] - row * FOLD) : this.counts[1];
  }

  get part(): ArrayPart {
    return this.along(this.axes, this.fixed);
  }

  /** All of these dimensions, through an element. */
  along(axes: readonly number[], through: ArrayIndex): ArrayPart {
    return this.shape.dimensions.map(({ count }, axis) =>
      axes.includes(axis) ? { start: 0, count } : { start: through[axis], count: 1 },
    );
  }

  /** `offsets` are along `axes`. */
  indexOf(offsets: readonly number[]): ArrayIndex {
    return this.fixed.map((offset, axis) => offsets[this.axes.indexOf(axis)] ?? offset);
  }

  indexAt({ row, column }: GridPlace): ArrayIndex {
    return this.indexOf(this.isFlat ? [row * FOLD + column] : [row, column]);
  }

  placeOf(index: ArrayIndex): GridPlace {
    const [down, across] = this.axes.map((axis) => index[axis]);
    return this.isFlat ? { row: Math.floor(down / FOLD), column: down % FOLD } : { row: down, column: across };
  }

  has(index: ArrayIndex): boolean {
    return index.every((offset, axis) => this.axes.includes(axis) || offset === this.fixed[axis]);
  }

  through(index: ArrayIndex): Slice {
    return this.has(index) ? this : new Slice(this.shape, this.axes, index);
  }

  /** Choosing the dimension of the other direction swaps the two. */
  withAxis(direction: number, axis: number): Slice {
    const axes = this.axes.map((old) => (old === axis ? this.axes[direction] : old));
    axes[direction] = axis;
    return new Slice(this.shape, axes, this.fixed);
  }
}
