// Go's strings, slices, maps, channels, interfaces and functions.
import { attempt } from '../../../base/unknown';
import type { Die } from '../../../dwarf/die';
import { Kind } from '../../../symbols/go/runtime-types';
import { words } from '../../display/scalar-text';
import { looksLikeText, quoted, readUnits } from '../../display/string-text';
import { typeOf } from '../../locations/variables';
import { arrayOf, integerType } from '../../types/type';
import { Value } from '../../value';
import { type Contents, Corrupt } from '../contents';
import type { FormatterFinder, Reader } from '../reader';
import { checkedCount, counted, listOf } from '../sequences';
import { DW_AT_GO, kindOfType } from './entries';
import { interfaceContents } from './interfaces';
import { mapContents } from './maps';

const NIL = { summary: () => 'nil' };

const MAX_BYTES_AS_TEXT = 200;

function none(): never {
  throw new Corrupt('it is nil');
}

function stringContents(object: Reader): Contents {
  const length = object.get('len').value.integer();
  const type = arrayOf(integerType('byte', 1, false, 'character'), checkedCount(length));
  return { kind: 'text', characters: counted(object.get('str'), length).part(type) };
}

/** A `[]byte` holds text as often as not. */
function textIn(array: Value, length: number): string | undefined {
  if (length === 0 || array.element(0).type.label?.() !== 'uint8') return undefined;
  const units = readUnits(array.element(0), length, MAX_BYTES_AS_TEXT, false);
  return looksLikeText(units) ? quoted(units) : undefined;
}

function sliceContents(object: Reader): Contents {
  const [length, capacity] = [object.get('len').value.integer(), object.get('cap').value];
  // Optimised code often drops the capacity.
  const room = attempt(() => capacity.integer());
  if (room !== undefined && length > room) throw new Corrupt(`a length of ${length} and a capacity of ${room}`);
  const isNil = length === 0n && attempt(() => object.number('array')) === 0n;
  const array = counted(object.get('array'), length);
  const text = textIn(array, Number(length));
  const summary = text === undefined ? undefined : () => `size=${length} ${text}`;
  return { ...listOf(array), methods: { cap: () => capacity }, summary, ...(isNil && NIL) };
}

/** The record that a map, a channel or a function points to. */
function headerOf(object: Reader): Reader | undefined {
  const pointer = object.get('[header]').value;
  return pointer.unsigned() === 0n ? undefined : object.of(pointer.target());
}

function mapOrNil(object: Reader, die: Die): Contents {
  const header = headerOf(object);
  return header ? mapContents(header, die) : { kind: 'map', count: 0, at: none, ...NIL };
}

/** What is in its buffer, in the order in which it will be received. */
function channelContents(object: Reader, die: Die): Contents {
  const { debuggee } = object.value;
  const header = headerOf(object);
  const [count, capacity] = ['qcount', 'dataqsiz'].map((name) => checkedCount(header?.number(name) ?? 0n));
  const cap = () => Value.ofInteger(debuggee, integerType('int', object.wordSize, true), BigInt(capacity));
  if (!header) return { kind: 'list', count, at: none, methods: { cap }, ...NIL };
  const first = header.number('recvx');
  if (count > capacity || first > capacity) throw new Corrupt(`${count} elements in a buffer of ${capacity}`);
  const element = typeOf(die.reference(DW_AT_GO.element), { debuggee });
  const buffer = object.at(arrayOf(element, capacity), header.number('buf'));
  const states = [
    header.number('closed') !== 0n && 'closed',
    header.number('recvq.first') !== 0n && 'a receiver waits',
    header.number('sendq.first') !== 0n && 'a sender waits',
  ];
  const sizeText = words(`${count}/${capacity}`, ...states.map((state) => state && `(${state})`));
  const at = (index: number) => buffer.element((Number(first) + index) % capacity);
  return { kind: 'list', count, at, sizeText, methods: { cap } };
}

/** A closure begins with the address of its code. */
function functionContents(object: Reader): Contents {
  const closure = object.number('[header]');
  if (closure === 0n) return { kind: 'holder', note: 'nil' };
  const code = object.word(closure);
  const symbol = object.value.debuggee.modules.symbolAt(code);
  if (symbol?.address !== code) throw new Corrupt('it points to no function');
  return { kind: 'holder', note: symbol.name };
}

const FORMATTERS: Partial<Record<Kind, (object: Reader, die: Die) => Contents>> = {
  [Kind.string]: stringContents,
  [Kind.slice]: sliceContents,
  [Kind.map]: mapOrNil,
  [Kind.channel]: channelContents,
  [Kind.interface]: interfaceContents,
  [Kind.function]: functionContents,
};

export function goLibrary(): FormatterFinder {
  return (type) => {
    const kind = kindOfType(type);
    const die = type.kind === 'struct' ? type.info?.die : undefined;
    const formatter = kind === undefined ? undefined : FORMATTERS[kind];
    return formatter && die && ((object) => formatter(object, die));
  };
}
