import type { Table } from './table';

export const ROW_HEIGHT = 22;
export const CELL_PADDING = 14;

const range = (first: number, end: number) => Array.from({ length: Math.max(end - first, 0) }, (_, n) => first + n);

/** Where things lie in the grid, in pixels. Line 0 starts below the headings, and place 0 right of the headers. */
export class GridLayout {
  readonly headerWidth: number;
  readonly width: number;
  private readonly edges: number[];

  constructor({ headerWidth, unitWidths, leastWidth = 0 }: Pick<Table, 'headerWidth' | 'unitWidths' | 'leastWidth'>) {
    this.headerWidth = headerWidth;
    this.edges = [headerWidth];
    for (const width of unitWidths) this.edges.push(this.edges[this.edges.length - 1] + width);
    this.width = Math.max(this.left(Infinity, 1), leastWidth);
  }

  /** `place` counts cells from the start of their line. */
  left(place: number, span: number): number {
    return this.edges[Math.min(Math.max(place * span, 0), this.edges.length - 1)];
  }

  top(line: number): number {
    return (line + 1) * ROW_HEIGHT;
  }

  /** The places of a line that reach between two distances from the grid's left edge. */
  placesBetween(from: number, to: number, span: number, count: number): number[] {
    const first = Math.floor(Math.max(this.edgesUpTo(from) - 1, 0) / span);
    return range(first, Math.min(Math.ceil(this.edgesUpTo(to) / span), count));
  }

  linesBetween(from: number, to: number, count: number): number[] {
    return range(Math.max(Math.floor(from / ROW_HEIGHT) - 1, 0), Math.min(Math.ceil(to / ROW_HEIGHT) - 1, count));
  }

  private edgesUpTo(distance: number): number {
    let [low, high] = [0, this.edges.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.edges[middle] <= distance) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
