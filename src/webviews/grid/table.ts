// What the grid draws. It asks only for the lines and cells that are in sight.
import type { Child } from '../shared/dom';

/** The column of a line's name. */
export const HEADER = -1;

export interface Cell {
  readonly text: string;
  /** For the tooltip and screen readers. */
  readonly description: string;
  /** A `note` is prose that runs on to the right. */
  readonly look?: 'zero' | 'on' | 'off' | 'note';
  /** Classes of the cell's element, such as `changed`. */
  readonly marks?: readonly string[];
  /** A CSS colour behind the text. */
  readonly tint?: string;
}

/** A row, or the part of a wrapped one that is on one line. */
export interface Line {
  /** The lines of one row share it. */
  readonly key: string;
  /** Its columns. */
  readonly first: number;
  readonly count: number;
  /** Each cell covers this many units across, so that cells of different sizes line up. */
  readonly span: number;
  readonly classes?: string;
  /** `label` is for screen readers. A child with `data-action` acts when it is clicked. */
  header(): { readonly label: string; readonly children: readonly Child[] };
  cell(column: number): Cell;
}

export interface Table {
  readonly label: string;
  /** Names the column of headers, for screen readers. */
  readonly corner: string;
  readonly headings: { readonly count: number; readonly span: number; text(column: number): string };
  readonly columnCount: number;
  readonly lineCount: number;
  line(index: number): Line;
  /** Where rows wrap or move: the line that has this column of a row, or is nearest to it. */
  lineOf?(key: string, column: number): number | undefined;
  /** In pixels. */
  readonly headerWidth: number;
  readonly unitWidths: readonly number[];
  readonly leastWidth?: number;
}

/** The room that a table has, in pixels. */
export interface Room {
  readonly characterWidth: number;
  readonly width: number;
}
