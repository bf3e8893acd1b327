import type { Settings } from './settings';
import type { Row } from './sheet';

export interface ArrangedRow {
  readonly row: Row;
  readonly pinned: boolean;
  /** By the instruction at the PC. */
  readonly used: boolean;
  /** The last of the rows that were lifted to the top. */
  readonly endsTop: boolean;
}

/** A term is part of a name, or a range such as `z0-7`. */
function matchesTerm(name: string, term: string): boolean {
  const range = /^(\D+)(\d+)-\1?(\d+)$/.exec(term);
  if (!range) return name.includes(term);
  const number = name.startsWith(range[1]) ? parseInt(name.slice(range[1].length)) : NaN;
  return number >= Number(range[2]) && number <= Number(range[3]);
}

/** Filters the rows, and lifts those that are pinned, used or hold variables. */
export function arrange(rows: readonly Row[], settings: Settings, usedNames: readonly string[]): ArrangedRow[] {
  const terms = settings.filter.toLowerCase().match(/[^\s,$]+/g);
  const shown = rows
    .map((row) => ({ row, pinned: settings.pinned.includes(row.name), used: usedNames.includes(row.name) }))
    .filter(
      ({ row, pinned }) =>
        pinned ||
        (terms?.some((term) => matchesTerm(row.name, term) || row.caption?.text.toLowerCase().includes(term)) ?? true),
    )
    .filter(({ row, pinned, used }) => pinned || used || row.caption || !settings.hideZero || !row.blank);
  const pinned = shown.filter((item) => item.pinned);
  const lifted = settings.usedFirst
    ? [...shown.filter(({ used }) => used), ...shown.filter(({ row }) => row.caption)]
    : [];
  const top = [...new Set([...pinned, ...lifted])];
  const ordered = [...top, ...shown.filter((item) => !top.includes(item))];
  return ordered.map((item) => ({ ...item, endsTop: item === top.at(-1) }));
}
