// What libstdc++ and libc++ do alike.
import { findMember, withBases } from '../members';
import { className, ifComplete, layoutOf } from '../types/completion';
import { integerType, type Type } from '../types/type';
import type { Value } from '../value';
import { type Contents, Corrupt, type Sequence } from './contents';
import type { Formatter, Reader } from './reader';
import { counted, listOf, pairOf } from './sequences';

/** The formatters of the eight associative containers, from those that walk a tree and a hash table. */
export function associative(
  tree: (object: Reader, element: Type) => Sequence,
  table: (object: Reader, element: Type) => Sequence,
): Record<string, Formatter> {
  const family = (prefix: string, walk: typeof tree): Record<string, Formatter> => {
    const set: Formatter = (object) => ({ kind: 'list', ...walk(object, object.typeArgument(0)) });
    return {
      [`${prefix}set`]: set,
      [`${prefix}multiset`]: set,
      [`${prefix}map`]: (object) => ({ kind: 'map', ...walk(object, entryType(object)) }),
      [`${prefix}multimap`]: (object) => ({ kind: 'map', repeatsKeys: true, ...walk(object, entryType(object)) }),
    };
  };
  return { ...family('', tree), ...family('unordered_', table) };
}

/** The structure that an allocator makes, if it is described. GCC records it only for the base of `std::allocator`. */
export function allocatedType(allocator: Type | bigint | undefined): Type | undefined {
  if (typeof allocator !== 'object' || allocator.kind !== 'struct') return undefined;
  const base = allocator.layout?.().members.find(({ isBase }) => isBase)?.type;
  const made =
    allocator.info?.templateArguments().at(0) ?? (base?.kind === 'struct' && base.info?.templateArguments().at(0));
  return typeof made === 'object' && made.kind === 'struct' && made.layout ? made : undefined;
}

/** The allocator is the last template argument, and allocates the pairs. */
function entryType(map: Reader): Type {
  return allocatedType(map.argument(-1)) ?? pairOf(map, map.typeArgument(0), map.typeArgument(1));
}

export function array(elements: Reader | undefined): Contents {
  // An array of no elements has a placeholder, or nothing.
  if (elements?.value.type.kind === 'array') return listOf(elements.value);
  return { kind: 'list', count: 0, at: () => raise('it has no elements') };
}

function raise(problem: string): never {
  throw new Corrupt(problem);
}

/** A span keeps its size in its type, unless that is `dynamic_extent`. */
export function spanOf(object: Reader, data: Reader, size: Reader | undefined): Contents {
  const extent = object.argument(1);
  return listOf(counted(data, size?.value.unsigned() ?? (typeof extent === 'bigint' ? extent : 0n)));
}

export function optional(engaged: bigint, value: () => Value): Contents {
  if (engaged > 1n) throw new Corrupt(`its flag is ${engaged}`);
  return engaged ? { kind: 'holder', value: value(), isOptional: true } : { kind: 'holder', note: 'nullopt' };
}

/** A variant's alternatives are a list of unions, each of one alternative and the `rest`. */
export function variant(
  index: Reader,
  storage: Reader,
  rest: string,
  alternative: (union: Reader) => Value | undefined,
): Contents {
  const chosen = index.value.unsigned();
  if (BigInt.asIntN(index.value.type.size * 8, chosen) === -1n) return { kind: 'holder', note: 'valueless' };
  let union: Reader | undefined = storage;
  for (let skipped = 0n; union && skipped < chosen && skipped < MAX_ALTERNATIVES; skipped++) union = union.find(rest);
  const value =
    (union && chosen < MAX_ALTERNATIVES ? alternative(union) : undefined) ?? raise(`its index is ${chosen}`);
  return { kind: 'holder', value, note: `index ${chosen}` };
}

const MAX_ALTERNATIVES = 65_535n;

/** A tuple derives from one `leaf<index, T>` for each item. That holds it as `member`, or derives from an empty one. */
export function tupleItems(tuple: Reader, leaf: string, member: string): Value[] {
  const items = new Map<number, Value>();
  for (const part of withBases(tuple.value, tuple.reach)) {
    const [, template, written] = /(\w+)<(\d+)/.exec(className(part.type)) ?? [];
    const index = template === leaf ? Number(written) : NaN;
    if (Number.isNaN(index) || items.has(index)) continue;
    const [first] = layoutOf(part.type, tuple.reach).members;
    const item = ifComplete(() => findMember(part, member, tuple.reach)) ?? (first && part.member(first));
    if (item) items.set(index, item);
  }
  return [...items].sort(([a], [b]) => a - b).map(([, item]) => item);
}

/** The two counters that follow the vtable pointer of a shared pointer's control block. */
export function counters(object: Reader, block: bigint, size: number): bigint[] {
  const type = integerType('count', size, true);
  return [0, size].map((offset) => object.at(type, block + BigInt(object.wordSize + offset)).integer());
}

/** The owners together hold one of the `weak` references. */
export function shared(pointer: Reader, [strong, weak]: bigint[]): Contents {
  if (strong < 0n || weak < 0n) throw new Corrupt('a negative reference count');
  if (strong === 0n) return { kind: 'holder', note: `expired, weak=${weak}` };
  return { kind: 'pointer', pointer: pointer.value, note: `strong=${strong}, weak=${weak - 1n}` };
}

/** `stack`, `queue` and `priority_queue` keep their container as `c`, by the standard's own words. */
const adaptor: Formatter = (object) => object.get('c').contents();

export const adaptors = { stack: adaptor, queue: adaptor, priority_queue: adaptor };
