// The message of a Rust panic. No layout in the standard library is stable and its debug information is often absent,
// so things are known by their shape: a `&dyn Any` is a pointer and a vtable, which has the size of a `&str` or a `String`.
import { contains, rangeAt } from '../base/search';
import { hex } from '../base/text';
import { decodeUnsigned } from '../binary/integers';
import { readUnsigned } from '../binary/memory';
import type { Frame } from '../unwind/frame';
import { type Crashed, spOf } from './evidence';
import type { Discovery, Inquiry } from './finders';
import { occurrencesInData } from './memory-search';

const MAX_MESSAGE_LENGTH = 4096;
const MAX_PATH_LENGTH = 1024n;
const SPARE_CAPACITY = 4096n;
const MAX_FRAME_WORDS = 512;
/** Where a `PanicHookInfo` can have the location, in words from the payload. */
const LOCATION_OFFSETS = [2, 3, -1];
/** An `_Unwind_Exception` has up to 20 private words, and then come a canary and the payload. */
const EXCEPTION_WORDS = 28;
const MAX_EXCEPTIONS = 8;
/** `exception_class`, as text and as a little-endian number. */
const EXCEPTION_CLASSES = ['MOZ\0RUST', 'TSUR\0ZOM'];
const WHILE_UNWINDING = /^panic in a (function that cannot unwind|destructor during cleanup)/;

function wordsAt({ memory }: Crashed, address: bigint, count: number): bigint[] {
  const { wordSize, byteOrder } = memory;
  const bytes = memory.read(address, count * wordSize);
  return Array.from({ length: Math.floor(bytes.length / wordSize) }, (_, index) =>
    decodeUnsigned(bytes.subarray(index * wordSize, (index + 1) * wordSize), byteOrder),
  );
}

function textAt({ memory }: Crashed, address: bigint, length: bigint): string | undefined {
  const isCut = length > MAX_MESSAGE_LENGTH;
  const wanted = isCut ? MAX_MESSAGE_LENGTH : Number(length);
  const bytes = memory.read(address, wanted);
  if (wanted === 0 || bytes.length < wanted || memory.read(address + length - 1n, 1).length === 0) return undefined;
  const text = new TextDecoder().decode(bytes, { stream: isCut });
  if (text.includes('\ufffd') || text.includes('\0')) return undefined;
  return isCut ? `${text}…` : text;
}

/** The text of a `&str` or a `String` behind a trait object. A vtable starts with a destructor, a size and an alignment. */
function payloadText(dump: Crashed, data: bigint, vtable: bigint): string | undefined {
  if (!dump.modules.at(vtable)) return undefined;
  const word = BigInt(dump.memory.wordSize);
  const [, size, alignment, typeId = 0n] = wordsAt(dump, vtable, 4);
  if (alignment !== word || !dump.modules.at(typeId) || size < 2n * word || size > 4n * word) return undefined;
  const fields = wordsAt(dump, data, Number(size / word));
  if (fields.length === 2) return textAt(dump, fields[0], fields[1]);
  // With link-time optimisation only the `dyn PanicPayload` may be left, which has one more pointer.
  return stringText(dump, fields.slice(0, 3)) ?? stringText(dump, fields.slice(-3));
}

/** The compiler orders a `String`'s pointer, capacity and length as it likes. A message's buffer grows by doubling. */
function stringText(dump: Crashed, fields: readonly bigint[]): string | undefined {
  const [length = 0n, capacity = 0n, pointer = 0n] = fields.toSorted((a, b) => Number(a - b));
  return capacity <= 2n * length + SPARE_CAPACITY ? textAt(dump, pointer, length) : undefined;
}

/** A `Location` is the file's name, a line and a column. */
function locationAt(dump: Crashed, address: bigint): string | undefined {
  if (!dump.modules.at(address)) return undefined;
  const [name = 0n, length = 0n] = wordsAt(dump, address, 2);
  const file = length < MAX_PATH_LENGTH ? textAt(dump, name, length) : undefined;
  const numbers = address + BigInt(2 * dump.memory.wordSize);
  const [line, column] = [numbers, numbers + 4n].map((at) => readUnsigned(dump.memory, at, 4));
  return file &&
    line !== 0n &&
    /^[^\p{Cc}]+$/u.test(file) &&
    typeof column === 'bigint' &&
    column > 0n &&
    column < 1n << 16n
    ? `${file}:${String(line)}:${column}`
    : undefined;
}

interface Panic {
  readonly message: string;
  readonly location?: string;
  readonly level: number;
  readonly address: bigint;
}

/** The function that runs the panic hook has a `PanicHookInfo` in its frame, and its caller has the payload. */
function panicIn(dump: Crashed, frames: readonly Frame[], level: number): Panic | undefined {
  const frame = frames[level];
  const [start, end] = [spOf(frame), frame.stackAddress];
  const caller = frames.slice(level).find(({ stackAddress }) => stackAddress > end);
  if (start === undefined || start >= end || !caller || frame.kind !== 'ordinary') return undefined;
  const words = wordsAt(dump, start, Math.min(Number(end - start) / dump.memory.wordSize, MAX_FRAME_WORDS));
  for (const [index, address] of words.entries()) {
    if (!contains({ start: end, end: caller.stackAddress }, address)) continue;
    const message = payloadText(dump, address, words.at(index + 1) ?? 0n);
    if (!message) continue;
    // One of these may be a slot that holds something older.
    const locations = [
      ...new Set(LOCATION_OFFSETS.flatMap((offset) => locationAt(dump, words[index + offset] ?? 0n) ?? [])),
    ];
    if (locations.length > 0)
      return { message, location: locations.length === 1 ? locations[0] : undefined, level, address };
  }
  return undefined;
}

/** The panics that this thread is unwinding for: the unwinder has noted in each a frame of its stack. */
function unwinding(dump: Crashed, sp: bigint): string[] {
  const end = rangeAt(dump.regions(), sp)?.end ?? sp;
  const messages = new Set<string>();
  for (const exceptionClass of EXCEPTION_CLASSES) {
    for (const address of occurrencesInData(dump, Buffer.from(exceptionClass))) {
      const words = wordsAt(dump, address, EXCEPTION_WORDS);
      const isOwn = dump.modules.at(words.at(1) ?? 0n) && words.slice(2, 10).some((word) => word > sp && word < end);
      const message =
        isOwn &&
        words.map((word, index) => index > 3 && payloadText(dump, word, words.at(index + 1) ?? 0n)).find(Boolean);
      if (message) messages.add(message);
      if (messages.size === MAX_EXCEPTIONS) return [...messages];
    }
  }
  return [...messages];
}

function isInDestructor(frames: readonly Frame[]): boolean {
  return ['panic_with_hook', 'drop_in_place'].every((part) => frames.some(({ name }) => name?.includes(part)));
}

export function findRustPanic({ dump, frames }: Inquiry): Discovery[] {
  // A hook that panics in turn hides the first panic, so the outermost counts.
  const panic = frames.map((_, level) => panicIn(dump, frames, level)).findLast(Boolean);
  const isSecond = WHILE_UNWINDING.test(panic?.message ?? '') || isInDestructor(frames);
  const earlier = isSecond ? unwinding(dump, spOf(frames[0]) ?? 0n).filter((text) => text !== panic?.message) : [];
  if (!panic && earlier.length === 0) return [];

  const evidence = earlier.map((text) => `The thread was already unwinding for a panic: ${text}`);
  if (panic) evidence.push(`Frame ${panic.level} points to its payload, at ${hex(panic.address)}.`);
  const last = panic?.message ?? 'another panic';
  // Nothing orders several earlier ones.
  const before = earlier.map((text) => text.split('\n')[0]).join('; ');
  const revision = {
    what: 'A Rust panic aborted the program',
    detail: before ? `${before}, and then ${last}` : last,
    message: [...earlier, ...(panic ? [panic.message] : [])].join('\n'),
  };
  const summary = `The thread panicked${before ? ' again' : ''}${panic?.location ? ` at ${panic.location}` : ''}.`;
  return [{ kind: 'panic', summary, evidence, revision }];
}
