// Name tables on disk. The file is 32-bit words in the host's order: for each unit its offset, a length, and its table.
import { readFileSync } from 'node:fs';
import { findCached, writeCached } from '../../base/cache-folder';
import { NameRow, type NameTable } from './name-table';

/** Raise it whenever the rows change in form or in content. */
const FORMAT_VERSION = 2;

const fileName = (key: string) => `names-${FORMAT_VERSION}-${key}`;

export function storeTables(key: string, tables: ReadonlyMap<number, NameTable>): void {
  const words = new Int32Array([...tables.values()].reduce((total, { length }) => total + 2 + length, 0));
  let at = 0;
  for (const [offset, table] of [...tables].sort(([a], [b]) => a - b)) {
    words.set([offset, table.length], at);
    words.set(table, at + 2);
    at += 2 + table.length;
  }
  writeCached(fileName(key), new Uint8Array(words.buffer));
}

/** Nothing when the file is missing or is not whole. */
export function storedTables(key: string): Map<number, NameTable> | undefined {
  const words = readWords(findCached(fileName(key)));
  if (!words) return undefined;
  const tables = new Map<number, NameTable>();
  for (let at = 0; at < words.length;) {
    const end = at + 2 + words[at + 1];
    if (!(end >= at + 2 && end <= words.length) || words[at + 1] % NameRow.size !== 0) return undefined;
    tables.set(words[at] >>> 0, words.subarray(at + 2, end));
    at = end;
  }
  return tables;
}

function readWords(path: string | undefined): Int32Array | undefined {
  try {
    const bytes = path === undefined ? undefined : readFileSync(path);
    return bytes && new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);
  } catch {
    return undefined;
  }
}
