// The names that one unit defines, as rows of numbers. A row is only a lead: the entry itself has the last word.
import { DW_FORM, DW_TAG } from '../constants';
import { isAggregate } from '../qualified-names';
import type { Unit } from '../unit';
import { Walker } from '../walker';

export type NameKind = 'variable' | 'function' | 'type' | 'enumerator' | 'namespace';

/** Rows of three: the name's hash; the entry's offset in its unit; the name's first three bytes above its kind. */
export type NameTable = Int32Array;
export const NameRow = { hash: 0, offset: 1, start: 2, size: 3 } as const;

const KINDS: readonly NameKind[] = ['variable', 'function', 'type', 'enumerator', 'namespace'];
/** Names of templates run to kilobytes, and their first words tell most of them apart. */
const HASHED_WORDS = 12;
const HASHED_BYTES = 1024;
const MAX_ORIGIN_CHAIN = 8;
const [LESS_THAN, DIGIT_NINE] = [0x3c, 0x39];

export function kindOfTag(tag: number): NameKind | undefined {
  switch (tag) {
    case DW_TAG.variable:
    case DW_TAG.constant:
      return 'variable';
    case DW_TAG.subprogram:
      return 'function';
    case DW_TAG.base_type:
    case DW_TAG.class_type:
    case DW_TAG.enumeration_type:
    case DW_TAG.structure_type:
    case DW_TAG.typedef:
    case DW_TAG.union_type:
      return 'type';
    case DW_TAG.enumerator:
      return 'enumerator';
    case DW_TAG.namespace:
    case DW_TAG.module:
      return 'namespace';
    default:
      return undefined;
  }
}

const mixed = (hash: number, value: number) => Math.imul(hash, 33) ^ value;

/** The hashes of the words that compilers leave out or put in different orders. */
const [INT, LONG, SHORT, SIGNED, UNSIGNED, CONST] = ['int', 'long', 'short', 'signed', 'unsigned', 'const'].map(
  (word) => Buffer.from(word).reduce(mixed, 0),
);

function isWordByte(byte: number): boolean {
  const lower = byte | 0x20;
  return (lower >= 0x61 && lower <= 0x7a) || byte === 0x5f || (byte >= 0x30 && byte <= DIGIT_NINE) || byte >= 0x80;
}

/** A hash of the words that every spelling of a name has; for a function, without its template arguments. */
function hashOf(bytes: Uint8Array, start: number, kind: NameKind): number {
  const stop = kind === 'function' ? LESS_THAN : 0;
  let hash = KINDS.indexOf(kind);
  const end = Math.min(bytes.length, start + HASHED_BYTES);
  for (let at = start, left = HASHED_WORDS; left > 0 && at < end && bytes[at] !== 0 && bytes[at] !== stop;) {
    const first = bytes[at++];
    if (!isWordByte(first)) continue;
    let word = first;
    for (; at < end && isWordByte(bytes[at]); at++) word = mixed(word, bytes[at]);
    const isSpecifier = word === INT || word === LONG || word === SHORT || word === SIGNED || word === UNSIGNED;
    if (isSpecifier || word === CONST || first <= DIGIT_NINE) continue;
    hash = Math.imul(hash ^ word, 0x01000193);
    left--;
  }
  return hash;
}

function startOf(bytes: Uint8Array, start: number, kind: NameKind): number {
  return (bytes[start] << 24) | (bytes[start + 1] << 16) | (bytes[start + 2] << 8) | KINDS.indexOf(kind);
}

/** Picks rows out of tables: those whose field, under a mask, has a value. */
export interface RowFilter {
  readonly field: number;
  readonly mask: number;
  readonly value: number;
}

export function exactly(kind: NameKind, name: string): RowFilter {
  return { field: NameRow.hash, mask: -1, value: hashOf(Buffer.from(name), 0, kind) };
}

export function startingWith(prefix: string): RowFilter {
  const bytes = Buffer.from(prefix).subarray(0, 3);
  const mask = ~(-1 >>> (8 * bytes.length));
  return { field: NameRow.start, mask, value: startOf(bytes, 0, 'variable') & mask };
}

export function ofKind(kind: NameKind): RowFilter {
  return { field: NameRow.start, mask: 0xff, value: KINDS.indexOf(kind) };
}

/** The offsets in their unit of the entries that pass. */
export function offsetsIn(table: NameTable, { field, mask, value }: RowFilter): number[] {
  const offsets: number[] = [];
  for (let row = 0; row < table.length; row += NameRow.size) {
    if ((table[row + field] & mask) === value) offsets.push(table[row + NameRow.offset] >>> 0);
  }
  return offsets;
}

/** Adds to `rows` every definition outside a function, so that what comes before any damage is kept. */
export function scanNames(unit: Unit, rows: number[]): void {
  const walker = new Walker(unit);
  const isInType = [false];
  for (let enter = true; walker.next(enter);) {
    const { tag, isDeclaration } = walker.abbreviation;
    const kind = kindOfTag(tag);
    enter = tag === DW_TAG.namespace || tag === DW_TAG.enumeration_type || tag === DW_TAG.module || isAggregate(tag);
    if (enter) isInType[walker.depth] = isAggregate(tag);
    // A large C++ program has millions of member typedefs. They are found through their class.
    if (!kind || isDeclaration || (tag === DW_TAG.typedef && isInType[walker.depth - 1])) continue;
    addRow(walker, kind, rows);
  }
}

function addRow(entry: Walker, kind: NameKind, rows: number[]): void {
  const named = namedOrigin(entry);
  if (!named) return;
  const { unit, abbreviation } = named;
  const form = abbreviation.forms[abbreviation.nameIndex];
  const add = (bytes: Uint8Array, start: number) => {
    rows.push(hashOf(bytes, start, kind), entry.offset - entry.unit.header.offset, startOf(bytes, start, kind));
  };
  if (form === DW_FORM.indirect) return add(Buffer.from(unit.entryAt(named.offset).name ?? ''), 0);
  if (form === DW_FORM.string) return add(unit.loadedCursor().data, named.positionOf(abbreviation.nameIndex));
  const start = unit.stringOffset(form, Number(named.valueOf(abbreviation.nameIndex)));
  const section = unit.stringSection(form);
  if (section) add(section.load(start, start + HASHED_BYTES), start);
}

/** A definition may leave its name to its declaration or its abstract instance. */
function namedOrigin(entry: Walker): Walker | undefined {
  for (let links = 0; links < MAX_ORIGIN_CHAIN; links++) {
    if (entry.abbreviation.nameIndex >= 0) return entry;
    const origin = entry.origin();
    if (!origin) break;
    entry = new Walker(origin.unit, origin.offset);
  }
  return undefined;
}
