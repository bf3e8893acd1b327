// A minidump is a directory of streams, which point to further records by their offsets in the file (minidumpapiset.h).
import { FormatError, unlessDamaged } from '../../base/errors';
import type { ByteSource } from '../../binary/byte-source';
import { Cursor, decodeText } from '../../binary/cursor';

/** `MINIDUMP_STREAM_TYPE`, with Breakpad's and Crashpad's additions. */
const STREAM_TYPES = {
  'thread list': 3,
  'module list': 4,
  'memory list': 5,
  exception: 6,
  'system information': 7,
  '64-bit memory list': 9,
  'process information': 15,
  'memory map': 16,
  'thread names': 24,
  'Breakpad information': 0x47670001,
  'process status': 0x47670004,
  'command line': 0x47670006,
  'auxiliary vector': 0x47670008,
  'Linux memory map': 0x47670009,
  'Crashpad information': 0x43500001,
} as const;

export type StreamName = keyof typeof STREAM_TYPES;

const HEADER_SIZE = 16;
const DIRECTORY_ENTRY_SIZE = 12;
const MAX_STREAMS = 65_536;
const MAX_RECORD_SIZE = 64 << 20;
const MAX_STRING_SIZE = 32 << 10;

/** `MINIDUMP_LOCATION_DESCRIPTOR` */
export interface Location {
  readonly size: number;
  readonly offset: number;
}

export function readLocation(cursor: Cursor): Location {
  return { size: cursor.u32(), offset: cursor.u32() };
}

export class MinidumpFile {
  private readonly streams: (Location & { readonly type: number })[];
  /** How long the file would be with all that was found in it so far. */
  private needed = 0;

  constructor(
    readonly source: ByteSource,
    readonly warn: (problem: string) => void,
  ) {
    const header = this.cursor({ offset: 0, size: HEADER_SIZE }, 'header').seek(8);
    const count = Math.min(header.u32(), MAX_STREAMS);
    const directory = this.cursor({ offset: header.u32(), size: count * DIRECTORY_ENTRY_SIZE }, 'directory');
    this.streams = records(directory, count, DIRECTORY_ENTRY_SIZE).map((entry) => ({
      type: entry.u32(),
      ...readLocation(entry),
    }));
    for (const stream of this.streams) if (stream.type !== 0) this.expect(stream);
  }

  /** Says how the file is cut short, if it is. */
  get truncation(): string | undefined {
    const { size } = this.source;
    return this.needed > size
      ? `the minidump is truncated or damaged: it has ${size} of ${this.needed} bytes`
      : undefined;
  }

  expect({ offset, size }: Location): void {
    if (size > 0) this.needed = Math.max(this.needed, offset + size);
  }

  /** As much of it as the file holds. */
  bytes(location: Location): Uint8Array {
    this.expect(location);
    return this.source.read(location.offset, Math.min(location.size, MAX_RECORD_SIZE));
  }

  cursor(location: Location, what: string): Cursor {
    return new Cursor(this.bytes(location), 'little', `${this.source.name}, its ${what}`);
  }

  /** What `parse` makes of each stream of this type, with a warning for those that are damaged. */
  readAll<T>(name: StreamName, parse: (cursor: Cursor) => T): T[] {
    return this.locations(name).flatMap((location) => this.parsed(location, name, parse));
  }

  read<T>(name: StreamName, parse: (cursor: Cursor) => T): T | undefined {
    const location = this.locations(name).at(0);
    return location && this.parsed(location, name, parse).at(0);
  }

  isWhole(name: StreamName): boolean {
    return this.locations(name).every(
      ({ offset, size }) => offset + size <= this.source.size && size <= MAX_RECORD_SIZE,
    );
  }

  text(name: StreamName): string | undefined {
    return this.read(name, ({ data }) => decodeText(data));
  }

  /** The entries of a stream that is a count and an array. */
  list(name: StreamName, entrySize: number): Cursor[] {
    const entries = this.read(name, (cursor) => {
      const count = cursor.u32();
      // Some writers align the array to 8 bytes.
      if (cursor.remaining === count * entrySize + 4) cursor.skip(4);
      const held = records(cursor, count, entrySize);
      if (held.length < count) this.warn(`its ${name} holds only ${held.length} of ${count} entries`);
      return held;
    });
    return entries ?? [];
  }

  /** `MINIDUMP_STRING`, or Crashpad's UTF-8 form of it. Empty when it is lost. */
  string(offset: number, encoding: 'utf16le' | 'utf8' = 'utf16le'): string {
    const length = Buffer.from(this.bytes({ offset, size: 4 }));
    if (offset === 0 || length.length < 4) return '';
    const bytes = this.bytes({ offset: offset + 4, size: Math.min(length.readUInt32LE(), MAX_STRING_SIZE) });
    return Buffer.from(bytes).toString(encoding).split('\0', 1)[0];
  }

  /** For a stream without which nothing can be shown. */
  lacks(what: string): FormatError {
    const { truncation } = this;
    return new FormatError(
      this.source.name,
      truncation ? `${truncation}, and has no ${what}` : `the minidump has no ${what}`,
    );
  }

  private locations(name: StreamName): Location[] {
    return this.streams.filter(({ type }) => type === STREAM_TYPES[name]);
  }

  private parsed<T>(location: Location, name: StreamName, parse: (cursor: Cursor) => T): T[] {
    const result = unlessDamaged(
      () => [parse(this.cursor(location, name))],
      () => this.warn(`its ${name} is damaged, and is left out`),
    );
    return result ?? [];
  }
}

/** As many of `count` records as are there whole, each with offsets from its own start. */
export function records(cursor: Cursor, count: number, size: number): Cursor[] {
  const length = Math.min(count, Math.floor(cursor.remaining / size));
  return Array.from({ length }, () => new Cursor(cursor.bytes(size), 'little', cursor.label));
}
