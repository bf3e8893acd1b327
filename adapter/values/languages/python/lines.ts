// The line of a code object's instruction, counted from its first line. `offset` is in bytes.

const signedByte = (byte: number) => (byte << 24) >> 24;

/** `co_lnotab`, until 3.9 (Objects/lnotab_notes.txt): pairs of steps in the offset and in the line. */
export function lineInLnotab(table: Uint8Array, offset: number): number {
  let line = 0;
  for (let at = 0, start = 0; at + 1 < table.length; at += 2) {
    start += table[at];
    if (start > offset) break;
    line += signedByte(table[at + 1]);
  }
  return line;
}

const NO_LINE = -128;

/** `co_linetable` of 3.10: pairs of a range's length and its step in the line. */
export function lineInRanges(table: Uint8Array, offset: number): number | undefined {
  for (let at = 0, end = 0, line = 0; at + 1 < table.length; at += 2) {
    const step = signedByte(table[at + 1]);
    if (step !== NO_LINE) line += step;
    end += table[at];
    if (offset < end) return step === NO_LINE ? undefined : line;
  }
  return undefined;
}

/** The forms of an entry. Those below `oneLine` stay on the line. */
const FORM = { oneLine: 10, noColumns: 13, long: 14, none: 15 };
const MAX_VARINT_BYTES = 6;

/** Six bits in each byte, least significant first, with the sign in the lowest. */
function signedVarint(table: Uint8Array, start: number): number {
  let bits = 0;
  for (const [index, byte] of table.subarray(start, start + MAX_VARINT_BYTES).entries()) {
    bits += (byte & 63) * 64 ** index;
    if (!(byte & 64)) break;
  }
  return bits % 2 === 1 ? -(bits - 1) / 2 : bits / 2;
}

/** `co_linetable` from 3.11 (Objects/locations.md). Only an entry's first byte has its top bit set. */
export function lineInLocations(table: Uint8Array, offset: number): number | undefined {
  for (let at = 0, end = 0, line = 0; at < table.length; at++) {
    if (table[at] < 0x80) continue;
    const form = (table[at] >> 3) & 15;
    if (form === FORM.noColumns || form === FORM.long) line += signedVarint(table, at + 1);
    else if (form >= FORM.oneLine && form !== FORM.none) line += form - FORM.oneLine;
    end += 2 * ((table[at] & 7) + 1);
    if (offset < end) return form === FORM.none ? undefined : line;
  }
  return undefined;
}
