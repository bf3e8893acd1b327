// .debug_rnglists (DWARF 5, 2.17.3 and 7.25) and the .debug_ranges of earlier versions.
import { type AddressRange, contains } from '../base/search';
import type { Cursor } from '../binary/cursor';
import type { Attribute } from './attribute';
import { DW_AT } from './constants';
import type { Unit } from './unit';

export enum DW_RLE {
  end_of_list = 0,
  base_addressx = 1,
  startx_endx = 2,
  startx_length = 3,
  offset_pair = 4,
  base_address = 5,
  start_end = 6,
  start_length = 7,
}

/** Reads the address ranges that start the entries of range lists and location lists alike. */
export class RangeReader {
  private base: bigint;
  /** How far from the base the address of `entryHolds` is. */
  private sought: number | undefined;

  constructor(
    private readonly cursor: Cursor,
    private readonly unit: Unit,
  ) {
    this.base = unit.baseAddress();
  }

  /** The next range of a list from before version 5, or nothing at its end. */
  nextPair(): AddressRange | undefined {
    for (;;) {
      const start = this.address();
      const end = this.address();
      if (start === 0n && end === 0n) return undefined;
      if (BigInt.asIntN(8 * this.unit.addressSize, start) !== -1n) return this.fromBase(start, end);
      this.base = end;
    }
  }

  /** The operands of a version 5 entry of this kind. Nothing for one that only sets the base. */
  entry(kind: number): AddressRange | undefined {
    const { cursor } = this;
    switch (kind) {
      case DW_RLE.base_addressx:
      case DW_RLE.base_address:
        this.base = kind === DW_RLE.base_address ? this.address() : this.indexed();
        return undefined;
      case DW_RLE.startx_endx:
        return { start: this.indexed(), end: this.indexed() };
      case DW_RLE.offset_pair:
        return this.fromBase(this.offset(), this.offset());
      case DW_RLE.start_end:
        return { start: this.address(), end: this.address() };
      case DW_RLE.startx_length:
      case DW_RLE.start_length: {
        const start = kind === DW_RLE.start_length ? this.address() : this.indexed();
        return { start, end: start + this.offset() };
      }
      default:
        throw cursor.error('a list has an unknown kind of entry');
    }
  }

  /** Reads as `entry` does, and says whether the range holds `address`. A long list of offsets takes no `bigint`. */
  entryHolds(kind: number, address: bigint): boolean | undefined {
    if (kind === DW_RLE.offset_pair) {
      this.sought ??= Number(address - this.base);
      if (this.sought < Number.MAX_SAFE_INTEGER) {
        const start = this.cursor.uleb();
        return this.sought < this.cursor.uleb() && start <= this.sought;
      }
    }
    this.sought = undefined;
    const range = this.entry(kind);
    return range && contains(range, address);
  }

  private fromBase(start: bigint, end: bigint): AddressRange {
    return { start: this.base + start, end: this.base + end };
  }

  /** With a base of 0 an offset is a whole address, which may be too large for a double. */
  private offset(): bigint {
    const { position } = this.cursor;
    const value = this.cursor.uleb();
    return Number.isSafeInteger(value) ? BigInt(value) : this.cursor.seek(position).ulebBig();
  }

  private address(): bigint {
    return this.cursor.unsigned(this.unit.addressSize);
  }

  private indexed(): bigint {
    return this.unit.indexedAddress(this.cursor.uleb());
  }
}

/** The link-time ranges that an entry states, whether or not the linker kept them. */
export function linkRangesOf(entry: { own(name: number): Attribute | undefined }): AddressRange[] {
  const list = entry.own(DW_AT.ranges);
  if (list) return readRangeList(list);
  const start = entry.own(DW_AT.low_pc)?.linkAddress;
  const high = entry.own(DW_AT.high_pc);
  return start === undefined || !high ? [] : [{ start, end: high.linkAddress ?? start + (high.constant ?? 0n) }];
}

function readRangeList(attribute: Attribute): AddressRange[] {
  const { unit } = attribute;
  const ranges: AddressRange[] = [];
  if (unit.version < 5) {
    // A split unit of GNU's version 4 keeps its ranges in the linked file.
    const base = unit.skeleton?.root().number(DW_AT.GNU_ranges_base) ?? 0;
    const section = (unit.skeleton ?? unit).dwarf.required('ranges');
    const reader = new RangeReader(section.cursor(base + (attribute.number ?? NaN)), unit);
    for (let range = reader.nextPair(); range; range = reader.nextPair()) ranges.push(range);
    return ranges;
  }
  const cursor = unit.listCursor('rnglists', attribute);
  const reader = new RangeReader(cursor, unit);
  for (let kind = cursor.u8(); kind !== DW_RLE.end_of_list; kind = cursor.u8()) {
    const range = reader.entry(kind);
    if (range) ranges.push(range);
  }
  return ranges;
}
