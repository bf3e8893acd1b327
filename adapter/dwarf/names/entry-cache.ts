// Lists of named entries on disk, for those that take reading most of a file's units to make.
import { readFileSync } from 'node:fs';
import { findCached, writeCached } from '../../base/cache-folder';
import type { Die } from '../die';
import type { UnitList } from '../unit-list';

/** Raise it whenever a list changes in form, in what it holds, or in how its names are spelled. */
const FORMAT_VERSION = 1;

export interface NamedEntry {
  readonly name: string;
  /** Its unit is not read until this is called. */
  readonly die: () => Die;
}

type Row = [name: string, unitOffset: number, offset: number];

const fileName = (key: string) => `entries-${FORMAT_VERSION}-${key}`;

function isRow(row: unknown): row is Row {
  return Array.isArray(row) && typeof row[0] === 'string' && Number.isInteger(row[1]) && Number.isInteger(row[2]);
}

/** Stores nothing unless all are in `units`. */
export function storeEntries(key: string, units: UnitList, entries: readonly NamedEntry[]): void {
  if (entries.some(({ die }) => die().unit.list !== units)) return;
  const rows = entries.map(({ name, die }): Row => [name, die().unit.header.offset, die().offset]);
  writeCached(fileName(key), Buffer.from(JSON.stringify(rows)));
}

/** Nothing when the file is missing or is not whole. */
export function storedEntries(key: string, units: UnitList): NamedEntry[] | undefined {
  const rows = readJson(findCached(fileName(key)));
  if (!Array.isArray(rows) || !rows.every(isRow)) return undefined;
  return rows.map(([name, unitOffset, offset]) => ({ name, die: () => units.at(unitOffset).entryAt(offset) }));
}

function readJson(path: string | undefined): unknown {
  try {
    return path === undefined ? undefined : JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    return undefined;
  }
}
