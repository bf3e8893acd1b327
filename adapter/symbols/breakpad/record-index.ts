// Where each record of a Breakpad symbol file is (Breakpad's docs/symbol_files.md). Lines and inlines are read later.
import { lastIndexWhere } from '../../base/search';

const MAX_LINE_LENGTH = 64 << 10;
/** Enough for a record's keywords and its first numbers. */
const HEAD_LENGTH = 64;
const NEWLINE = 0x0a;
const RECORD =
  /^(FUNC|PUBLIC|STACK CFI INIT|STACK WIN [04]) (?:m )?([\da-f]{1,13}) ([\da-f]{1,13})|^(FILE|INLINE_ORIGIN) (\d{1,10}) /;
const INDEXED_INITIALS = new Set(Buffer.from('FPSI'));
/** How far back a record that encloses others is looked for. */
const MAX_NESTED = 64;

/** Addresses count from the module's start. */
export interface RangeRecord {
  readonly start: number;
  /** Of a `PUBLIC`, which has no size: that of its parameters. */
  readonly size: number;
  /** Of its line in the file. */
  readonly offset: number;
}

type RangeKind = 'FUNC' | 'PUBLIC' | 'STACK CFI INIT' | 'STACK WIN 0' | 'STACK WIN 4';
type NameKind = 'FILE' | 'INLINE_ORIGIN';

export class RecordIndex {
  private readonly ranges: Record<RangeKind, RangeRecord[]> = {
    FUNC: [],
    PUBLIC: [],
    'STACK CFI INIT': [],
    'STACK WIN 0': [],
    'STACK WIN 4': [],
  };
  private readonly names: Record<NameKind, Map<number, number>> = { FILE: new Map(), INLINE_ORIGIN: new Map() };

  constructor(
    private readonly text: Buffer,
    maxRecords: number,
  ) {
    let count = 0;
    // A last line without its end may be cut short, so it is left out.
    for (
      let offset = 0, end = text.indexOf(NEWLINE);
      end >= 0 && count < maxRecords;
      end = text.indexOf(NEWLINE, offset)
    ) {
      const match =
        INDEXED_INITIALS.has(text[offset]) &&
        RECORD.exec(text.toString('latin1', offset, Math.min(end, offset + HEAD_LENGTH)));
      if (match) {
        const [, rangeKind, start, size, nameKind, number] = match;
        if (rangeKind)
          this.ranges[rangeKind as RangeKind].push({ start: parseInt(start, 16), size: parseInt(size, 16), offset });
        else this.names[nameKind as NameKind].set(Number(number), offset + match[0].length);
        count++;
      }
      offset = end + 1;
    }
    for (const records of Object.values(this.ranges)) records.sort((a, b) => a.start - b.start);
  }

  /** The last record that starts at or before `address`, and the first that starts after it. */
  around(kind: RangeKind, address: number): { before?: RangeRecord; after?: RangeRecord } {
    const records = this.ranges[kind];
    const index = this.lastAtOrBefore(records, address);
    return { before: records[index], after: records[index + 1] };
  }

  /** The innermost record whose range holds `address`. */
  holding(kind: Exclude<RangeKind, 'PUBLIC'>, address: number): RangeRecord | undefined {
    const records = this.ranges[kind];
    const end = this.lastAtOrBefore(records, address) + 1;
    return records.slice(Math.max(0, end - MAX_NESTED), end).findLast(({ start, size }) => address < start + size);
  }

  name(kind: NameKind, number: number): string | undefined {
    const offset = this.names[kind].get(number);
    return offset === undefined ? undefined : this.lineAt(offset);
  }

  lineAt(offset: number): string {
    const [line = ''] = this.linesFrom(offset);
    return line;
  }

  *linesFrom(start: number): Generator<string> {
    const { text } = this;
    for (let offset = start, end = text.indexOf(NEWLINE, offset); end >= 0; end = text.indexOf(NEWLINE, offset)) {
      yield text.toString('utf8', offset, Math.min(end, offset + MAX_LINE_LENGTH)).trimEnd();
      offset = end + 1;
    }
  }

  private lastAtOrBefore(records: readonly RangeRecord[], address: number): number {
    return lastIndexWhere(records.length, (index) => records[index].start <= address);
  }
}
