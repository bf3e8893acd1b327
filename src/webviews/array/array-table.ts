// Lays a slice out on the lines of the grid.
import type { ArrayIndex } from '../../../adapter/dap/messages';
import { CELL_PADDING } from '../grid/grid-layout';
import type { Cell, Line, Room, Table } from '../grid/table';
import { h } from '../shared/dom';
import { FOLD, type GridPlace, type Slice } from './slice';

/** The grid has this much of a slice at a time, since a browser cannot scroll over many millions of pixels. */
export const PAGE: GridPlace = { row: 200_000, column: 20_000 };
const HEADER_EXTRAS = 22;

export interface ArrayTableSource {
  readonly label: string;
  readonly slice: Slice;
  /** Of the page. */
  readonly origin: GridPlace;
  /** In characters. */
  readonly longestText: number;
  cellAt(index: ArrayIndex): Cell;
}

export function arrayTable(source: ArrayTableSource, { characterWidth }: Room): Table {
  const { slice, origin } = source;
  const [down, across] = slice.axes.map((axis) => slice.shape.dimensions[axis].lowerBound);
  const rowName = (row: number) => String(down + (origin.row + row) * (slice.isFlat ? FOLD : 1));
  const heading = (column: number) => (slice.isFlat ? `+${column}` : String(across + origin.column + column));
  const lineCount = Math.min(slice.rows - origin.row, PAGE.row);
  const columnCount = Math.min(slice.columns - origin.column, PAGE.column);
  const line = (row: number): Line => ({
    key: rowName(row),
    first: 0,
    count: Math.min(slice.columnsIn(origin.row + row), columnCount),
    span: 1,
    header: () => ({ label: rowName(row), children: [h('span', { class: 'name' }, rowName(row))] }),
    cell: (column) => source.cellAt(slice.indexAt({ row: origin.row + row, column: origin.column + column })),
  });
  const characters = Math.max(source.longestText, heading(0).length, heading(columnCount - 1).length);
  return {
    label: source.label,
    corner: 'Subscript',
    headings: { count: columnCount, span: 1, text: heading },
    columnCount,
    lineCount,
    line,
    headerWidth: Math.ceil(Math.max(rowName(0).length, rowName(lineCount - 1).length) * characterWidth) + HEADER_EXTRAS,
    unitWidths: Array<number>(columnCount).fill(Math.ceil(characters * characterWidth) + CELL_PADDING),
  };
}
