// The memory that a minidump saved, and its map of the address space.
import { byStart } from '../../base/search';
import type { Cursor } from '../../binary/cursor';
import type { Extent } from '../extents';
import { parseMemoryMap } from '../linux/memory-map';
import type { MemoryRegion } from '../target';
import { type Location, type MinidumpFile, readLocation, records } from './minidump-file';

export interface SavedRange extends Location {
  readonly start: bigint;
}

const DESCRIPTOR_SIZE = 16;
const MEMORY_INFO_SIZE = 48;
const MEM_COMMIT = 0x1000;
/** The `PAGE_` constants that allow each kind of access. */
const Protection = { read: 0xee, write: 0xcc, execute: 0xf0, guard: 0x100 };

/** `MINIDUMP_MEMORY_DESCRIPTOR` */
export function readSavedRange(cursor: Cursor): SavedRange {
  return { start: cursor.u64(), ...readLocation(cursor) };
}

/** `MINIDUMP_MEMORY64_LIST`: the bytes of all its ranges follow one another. */
function readLargeRanges(cursor: Cursor): SavedRange[] {
  const count = cursor.number(8);
  let offset = cursor.number(8);
  return records(cursor, count, DESCRIPTOR_SIZE).map((entry) => {
    const range = { start: entry.u64(), size: entry.number(8), offset };
    offset += range.size;
    return range;
  });
}

/** Sorted, and without overlaps: a stack is listed both with its thread and with the memory. */
export function savedExtents(file: MinidumpFile, stacks: readonly SavedRange[]): Extent[] {
  const { source } = file;
  const ranges = [
    ...file.list('memory list', DESCRIPTOR_SIZE).map(readSavedRange),
    ...(file.read('64-bit memory list', readLargeRanges) ?? []),
    // A dump of all memory gives its stacks no offsets of their own.
    ...stacks,
  ].filter(({ offset }) => offset > 0);
  for (const range of ranges) file.expect(range);
  const held = ranges.map(({ start, size, offset }) => ({
    start,
    offset,
    end: start + BigInt(Math.max(0, Math.min(size, source.size - offset))),
  }));
  const extents: Extent[] = [];
  for (const { start, end, offset } of held.sort(byStart)) {
    const covered = extents.at(-1)?.end ?? 0n;
    const from = covered > start ? covered : start;
    if (from < end) extents.push({ start: from, end, source, offset: offset + Number(from - start) });
  }
  return extents;
}

/** `MINIDUMP_MEMORY_INFO_LIST` */
function readMemoryInfo(cursor: Cursor): MemoryRegion[] {
  const [headerSize, entrySize, count] = [cursor.u32(), cursor.u32(), cursor.number(8)];
  if (entrySize < MEMORY_INFO_SIZE) throw cursor.error('its entries are too small');
  return records(cursor.seek(headerSize), count, entrySize).flatMap((entry) => {
    const [start, size, state, protection] = [entry.u64(), entry.seek(24).u64(), entry.u32(), entry.u32()];
    if (state !== MEM_COMMIT) return [];
    const allows = (access: number) => (protection & access) !== 0 && !(protection & Protection.guard);
    return {
      start,
      end: start + size,
      readable: allows(Protection.read),
      writable: allows(Protection.write),
      executable: allows(Protection.execute),
    };
  });
}

/** Sorted. Empty when the dump has no map, or only part of one, by which mapped memory would seem unmapped. */
export function readRegions(file: MinidumpFile): MemoryRegion[] {
  const mapped = file.isWhole('Linux memory map') ? parseMemoryMap(file.text('Linux memory map') ?? '') : [];
  if (mapped.length > 0 || !file.isWhole('memory map')) return mapped.sort(byStart);
  return (file.read('memory map', readMemoryInfo) ?? []).sort(byStart);
}
