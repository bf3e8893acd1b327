// .debug_loclists (DWARF 5, 2.6.2 and 7.7.3), the .debug_loc of earlier versions, and GNU's .debug_loc.dwo.
import { contains } from '../base/search';
import type { Attribute } from './attribute';
import { DW_RLE, RangeReader } from './range-lists';

/** The kinds up to 4 are those of range lists, and 6 to 8 are a range list's 5 to 7. */
enum DW_LLE {
  end_of_list = 0,
  default_location = 5,
  GNU_view_pair = 9,
}

/** The expression that a location list has for the target address `pc`. */
export function expressionAt(attribute: Attribute, pc: bigint | undefined): Uint8Array | undefined {
  const { unit, constantSize = 0 } = attribute;
  // Before version 4, a list was named by a constant of four or eight bytes.
  if (attribute.class !== 'offset' && !(unit.version < 4 && constantSize >= 4)) return undefined;
  const inEarlyList = unit.dwarf.isSplit ? inSplitList : inPairList;
  const search = unit.version === 5 ? inModernList : inEarlyList;
  // No range holds -1.
  return search(attribute, pc === undefined ? -1n : pc - unit.bias);
}

function inModernList(attribute: Attribute, address: bigint): Uint8Array | undefined {
  const cursor = attribute.unit.listCursor('loclists', attribute);
  const reader = new RangeReader(cursor, attribute.unit);
  let fallback: Uint8Array | undefined;
  for (let kind = cursor.u8(); kind !== DW_LLE.end_of_list; kind = cursor.u8()) {
    if (kind === DW_LLE.default_location) {
      fallback = cursor.bytes(cursor.uleb());
    } else if (kind === DW_LLE.GNU_view_pair) {
      cursor.uleb();
      cursor.uleb();
    } else {
      const holds = reader.entryHolds(kind > DW_LLE.default_location ? kind - 1 : kind, address);
      if (holds) return cursor.bytes(cursor.uleb());
      if (holds !== undefined) cursor.skip(cursor.uleb());
    }
  }
  return fallback;
}

function inPairList(attribute: Attribute, address: bigint): Uint8Array | undefined {
  const cursor = attribute.unit.listCursor('loc', attribute);
  const reader = new RangeReader(cursor, attribute.unit);
  for (let range = reader.nextPair(); range; range = reader.nextPair()) {
    if (contains(range, address)) return cursor.bytes(cursor.u16());
    cursor.skip(cursor.u16());
  }
  return undefined;
}

/** Like version 5, but with lengths of a fixed size. */
function inSplitList(attribute: Attribute, address: bigint): Uint8Array | undefined {
  const { unit } = attribute;
  const cursor = unit.listCursor('loc', attribute);
  const reader = new RangeReader(cursor, unit);
  for (let kind = cursor.u8(); kind !== DW_LLE.end_of_list; kind = cursor.u8()) {
    const start = kind === DW_RLE.startx_length ? unit.indexedAddress(cursor.uleb()) : undefined;
    const range = start === undefined ? reader.entry(kind) : { start, end: start + BigInt(cursor.u32()) };
    if (range && contains(range, address)) return cursor.bytes(cursor.u16());
    if (range) cursor.skip(cursor.u16());
  }
  return undefined;
}
