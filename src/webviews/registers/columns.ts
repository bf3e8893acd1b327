// How wide the columns of a sheet are, and after how many its rows wrap.
import { CELL_PADDING } from '../grid/grid-layout';
import type { Row, Sheet } from './sheet';

/** In characters. */
const NARROWEST_CELL = 2;

/** Each unit across is as wide as the cells over it need, so one lane of garbage does not widen all the others. */
export class ColumnWidths {
  private shape = '';
  private widths: number[] = [];

  /** While the sheet keeps its shape no column gets narrower, so that stepping does not shake the grid. */
  measure(sheet: Sheet, rows: readonly Row[], characterWidth: number): readonly number[] {
    const types = new Set(rows.flatMap(({ type }) => type?.name ?? []));
    const shape = [sheet.label, sheet.headings.length, characterWidth, ...[...types].sort()].join();
    if (shape !== this.shape) [this.shape, this.widths] = [shape, []];
    const fit = (column: number, span: number, length: number) => {
      const width = Math.ceil((length * characterWidth + CELL_PADDING) / span);
      for (let unit = column * span; unit < (column + 1) * span; unit++) {
        this.widths[unit] = Math.max(this.widths[unit] ?? 0, width);
      }
    };
    sheet.headings.forEach(({ length }, column) => fit(column, sheet.span, Math.max(length, NARROWEST_CELL)));
    for (const row of rows.filter(({ textLength }) => textLength)) {
      for (let column = 0; column < row.count; column++) fit(column, row.span, row.textLength?.(column) ?? 0);
    }
    return this.widths;
  }
}

const sum = (widths: readonly number[]) => widths.reduce((total, width) => total + width, 0);

/**
 * The widths of the units on one line: all of them if they fit, or else the largest power of two that does.
 * A line has at least `widestSpan` units, so that no cell is split.
 */
export function wrapped(widths: readonly number[], room: number, widestSpan: number): readonly number[] {
  let line = widths;
  while (sum(line) > room && line.length > widestSpan) {
    const length = 2 ** Math.ceil(Math.log2(line.length) - 1);
    line = Array.from({ length }, (_, unit) => Math.max(...widths.filter((__, other) => other % length === unit)));
  }
  return line;
}
