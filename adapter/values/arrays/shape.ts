// What is said about a numeric array. Types only: the array view imports them.

export interface Dimension {
  readonly count: number;
  /** The subscript of its first element, as the source writes it. */
  readonly lowerBound: number;
  /** In bytes, from one element to the next. It may be negative or 0. */
  readonly stride: number;
}

export interface ArrayShape {
  /** In the order of the source's subscripts. */
  readonly dimensions: readonly Dimension[];
  /** `a[i][j]` or `a(i, j)`. */
  readonly subscripts: 'brackets' | 'parentheses';
  /** The last dimension is then the real and the imaginary part. */
  readonly isComplex?: boolean;
}

/** Offsets along each dimension. They count from 0, whatever the lower bounds are. */
export type ArrayIndex = readonly number[];

/** A box of elements: a stretch of each dimension. */
export type ArrayPart = readonly { readonly start: number; readonly count: number }[];

export interface FoundElement {
  readonly index: ArrayIndex;
  readonly text: string;
}

/** A box of neighbouring elements, which a picture draws as one point. */
export interface Bin {
  /** Bins are numbered with the last dimension varying fastest. */
  readonly number: number;
  /** Of its finite elements, when it has any. */
  readonly range?: readonly [low: number, high: number];
  readonly hasNonFinite?: boolean;
}

/** What a scan has found from its start up to `next`. Elements are taken in the order of their strides. */
export interface Findings {
  /** Of the finite elements. The first one, where several are equal. */
  readonly minimum?: FoundElement;
  readonly maximum?: FoundElement;
  readonly firstNonFinite?: FoundElement;
  readonly nans: number;
  readonly infinities: number;
  /** Elements that could not be read. */
  readonly unknown: number;
  /** Where to go on. Absent when the scan is complete. */
  readonly next?: number;
}
