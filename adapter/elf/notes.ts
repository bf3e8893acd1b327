import { Cursor, fieldText } from '../binary/cursor';
import { alignUp, type ByteOrder } from '../binary/integers';

export interface Note {
  readonly owner: string;
  readonly type: number;
  readonly body: Uint8Array;
  /** Larger than the body when the file ends inside the note. */
  readonly declaredSize: number;
}

const NOTE_HEADER_SIZE = 12;

const LONGEST_USUAL_OWNER = 32;

function startsNamedNote(cursor: Cursor, at: number): boolean {
  const ownerSize = cursor.seek(at).remaining >= NOTE_HEADER_SIZE ? cursor.u32() : 0;
  if (ownerSize > LONGEST_USUAL_OWNER) return false;
  const owner = cursor.data.subarray(at + NOTE_HEADER_SIZE, at + NOTE_HEADER_SIZE + ownerSize);
  return /^[ -~]+\0$/.test(String.fromCharCode(...owner));
}

/** Zeros are empty notes, or else padding of any length. Only a note with no owner needs them counted. */
function skipZeros(cursor: Cursor, start: number): void {
  let end = start;
  while (end < cursor.end && cursor.data[end] === 0) end++;
  const word = end - (end % 4);
  cursor.seek(startsNamedNote(cursor, word) ? word : end - ((end - start) % NOTE_HEADER_SIZE));
}

/** The notes of one segment or section (gABI, "Note Section"), as far as they go. `onDamage` is told how much is left. */
export function parseNotes(
  bytes: Uint8Array,
  order: ByteOrder,
  label: string,
  alignment: number,
  onDamage?: (unread: number) => void,
): Note[] {
  // Only GNU property notes are padded to 8 bytes; cores use 4 whatever their word size.
  const padding = alignment === 8 ? 8 : 4;
  const cursor = new Cursor(bytes, order, label);
  const notes: Note[] = [];
  while (cursor.remaining >= NOTE_HEADER_SIZE) {
    const { position } = cursor;
    const [ownerSize, declaredSize, type] = [cursor.u32(), cursor.u32(), cursor.u32()];
    const isPadding =
      ownerSize === 0 &&
      [4, 8].some((zeros) => (zeros === 4 || declaredSize === 0) && startsNamedNote(cursor, position + zeros));
    if (isPadding || ownerSize + declaredSize + type === 0) {
      skipZeros(cursor, position);
      continue;
    }
    if (ownerSize > cursor.seek(position + NOTE_HEADER_SIZE).remaining) {
      onDamage?.(bytes.length - position);
      break;
    }
    const owner = fieldText(cursor.bytes(ownerSize));
    const start = alignUp(cursor.position, padding);
    notes.push({ owner, type, body: bytes.subarray(start, start + declaredSize), declaredSize });
    cursor.seek(alignUp(start + declaredSize, padding));
  }
  return notes;
}
