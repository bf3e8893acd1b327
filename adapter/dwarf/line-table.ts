// .debug_line: one unit's table, from addresses to lines and back.
import { lazy, remembered } from '../base/lazy';
import { type AddressRange, contains, lastIndexWhere } from '../base/search';
import type { Die, SourcePosition } from './die';
import { type LineHeader, pathOfFile, readLineHeader } from './line-header';
import { COLUMN_SHIFT, LineProgram, Row, RowFlag, type Sequence } from './line-program';
import type { Unit } from './unit';

/** A row of the table, which reaches up to the next address that has one. Addresses are the target's. */
export interface LineRow extends SourcePosition, AddressRange {
  /** `start` is a place where the compiler recommends to stop for this line. */
  readonly isStatement: boolean;
  readonly endsPrologue: boolean;
  /** The compiler gave this code no line, so the position is that of the code before it. */
  readonly isCarriedOver: boolean;
}

export class LineTable {
  private readonly header: LineHeader;
  private readonly paths = new Map<number, string | undefined>();

  constructor(
    private readonly unit: Unit,
    offset: number,
  ) {
    this.header = readLineHeader(unit.dwarf.required('line').cursor(offset), unit);
  }

  pathOf(fileNumber: number): string | undefined {
    const file = this.header.files[fileNumber];
    return file && remembered(this.paths, fileNumber, () => pathOfFile(this.header, file, this.unit.compileFolder));
  }

  /** The paths of the files that the header lists, whether or not they have code. */
  allPaths(): string[] {
    return this.header.files.flatMap((_, number) => this.pathOf(number) ?? []);
  }

  /** Of several rows at one address, the last that starts a statement, or else the last. `owner` is the function that is meant. */
  rowAt(address: bigint, owner?: Die): LineRow | undefined {
    const place = this.locate(address, owner);
    if (!place) return undefined;
    const { sequence, row: last } = place;
    const offset = this.field(last, Row.offset);
    let chosen: number | undefined;
    for (let row = last; row >= sequence.firstRow && this.field(row, Row.offset) === offset; row--) {
      if (this.field(row, Row.line) === 0) continue;
      if (this.field(row, Row.flags) & RowFlag.statement) return this.describe(sequence, row);
      chosen ??= row;
    }
    return this.describe(sequence, chosen ?? last);
  }

  /** The last of the rows at an address, which is the one that the instructions there were made from. */
  lastRowAt(address: bigint, owner?: Die): LineRow | undefined {
    const place = this.locate(address, owner);
    return place && this.describe(place.sequence, place.row);
  }

  /** Every row that starts in `range`, which must be within one function's stretch of code. */
  *rowsIn({ start, end }: AddressRange): Generator<LineRow> {
    const place = this.locate(start);
    if (!place) return;
    const { sequence } = place;
    const first = this.lastRowUpTo(sequence, start - 1n) + 1;
    for (let row = first, last = this.lastRowUpTo(sequence, end - 1n); row <= last; row++) {
      const described = this.describe(sequence, row);
      if (described) yield described;
    }
  }

  /**
   * The rows in one of these files and on a line that passes `test`, in the table's order.
   * `isOwn` says whether this table is the one that counts for the code at an address.
   */
  rowsOf(paths: ReadonlySet<string>, test: (line: number) => boolean, isOwn: (start: bigint) => boolean): LineRow[] {
    const isWanted = this.header.files.map((_, number) => paths.has(this.pathOf(number) ?? ''));
    if (!isWanted.includes(true)) return [];
    const found: LineRow[] = [];
    for (const sequence of this.decoded().sequences) {
      const before = found.length;
      for (let row = sequence.firstRow; row < sequence.firstRow + sequence.rowCount; row++) {
        if (!isWanted[this.field(row, Row.file)]) continue;
        const line = this.field(row, Row.line);
        const described = line > 0 && test(line) && this.describe(sequence, row);
        if (described) found.push(described);
      }
      if (found.length > before && !isOwn(found[before].start)) found.length = before;
    }
    return found;
  }

  private readonly decoded = lazy(() => {
    const { dwarf } = this.unit;
    const cursor = dwarf.required('line').loadedCursor(this.header.programStart, this.header.end);
    const program = new LineProgram(cursor, this.header);
    dwarf.unlessDamaged(() => program.run());
    return { rows: program.rows, sequences: program.sequences.filter((sequence) => dwarf.owner.isLinked(sequence)) };
  });

  private locate(address: bigint, owner?: Die): { sequence: Sequence; row: number } | undefined {
    const linkAddress = address - this.unit.bias;
    const holding = this.decoded().sequences.filter((candidate) => contains(candidate, linkAddress));
    const sequence = owner && holding.length > 1 ? this.sequenceOf(owner, holding) : holding.at(0);
    const row = sequence && this.lastRowUpTo(sequence, address);
    return sequence && row !== undefined && row >= sequence.firstRow ? { sequence, row } : undefined;
  }

  /** Functions that a linker folded each keep their sequence. A function's is the first to start after its declaration. */
  private sequenceOf({ declaredAt }: Die, sequences: readonly Sequence[]): Sequence {
    const distanceTo = ({ firstRow }: Sequence) => {
      const lines = this.field(firstRow, Row.line) - (declaredAt?.line ?? 0);
      return lines >= 0 && this.pathOf(this.field(firstRow, Row.file)) === declaredAt?.path ? lines : Infinity;
    };
    return sequences.reduce((best, sequence) => (distanceTo(sequence) < distanceTo(best) ? sequence : best));
  }

  private lastRowUpTo({ start, firstRow, rowCount }: Sequence, address: bigint): number {
    const offset = Number(address - this.unit.bias - start);
    return firstRow + lastIndexWhere(rowCount, (index) => this.field(firstRow + index, Row.offset) <= offset);
  }

  private describe(sequence: Sequence, row: number): LineRow | undefined {
    let source = row;
    while (source > sequence.firstRow && this.field(source, Row.line) === 0) source--;
    const [line, path] = [this.field(source, Row.line), this.pathOf(this.field(source, Row.file))];
    if (line === 0 || path === undefined) return undefined;

    const { bias } = this.unit;
    const addressOf = (index: number) => sequence.start + bias + BigInt(this.field(index, Row.offset));
    const start = addressOf(row);
    const next = this.lastRowUpTo(sequence, start) + 1;
    const flags = this.field(row, Row.flags);
    return {
      path,
      line,
      column: this.field(source, Row.flags) >>> COLUMN_SHIFT,
      start,
      end: next < sequence.firstRow + sequence.rowCount ? addressOf(next) : sequence.end + bias,
      isStatement: source === row && (flags & RowFlag.statement) !== 0,
      endsPrologue: (flags & RowFlag.prologueEnd) !== 0,
      isCarriedOver: source !== row,
    };
  }

  private field(row: number, field: number): number {
    return this.decoded().rows[row * Row.size + field];
  }
}
