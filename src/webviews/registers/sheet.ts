// What the grid draws, with nothing in it about pixels.
import type { Assignment } from '../../registers/messages';
import type { Cell } from '../grid/table';
import type { LaneType } from './lane-types';

/** What stands in a row's header. */
export interface RowName {
  readonly name: string;
  /** Beside the name: the variables that the register holds, or where a stop was. */
  readonly caption?: { readonly text: string; readonly description: string };
}

export interface Row extends RowName {
  /** Why the row has its type, unless the user chose it. */
  readonly typeEvidence?: string;
  /** Absent when the row has no lanes of numbers. */
  readonly type?: LaneType;
  readonly count: number;
  /** Each cell covers this many units across, so that lanes of different sizes line up. */
  readonly span: number;
  /** True when it holds nothing but zeros, and has not just changed. */
  readonly blank: boolean;
  cell(index: number): Cell;
  /** The characters that a cell needs room for. Absent when it needs no more than its heading. */
  readonly textLength?: (index: number) => number;
  /** The known values as a file would hold them, from lane 0 up. Hexadecimal ones start with `0x`. */
  values(): string[];
  readonly cType: string;
  /** Present when it can be edited. Throws a `RangeError` that says what to type instead. */
  readonly assign?: (index: number, typed: string) => Assignment[];
}

export interface Sheet {
  readonly label: string;
  readonly headings: readonly string[];
  /** Of each heading, as `Row.span`. */
  readonly span: number;
  readonly rows: readonly Row[];
  /** Its rows are vectors, which can wrap. */
  readonly hasLanes?: boolean;
}

/** Stands in for a register of which nothing is known. */
export function unknownRow({ name, caption }: RowName, reason: string): Row {
  return {
    name,
    caption,
    count: 1,
    span: 1,
    blank: true,
    cell: () => ({ text: reason, description: `${name}: ${reason}`, look: 'note' }),
    values: () => [],
    cType: '',
  };
}

export function laneHeadings(count: number): string[] {
  return Array.from({ length: count }, (_, lane) => String(lane));
}
