// The objects that another object holds: elements, entries and attributes.
import { Corrupt } from '../contents';
import type { Interpreter } from './interpreter';
import { hasFlag, objectAt, ofKind, type PythonObject, textOf, TYPE_FLAG, withBases } from './objects';

/** Of a hash table, used or not. */
const MAX_SCANNED_SLOTS = 1 << 22;
/** Of a namespace, and of the entries that are searched for a key. */
export const MAX_NAMES = 100_000;
const MAX_SLOTS = 1000;

export interface Items<T> {
  readonly count: number;
  readonly at: (index: number) => T;
}

export interface Entry {
  readonly key: bigint;
  readonly value: bigint;
}

export function firstOf<T>({ count, at }: Items<T>, limit: number): T[] {
  return Array.from({ length: Math.min(count, limit) }, (_, index) => at(index));
}

/** The used slots of a table, found as they are asked for. */
function usedSlots<T>(count: number, slots: number, slotAt: (slot: number) => T | undefined): Items<T> {
  if (count > slots) throw new Corrupt(`it has ${count} entries in ${slots} slots`);
  const found: T[] = [];
  let next = 0;
  const at = (index: number) => {
    const direct = count === slots ? slotAt(index) : undefined;
    if (direct !== undefined) return direct;
    for (; found.length <= index; next++) {
      if (next >= Math.min(slots, MAX_SCANNED_SLOTS))
        throw new Corrupt(`only ${found.length} of its ${count} entries were found`);
      const item = slotAt(next);
      if (item !== undefined) found.push(item);
    }
    return found[index];
  };
  return { count, at };
}

/** Of a `tuple`, `list`, `set` or `frozenset`. */
export function elementsOf({ python, address, kind }: PythonObject): Items<bigint> {
  if (kind === 'tuple' || kind === 'list') {
    const first =
      kind === 'list'
        ? python.get(address, 'PyListObject.ob_item')
        : python.addressOf(address, 'PyTupleObject.ob_item');
    return { count: python.count(address), at: (index) => python.word(first, index) };
  }
  // A slot is a key and its hash. A removed one has the hash -1.
  const table = python.get(address, 'PySetObject.table');
  return usedSlots(python.count(address, 'PySetObject.used'), python.count(address, 'PySetObject.mask') + 1, (slot) => {
    const key = python.word(table, 2 * slot);
    const isRemoved = BigInt.asIntN(python.wordSize * 8, python.word(table, 2 * slot + 1)) === -1n;
    return key === 0n || isRemoved ? undefined : key;
  });
}

function indexBytes(python: Interpreter, keys: bigint): bigint {
  if (python.has('PyDictKeysObject.dk_log2_index_bytes'))
    return 1n << (python.get(keys, 'PyDictKeysObject.dk_log2_index_bytes') & 63n);
  const size = python.get(keys, 'PyDictKeysObject.dk_size');
  return size * ([1n, 2n, 4n].find((bytes) => size < 1n << (8n * bytes)) ?? 8n);
}

/** Objects/dictobject.c: the entries follow the indexes, and start with a hash unless every key is a `str`. */
function keyTable(python: Interpreter, keys: bigint): Items<Entry> {
  const first = python.addressOf(keys, 'PyDictKeysObject.dk_indices') + indexBytes(python, keys);
  const hasHashes = !python.has('PyDictKeysObject.dk_kind') || python.get(keys, 'PyDictKeysObject.dk_kind') === 0n;
  const words = hasHashes ? 3 : 2;
  return {
    count: python.count(keys, 'PyDictKeysObject.dk_nentries'),
    at: (slot) => ({
      key: python.word(first, (slot + 1) * words - 2),
      value: python.word(first, (slot + 1) * words - 1),
    }),
  };
}

/** Since 3.11, values that share their keys list their own order: after them from 3.13, and before them until then. */
function splitEntries(python: Interpreter, keys: bigint, values: bigint): Items<Entry> {
  const table = keyTable(python, keys);
  const first = python.addressOf(values, 'PyDictValues.values');
  const byte = (address: bigint) => Number(python.unsigned(address, 1));
  const entry = (slot: number) => {
    if (slot >= table.count) throw new Corrupt('a value has no key');
    return { key: table.at(slot).key, value: python.word(first, slot) };
  };
  if (!python.has('PyDictValues.capacity'))
    return { count: byte(values - 2n), at: (index) => entry(byte(values - BigInt(3 + index))) };
  const order = first + python.get(values, 'PyDictValues.capacity') * BigInt(python.wordSize);
  return { count: Number(python.get(values, 'PyDictValues.size')), at: (index) => entry(byte(order + BigInt(index))) };
}

export function entriesOf({ python, address }: PythonObject): Items<Entry> {
  const keys = python.get(address, 'PyDictObject.ma_keys');
  const values = python.get(address, 'PyDictObject.ma_values');
  const count = python.count(address, 'PyDictObject.ma_used');
  if (values !== 0n && python.has('PyDictKeysObject.dk_kind')) return splitEntries(python, keys, values);
  const table = keyTable(python, keys);
  return usedSlots(count, table.count, (slot) => {
    const { key, value } = table.at(slot);
    const held = values === 0n ? value : python.word(values, slot);
    return held === 0n ? undefined : { key, value: held };
  });
}

export type Namespace = Map<string, bigint>;

function namesIn(python: Interpreter, entries: Items<Entry>): Namespace {
  const names: Namespace = new Map();
  for (const { key, value } of firstOf(entries, MAX_NAMES)) {
    const name = objectAt(python, key);
    if (name.kind === 'str') names.set(textOf(name), value);
  }
  return names;
}

/** The entries of a `dict` whose keys are `str`s. A null pointer has none. */
export function namespaceAt(python: Interpreter, dict: bigint): Namespace {
  return dict === 0n ? new Map<string, bigint>() : namesIn(python, entriesOf(ofKind(objectAt(python, dict), 'dict')));
}

/** Include/internal/pycore_object.h: an instance has bare values until something asks for its `__dict__`. */
function managedNamespace({ python, address, type }: PythonObject): Namespace {
  const bare = (values: bigint) =>
    namesIn(python, splitEntries(python, python.get(type, 'PyHeapTypeObject.ht_cached_keys'), values));
  const isFreeThreaded = python.has('PyObject.ob_tid');
  const dict = python.word(address, isFreeThreaded ? -1 : -3);
  if (python.has('PyDictValues.valid')) {
    const values = address + python.get(type, 'PyTypeObject.tp_basicsize');
    const isInline = hasFlag(python, type, TYPE_FLAG.inlineValues) && python.get(values, 'PyDictValues.valid') !== 0n;
    return isInline ? bare(values) : namespaceAt(python, dict);
  }
  // 3.12 tags the one pointer, and 3.11 has a second.
  if (dict & 1n) return bare(dict + 1n);
  const values = python.has('PyLongObject.long_value') ? 0n : python.word(address, -4);
  return values === 0n ? namespaceAt(python, dict) : bare(values);
}

function ownNamespace(object: PythonObject): Namespace {
  const { python, address, type } = object;
  const canBeManaged = python.has('PyDictKeysObject.dk_kind');
  if (canBeManaged && hasFlag(python, type, TYPE_FLAG.managedDict)) return managedNamespace(object);
  let offset = python.signed(type, 'PyTypeObject.tp_dictoffset');
  if (offset < 0) {
    // It is counted from the end of an object of variable size.
    const items = Math.abs(python.signed(address, 'PyVarObject.ob_size'));
    const size =
      python.signed(type, 'PyTypeObject.tp_basicsize') + items * python.signed(type, 'PyTypeObject.tp_itemsize');
    offset += Math.ceil(size / python.wordSize) * python.wordSize;
  }
  return namespaceAt(python, offset === 0 ? 0n : python.word(address + BigInt(offset)));
}

/** `PyMemberDef` is in the stable ABI: a name, a type, an offset, flags and a doc string, each in a word. */
const MEMBER_DEF = { words: 5, type: 1, offset: 2, objectTypes: [6n, 16n] };

/** `__slots__`, and the members of a type written in C that are objects. */
function slotsOf({ python, address, type }: PythonObject): Namespace {
  const slots: Namespace = new Map();
  for (const base of withBases(python, type)) {
    const members = python.get(base, 'PyTypeObject.tp_members');
    for (let index = 0; members !== 0n && index < MAX_SLOTS; index++) {
      const member = members + BigInt(index * MEMBER_DEF.words * python.wordSize);
      const name = python.word(member);
      if (name === 0n) break;
      if (!MEMBER_DEF.objectTypes.includes(python.unsigned(member + BigInt(MEMBER_DEF.type * python.wordSize), 4)))
        continue;
      const value = python.word(address + python.word(member, MEMBER_DEF.offset));
      if (value !== 0n) slots.set(python.cString(name), value);
    }
  }
  return slots;
}

/** Those that the object holds itself. Properties would have to be run. */
export function attributesOf(object: PythonObject): Namespace {
  const attributes = new Map([...ownNamespace(object), ...slotsOf(object)]);
  attributes.delete('__dict__');
  if (object.kind === 'BaseException')
    attributes.set('args', object.python.get(object.address, 'PyBaseExceptionObject.args'));
  return attributes;
}
