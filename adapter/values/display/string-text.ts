import { isUtf8 } from 'node:buffer';
import { Unknown } from '../../base/unknown';
import { decodeUnsigned } from '../../binary/integers';
import type { Value } from '../value';

/** Characters that are read at once. Most strings are short, and a remote read costs by the byte. */
const CHUNK = 128;
const NAMED_ESCAPES: Partial<Record<number, string>> = {
  7: 'a',
  8: 'b',
  9: 't',
  10: 'n',
  11: 'v',
  12: 'f',
  13: 'r',
  92: '\\',
};

export interface Units {
  readonly units: readonly number[];
  /** Bytes in each unit: UTF-8, UTF-16 or UTF-32. */
  readonly size: number;
  /** Why there are no more, unless the text simply ends. */
  readonly cut?: 'limit' | Unknown;
}

/** Up to `limit` characters from `first` on, of the `count` that there are. */
export function readUnits(first: Value, count: number, limit: number, stopAtZero: boolean): Units {
  const { storage, offset } = first;
  const { size } = first.type;
  const units: number[] = [];
  for (let chunk = CHUNK; units.length < count;) {
    const wanted = Math.min(chunk, count - units.length);
    const bytes = storage.read(offset + units.length * size, wanted * size);
    if (bytes instanceof Unknown) {
      if (wanted === 1) return { units, size, cut: bytes };
      chunk = wanted >> 1;
      continue;
    }
    for (let i = 0; i < wanted; i++) {
      const unit =
        size === 1 ? bytes[i] : Number(decodeUnsigned(bytes.subarray(i * size, (i + 1) * size), storage.byteOrder));
      if (unit === 0 && stopAtZero) return { units, size };
      if (units.length === limit) return { units, size, cut: 'limit' };
      units.push(unit);
    }
  }
  return { units, size };
}

function escapeCode(code: number): string {
  if (code < 0x80) return `\\${code.toString(8).padStart(3, '0')}`;
  return code <= 0xffff ? `\\u${code.toString(16).padStart(4, '0')}` : `\\U${code.toString(16).padStart(8, '0')}`;
}

/** Controls, surrogates, and the marks that would break the line or turn it around. */
function isUnprintable(code: number): boolean {
  const within = (low: number, high: number) => code >= low && code <= high;
  const isDirection = code === 0x61c || within(0x200e, 0x200f) || within(0x2028, 0x202e) || within(0x2066, 0x2069);
  return code < 0x20 || within(0x7f, 0x9f) || within(0xd800, 0xdfff) || isDirection || code > 0x10ffff;
}

function spell(code: number, quote: string): string {
  const named = code === quote.charCodeAt(0) ? quote : NAMED_ESCAPES[code];
  if (named) return `\\${named}`;
  return isUnprintable(code) ? escapeCode(code) : String.fromCodePoint(code);
}

function utf8Length(leadingByte: number): number {
  if (leadingByte >= 0xf0) return 4;
  return leadingByte >= 0xe0 ? 3 : 2;
}

/** The character at `at`, and how many units it takes. Nothing for a byte that is not UTF-8. */
function decodeAt({ units, size }: Units, at: number): [code: number, length: number] | undefined {
  const unit = units[at];
  if (size === 2 && unit >> 10 === 0x36 && units[at + 1] >> 10 === 0x37) {
    return [0x10000 + ((unit & 0x3ff) << 10) + (units[at + 1] & 0x3ff), 2];
  }
  if (size > 1 || unit < 0x80) return [unit, 1];
  const bytes = Buffer.from(units.slice(at, at + utf8Length(unit)));
  return isUtf8(bytes) ? [bytes.toString().codePointAt(0) ?? 0, bytes.length] : undefined;
}

/** The text as it would stand between quotes in C. */
export function escaped(text: Units, quote: string): string {
  let result = '';
  for (let at = 0; at < text.units.length;) {
    const decoded = decodeAt(text, at);
    result += decoded ? spell(decoded[0], quote) : `\\${text.units[at].toString(8)}`;
    at += decoded?.[1] ?? 1;
  }
  return result;
}

export function quoted(text: Units): string {
  const { units, cut } = text;
  if (cut instanceof Unknown && units.length === 0) return String(cut);
  const quoted = `"${escaped(text, '"')}"`;
  if (cut === 'limit') return `${quoted}…`;
  return cut ? `${quoted} ${String(cut)}` : quoted;
}

/** Whether bytes that could be anything read as a line or more of text. */
export function looksLikeText(text: Units): boolean {
  return text.units.length > 1 && !/\\[0-7abvf]/.test(escaped(text, '"').replaceAll('\\\\', ''));
}
