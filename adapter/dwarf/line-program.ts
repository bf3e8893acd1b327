// The state machine that turns a line number program into rows (DWARF 5, 6.2.2 and 6.2.5).
import type { AddressRange } from '../base/search';
import type { Cursor } from '../binary/cursor';
import { type LineHeader, readOldFile } from './line-header';

enum DW_LNS {
  extended = 0,
  copy = 1,
  advance_pc = 2,
  advance_line = 3,
  set_file = 4,
  set_column = 5,
  negate_stmt = 6,
  const_add_pc = 8,
  fixed_advance_pc = 9,
  set_prologue_end = 10,
}
enum DW_LNE {
  end_sequence = 1,
  set_address = 2,
  define_file = 3,
  set_discriminator = 4,
}

/** A row is four numbers. Its address counts from the start of its sequence; its column is above the flags. */
export enum Row {
  offset = 0,
  line = 1,
  file = 2,
  flags = 3,
  size = 4,
}
export enum RowFlag {
  statement = 1,
  prologueEnd = 2,
}
export const COLUMN_SHIFT = 2;

/** Rows with rising link-time addresses, for one stretch of code. */
export interface Sequence extends AddressRange {
  readonly firstRow: number;
  readonly rowCount: number;
}

export class LineProgram {
  rows: Uint32Array;
  readonly sequences: Sequence[] = [];
  /** Where the rows of the open sequence start and end. */
  private firstRow = 0;
  private rowCount = 0;
  /** The address of the open sequence. */
  private start = 0n;

  constructor(
    private readonly cursor: Cursor,
    private readonly header: LineHeader,
  ) {
    // A row takes about four bytes.
    this.rows = new Uint32Array((1 + (Math.max(0, cursor.remaining) >>> 2)) * Row.size);
  }

  /** The sequences that were complete stay when this throws. */
  run(): void {
    while (this.cursor.remaining > 0) this.runToEndOfSequence();
  }

  /** The first stack waits for this loop before it is optimised, so the registers are variables and few opcodes call. */
  private runToEndOfSequence(): void {
    const { cursor, header } = this;
    const { data, end } = cursor;
    const { opcodeBase, lineBase, lineRange, instructionSize } = header;
    let { rows, rowCount } = this;
    let [at, offset, line, file, column] = [cursor.position, 0, 1, 1, 0];
    let flags = header.defaultIsStatement ? RowFlag.statement : 0;
    this.start = 0n;
    while (at < end) {
      const opcode = data[at++];
      if (opcode >= opcodeBase || opcode === DW_LNS.copy) {
        if (opcode >= opcodeBase) {
          const lines = (opcode - opcodeBase) % lineRange;
          offset += ((opcode - opcodeBase - lines) / lineRange) * instructionSize;
          line += lineBase + lines;
        }
        const row = rowCount++ * Row.size;
        if (row === rows.length) rows = this.growRows();
        rows[row + Row.offset] = offset;
        rows[row + Row.line] = line;
        rows[row + Row.file] = file;
        rows[row + Row.flags] = flags | (column << COLUMN_SHIFT);
        flags &= RowFlag.statement;
      } else if (opcode === DW_LNS.set_column && data[at] < 0x80) {
        column = data[at++];
      } else if (opcode === DW_LNS.negate_stmt) {
        flags ^= RowFlag.statement;
      } else if (opcode === DW_LNS.extended && data[at] < 0x80 && data[at + 1] === DW_LNE.set_discriminator) {
        at += 1 + data[at];
      } else {
        cursor.position = at;
        if (opcode === DW_LNS.advance_line) line += cursor.sleb();
        else if (opcode === DW_LNS.advance_pc) offset += cursor.uleb() * instructionSize;
        else if (opcode === DW_LNS.const_add_pc) offset += (((255 - opcodeBase) / lineRange) | 0) * instructionSize;
        else if (opcode === DW_LNS.set_file) file = cursor.uleb();
        else if (opcode === DW_LNS.set_column) column = cursor.uleb();
        else if (opcode === DW_LNS.fixed_advance_pc) offset += cursor.u16();
        else if (opcode === DW_LNS.set_prologue_end) flags |= RowFlag.prologueEnd;
        else if (opcode !== DW_LNS.extended) this.skipOperands(opcode);
        else {
          this.rowCount = rowCount;
          const next = this.extended(offset);
          if (next === undefined) return;
          [offset, rowCount] = [next, this.rowCount];
        }
        at = cursor.position;
      }
    }
    cursor.position = at;
  }

  private skipOperands(opcode: number): void {
    for (let left = this.header.operandCounts[opcode - 1]; left > 0; left--) this.cursor.uleb();
  }

  /** Gives the offset to go on from, or nothing at the end of a sequence. */
  private extended(offset: number): number | undefined {
    const { cursor } = this;
    const length = cursor.uleb();
    const start = cursor.skip(length);
    const opcode = length > 0 ? cursor.seek(start).u8() : 0;
    if (opcode === DW_LNE.end_sequence) {
      this.endSequence(offset);
    } else if (opcode === DW_LNE.set_address) {
      if (length > 9) throw cursor.error('an address is too long');
      offset = this.moveTo(cursor.unsigned(length - 1), offset);
    } else if (opcode === DW_LNE.define_file) {
      this.header.files.push(readOldFile(cursor, cursor.cString()));
    }
    cursor.seek(start + length);
    return opcode === DW_LNE.end_sequence ? undefined : offset;
  }

  /** The offset of `address` in the open sequence, or in a new one when it cannot be part of that. */
  private moveTo(address: bigint, from: number): number {
    const offset = Number(address - this.start);
    if (this.rowCount > this.firstRow && offset >= from && offset < 2 ** 32) return offset;
    this.endSequence(from);
    this.start = address;
    return 0;
  }

  private growRows(): Uint32Array {
    const larger = new Uint32Array(this.rows.length * 2);
    larger.set(this.rows);
    this.rows = larger;
    return larger;
  }

  private endSequence(offset: number): void {
    const { start, firstRow } = this;
    if (!(offset < 2 ** 32)) throw this.cursor.error('a line sequence is too long');
    // Rows at the very end describe no instruction.
    while (this.rowCount > firstRow && this.rows[(this.rowCount - 1) * Row.size + Row.offset] >= offset)
      this.rowCount--;
    const rowCount = this.rowCount - firstRow;
    if (rowCount > 0) this.sequences.push({ start, end: start + BigInt(offset), firstRow, rowCount });
    this.firstRow = this.rowCount;
  }
}
