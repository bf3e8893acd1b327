// Rust's standard library. Its wrappers change from release to release, so they are passed through by shape.
import { attempt, known } from '../../base/unknown';
import { alignUp } from '../../binary/integers';
import { readAll } from '../../binary/memory';
import { deeper, type Depth } from '../limits';
import { activeVariant } from '../members';
import { className, IncompleteType, layoutOf } from '../types/completion';
import { typeName } from '../types/spelling';
import { integerType, pointerTo, structOf, type Type, voidType } from '../types/type';
import { Value } from '../value';
import { type Contents, Corrupt, type Sequence, UnfamiliarLayout } from './contents';
import type { Formatter, FormatterFinder, Reader } from './reader';
import { checkedCount, counted, listOf, MAX_LINKED_NODES, MAX_TREE_DEPTH, span, walked } from './sequences';

const utf8 = integerType('u8', 1, false, 'character');
/** Control bytes of a hash table that are read at once. */
const CONTROL_CHUNK = 4096n;

/** The scalar or wide pointer inside layers such as `Unique<NonNull<T>>` or `Cell<UnsafeCell<usize>>`. */
function inner(object: Reader, depth?: Depth): Reader {
  const { value, reach } = object;
  const filled = layoutOf(value.type, reach).members.filter(({ type }) => type.size > 0);
  return filled.length === 1 ? inner(object.of(value.member(filled[0])), deeper(depth)) : object;
}

const numberIn = (object: Reader, ...paths: string[]) => inner(object.get(...paths)).value.unsigned();

function text(object: Reader, start: bigint, length: bigint): Contents {
  return { kind: 'text', characters: span(object, utf8, start, length) };
}

/** `&str`, `&[T]`, `Box<[T]>` and the other pointers that carry a length. */
function slice(object: Reader): Contents {
  const data = object.get('data_ptr');
  const length = object.number('length');
  const isText = /^(&(mut )?|\*(const|mut) |alloc::boxed::Box<)(str|[\w:]+::(Path|OsStr|CStr))(,|>|$)/.test(
    className(object.value.type),
  );
  const endsWithZero = length > 0n && /::CStr(,|>|$)/.test(className(object.value.type));
  if (isText) return text(object, data.value.unsigned(), endsWithZero ? length - 1n : length);
  if (!/^(&(mut )?|\*(const|mut) |alloc::boxed::Box<)\[/.test(className(object.value.type))) {
    throw new UnfamiliarLayout('it points to a structure with no fixed size');
  }
  return listOf(counted(data, length));
}

function concreteType(wide: Reader): Type {
  const { type } = wide.value;
  const found = type.kind === 'struct' && type.info?.typeWithVtable(wide.number('vtable'), wide.reach);
  if (found) return found;
  if (wide.reach === 'nearby') throw new IncompleteType(type);
  throw new UnfamiliarLayout('its vtable is not described');
}

function pointing(object: Reader, type: Type, address: bigint, note?: string): Contents {
  return {
    kind: 'pointer',
    pointer: Value.ofInteger(object.value.debuggee, pointerTo(type, object.wordSize), address),
    note,
  };
}

/** `&dyn Trait` and `Box<dyn Trait>`. */
function traitObject(object: Reader): Contents {
  if (!/^(&(mut )?|\*(const|mut) |alloc::boxed::Box<)\(?dyn /.test(className(object.value.type))) {
    throw new UnfamiliarLayout('it points to a structure with no fixed size');
  }
  // The optimiser drops a vtable that it has no further use for.
  if (attempt(() => object.number('vtable')) === undefined)
    return pointing(object, voidType, object.number('pointer'), 'type not known');
  const type = concreteType(object);
  const data = object.get('pointer').value;
  if (data.isImplicitPointer)
    return { kind: 'pointer', pointer: data.part(pointerTo(type, object.wordSize)), note: typeName(type) };
  return pointing(object, type, object.number('pointer'), typeName(type));
}

function buffer(object: Reader): { start: bigint; capacity: bigint } {
  return {
    start: numberIn(object, 'buf.inner.ptr', 'buf.ptr'),
    capacity: numberIn(object, 'buf.inner.cap', 'buf.cap'),
  };
}

function vectorElements(object: Reader, element: Type): Value {
  const length = object.number('len');
  const isWhole = object.value.address !== undefined;
  if (isWhole && element.size > 0 && length > buffer(object).capacity)
    throw new Corrupt('its length exceeds its capacity');
  return span(object, element, numberIn(object, 'buf.inner.ptr', 'buf.ptr'), length);
}

const string = (vector: Reader): Contents => ({ kind: 'text', characters: vectorElements(vector, utf8) });

function vecDeque(object: Reader): Contents {
  const { start, capacity } = buffer(object);
  const element = object.typeArgument(0);
  const head = object.number('head');
  // Before 1.67 the elements run from `tail` to `head`, and the capacity is a power of two.
  const tail = object.find('tail')?.value.unsigned();
  const [first, count] = tail === undefined ? [head, object.number('len')] : [tail, (head - tail) & (capacity - 1n)];
  if (element.size > 0 && count > capacity) throw new Corrupt('its length exceeds its capacity');
  const at = (index: number) =>
    object.at(element, start + ((first + BigInt(index)) % (capacity || 1n)) * BigInt(element.size));
  return { kind: 'list', count: checkedCount(count), at };
}

/** hashbrown: bucket `i` lies `i + 1` places below the control bytes, and is full when its byte's top bit is clear. */
function hashTable(table: Reader): Sequence {
  const entry = table.typeArgument(0);
  const control = numberIn(table, 'table.ctrl');
  const buckets = table.number('table.bucket_mask') + 1n;
  const count = table.number('table.items');
  if (count > buckets || (buckets & (buckets - 1n)) !== 0n) throw new Corrupt('its size does not fit its buckets');
  function* fullBuckets() {
    for (let done = 0n; done < buckets && done < 8 * MAX_LINKED_NODES; done += CONTROL_CHUNK) {
      const length = Number(buckets - done < CONTROL_CHUNK ? buckets - done : CONTROL_CHUNK);
      const bytes = known(readAll(table.value.debuggee.memory, control + done, length));
      for (let i = 0; i < length; i++) if (bytes[i] < 0x80) yield done + BigInt(i);
    }
  }
  return walked(count, fullBuckets(), (bucket) => table.at(entry, control - (bucket + 1n) * BigInt(entry.size)));
}

/** A B-tree's node keeps its keys and its values apart, and an inner node's edges follow them. */
function bTree(map: Reader): Sequence {
  const [key, mapped] = [map.typeArgument(0), map.typeArgument(1)];
  const root = activeVariant(map.get('root').value);
  const entries: Value[] = [];
  function* visit(node: Reader, height: bigint): Generator<bigint> {
    const { address = 0n, type } = node.value;
    const edges = address + BigInt(alignUp(type.size, map.wordSize));
    const offsetOf = (name: string, size: number, index: number) => node.get(name).value.offset + index * size;
    const count = Number(node.number('len'));
    for (let i = 0; i <= count; i++) {
      if (height > 0n) yield* visit(map.of(map.at(type, map.word(edges, i))), height - 1n);
      if (i === count) break;
      const entry = structOf(`(${typeName(key)}, ${typeName(mapped)})`, key.size + mapped.size, [
        { name: '__0', type: key, offset: offsetOf('keys', key.size, i) },
        { name: '__1', type: mapped, offset: offsetOf('vals', mapped.size, i) },
      ]);
      yield BigInt(entries.push(map.at(entry, address)) - 1);
    }
  }
  function* nodes() {
    if (root?.name !== 'Some') return;
    const top = map.of(root.fields).get('0');
    const height = top.number('height');
    if (height > MAX_TREE_DEPTH) throw new Corrupt('its tree is too deep');
    yield* visit(map.of(inner(top.get('node')).value.target()), height);
  }
  return walked(map.number('length'), nodes(), (index) => entries[Number(index)]);
}

function keysOf(object: Reader, { count, at }: Sequence): Contents {
  return { kind: 'list', count, at: (index) => object.of(at(index)).get('0').value };
}

/** `Rc`, `Arc` and their `Weak`. The owners together hold one weak reference. */
function referenceCounted(object: Reader): Contents {
  const pointer = inner(object.get('ptr'));
  const thin = pointer.find('data_ptr', 'pointer') ?? pointer;
  if (BigInt.asIntN(object.wordSize * 8, thin.value.unsigned()) === -1n) return { kind: 'holder', note: 'dangling' };
  const box = object.of(thin.value.target());
  const [strong, weak] = [numberIn(box, 'strong'), numberIn(box, 'weak')];
  if (strong === 0n) return { kind: 'holder', note: `expired, weak=${weak}` };
  const { type, address = 0n } = box.get('value', 'data').value;
  const length = pointer.find('length')?.value.unsigned();
  if (length !== undefined) {
    return /<str[,>]/.test(className(object.value.type))
      ? text(object, address, length)
      : listOf(span(object, type, address, length));
  }
  const note = `strong=${strong}, weak=${weak - 1n}`;
  if (thin === pointer) return pointing(object, type, address, note);
  // The third word of a vtable is the value's alignment.
  const offset = alignUp(2 * object.wordSize, Number(object.word(pointer.number('vtable'), 2) & 0xffffffffn) || 1);
  return pointing(object, concreteType(pointer), thin.value.unsigned() + BigInt(offset), note);
}

/** An `AtomicBool` is stored as a `u8`. */
function atomic(object: Reader): Contents {
  const { value } = inner(object.get('v', 'p'));
  const isBool = /Atomic(Bool|<bool>)$/.test(className(object.value.type));
  return { kind: 'holder', value: isBool ? value.part(integerType('bool', 1, false, 'boolean')) : value };
}

/** Its bytes end with a zero. */
function cString(object: Reader): Contents {
  const length = object.number('inner.length');
  if (length === 0n) throw new Corrupt('it has no final zero');
  return text(object, object.number('inner.data_ptr'), length - 1n);
}

/** The compiler orders a node's fields as it likes, so they are read by its type. */
function linkedList(object: Reader): Contents {
  const follow = (link: Reader) => {
    const option = activeVariant(link.value);
    return option?.name === 'Some' ? object.of(inner(object.of(option.fields).get('0')).value.target()) : undefined;
  };
  const head = follow(object.get('head'));
  function* nodes() {
    for (let node = head; node; node = follow(node.get('next'))) yield node.value.address ?? 0n;
  }
  const elementAt = (node: bigint) => object.of(object.at(head?.value.type ?? voidType, node)).get('element').value;
  return { kind: 'list', ...walked(object.number('len'), nodes(), elementAt) };
}

/** A `Mutex` or an `RwLock`. Since 1.62 its state is a futex, which is 0 when it is free. */
function lock(object: Reader): Contents {
  const state = inner(object.get('inner'));
  const { value: futex } = inner(state.find('state') ?? state);
  const isLocked = futex.type.kind === 'integer' && futex.unsigned() !== 0n;
  const notes = [isLocked && 'locked', numberIn(object, 'poison') !== 0n && 'poisoned'];
  return { kind: 'holder', value: object.get('data.value').value, note: notes.filter(Boolean).join(', ') };
}

/** A guard points to its lock, or for a reader straight to the data. */
function guard(object: Reader): Contents {
  const lock = object.find('lock')?.value.target();
  const data = lock ? object.of(lock).get('data.value').value : inner(object.get('data')).value.target();
  return { kind: 'holder', value: data };
}

function cow(object: Reader): Contents {
  const variant = activeVariant(object.value);
  if (!variant) throw new UnfamiliarLayout('it is not an enum');
  return { kind: 'holder', value: object.of(variant.fields).get('0').value, note: variant.name.toLowerCase() };
}

const holding =
  (...paths: string[]): Formatter =>
  (object) => ({ kind: 'holder', value: object.get(...paths).value });

/** By the first and last parts of a type's path, since the modules between them move. */
const rustFormatters = (): Record<string, Formatter> => ({
  'alloc::String': (object) => string(object.get('vec')),
  'alloc::Vec': (object) => listOf(vectorElements(object, object.typeArgument(0))),
  'alloc::VecDeque': vecDeque,
  'alloc::BTreeMap': (object) => ({ kind: 'map', ...bTree(object) }),
  'alloc::BTreeSet': (object) => keysOf(object, bTree(object.get('map'))),
  'alloc::LinkedList': linkedList,
  'alloc::CString': cString,
  'std::CString': cString,
  'alloc::Cow': cow,
  'std::Mutex': lock,
  'std::RwLock': lock,
  'std::MutexGuard': guard,
  'std::RwLockReadGuard': guard,
  'std::RwLockWriteGuard': guard,
  'alloc::Rc': referenceCounted,
  'alloc::Arc': referenceCounted,
  'alloc::Weak': referenceCounted,
  'std::HashMap': (object) => ({ kind: 'map', ...hashTable(object.get('base.table')) }),
  'std::HashSet': (object) => keysOf(object, hashTable(object.get('base.map.table'))),
  'std::OsString': (object) => string(object.get('inner.inner')),
  'std::PathBuf': (object) => string(object.get('inner.inner.inner')),
  'core::Atomic': atomic,
  'core::Cell': holding('value.value'),
  'core::RefCell': holding('value.value'),
  'core::UnsafeCell': holding('value'),
  'core::NonNull': holding('pointer'),
});

export function rustLibrary(): FormatterFinder {
  const formatters = new Map(Object.entries(rustFormatters()));
  return (type) => {
    const members = String(type.kind === 'struct' && type.layout?.().members.map((member) => member.name));
    if (members === 'data_ptr,length') return slice;
    if (members === 'pointer,vtable') return traitObject;
    const [, crate, last = ''] = /^(\w+)::(?:\w+::)*(\w+)(?:<|$)/.exec(className(type)) ?? [];
    return formatters.get(`${crate}::${last.replace(/^Atomic.*/, 'Atomic')}`);
  };
}
