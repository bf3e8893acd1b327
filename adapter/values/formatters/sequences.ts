// The data structures that containers are made of, walked so that damage ends in an error and never in a loop.
import { hex } from '../../base/text';
import { attempt } from '../../base/unknown';
import { alignUp } from '../../binary/integers';
import { typeName } from '../types/spelling';
import { arrayOf, structOf, type Type } from '../types/type';
import type { Value } from '../value';
import { type Contents, Corrupt, type Sequence } from './contents';
import { bitOf, inBits, inBlocks } from './positions';
import type { Reader } from './reader';

/** The most elements that a container may claim. */
const MAX_CONTAINER_SIZE = 2 ** 40;
/** The most nodes that are followed to reach one element. */
export const MAX_LINKED_NODES = 2_000_000;
/** A balanced tree of any possible size is shallower. */
export const MAX_TREE_DEPTH = 128;

export function checkedCount(count: bigint): number {
  if (count < 0n || count > MAX_CONTAINER_SIZE) throw new Corrupt(`a size of ${count}`);
  return Number(count);
}

/** `count` elements from `start` on, as an array. */
export function span(object: Reader, element: Type, start: bigint, count: bigint): Value {
  const array = object.at(arrayOf(element, checkedCount(count)), start);
  const { memory } = array.debuggee;
  const isMissing = array.type.size > 0 && memory.read(start, 1).length === 0;
  if (isMissing && memory.whyMissing(start).reason === 'unreadable') throw new Corrupt(`no memory at ${hex(start)}`);
  return array;
}

export function listOf(array: Value): Contents {
  const count = array.type.kind === 'array' ? (array.type.count ?? 0) : 0;
  return { kind: 'list', count, at: (index) => array.element(index), array };
}

/** The elements from the pointer `begin` on. */
export function counted(begin: Reader, count: bigint): Value {
  const element = begin.targetType();
  const array = begin.value.isImplicitPointer && begin.value.target().part(arrayOf(element, checkedCount(count)));
  if (array) return array;
  // The optimiser may drop the pointer of what is empty.
  const start = count === 0n ? (attempt(() => begin.value.unsigned()) ?? 0n) : begin.value.unsigned();
  return span(begin, element, start, count);
}

/** A vector's three pointers. */
export function between(begin: Reader, end: bigint, limit: bigint): Contents {
  const start = begin.value.unsigned();
  const size = BigInt(begin.targetType().size || 1);
  if (start > end || end > limit || (end - start) % size !== 0n) throw new Corrupt('its pointers are out of order');
  return listOf(counted(begin, (end - start) / size));
}

/** A `vector<bool>`: bits counted from the least significant of each word. */
export function packedBits(words: Reader, count: bigint): Contents {
  const width = words.targetType().size * 8;
  const array = counted(words, (count + BigInt(width - 1)) / BigInt(width));
  const at = (index: number) => bitOf(array.element(Math.floor(index / width)), index % width);
  return { kind: 'list', count: checkedCount(count), at, begin: () => inBits(words, 0n) };
}

/** A deque: a table of blocks, with the first element `skipped` places in. */
export function blocks(
  object: Reader,
  element: Type,
  table: bigint,
  perBlock: number,
  skipped: bigint,
  count: bigint,
): Contents {
  const first = checkedCount(skipped);
  const at = (index: number) => {
    const block = object.word(table, Math.floor((first + index) / perBlock));
    return object.at(element, block + BigInt(((first + index) % perBlock) * element.size));
  };
  return {
    kind: 'list',
    count: checkedCount(count),
    at,
    begin: () => inBlocks(object, element, table, perBlock, skipped),
  };
}

/** Takes addresses from `nodes` only as far as the elements that are asked for. */
export function walked(count: bigint, nodes: Iterator<bigint>, elementAt: (node: bigint) => Value): Sequence {
  const visited: bigint[] = [];
  const seen = new Set<bigint>();
  let failure: Error | undefined;
  const advance = () => {
    const next = nodes.next();
    if (next.done) throw new Corrupt(`it ends after ${visited.length} of its ${count} elements`);
    if (seen.has(next.value)) throw new Corrupt('its links form a loop');
    seen.add(next.value);
    visited.push(next.value);
  };
  const at = (index: number) => {
    if (index >= MAX_LINKED_NODES) throw new Corrupt(`only the first ${MAX_LINKED_NODES} elements can be reached`);
    try {
      while (!failure && visited.length <= index) advance();
    } catch (error) {
      failure = error as Error;
    }
    if (failure && index >= visited.length) throw failure;
    return elementAt(visited[index]);
  };
  return { count: checkedCount(count), at };
}

/** Follows the link that is word `link` of each node, until it leads to `isEnd`. */
export function* chain(
  object: Reader,
  first: bigint,
  link = 0,
  isEnd = (node: bigint): boolean => node === 0n,
): Generator<bigint> {
  for (let node = first; !isEnd(node); node = object.word(node, link)) yield node;
}

/** For a list that does not record its size. */
export function lengthOf(nodes: Iterable<bigint>): bigint {
  const seen = new Set<bigint>();
  for (const node of nodes) {
    if (seen.has(node)) throw new Corrupt('its links form a loop');
    if (seen.add(node).size > MAX_LINKED_NODES) throw new Corrupt(`more than ${MAX_LINKED_NODES} elements`);
  }
  return BigInt(seen.size);
}

/** The nodes of a binary tree in order. The right link is the word after the left. */
export function* inOrder(object: Reader, root: bigint, leftLink: number): Generator<bigint> {
  const path: bigint[] = [];
  for (let node = root; ;) {
    for (; node !== 0n; node = object.word(node, leftLink)) {
      if (path.push(node) > MAX_TREE_DEPTH) throw new Corrupt('its tree is too deep');
    }
    const parent = path.pop();
    if (parent === undefined) return;
    yield parent;
    node = object.word(parent, leftLink + 1);
  }
}

/** A map's `value_type`, for when the compiler did not describe it. */
export function pairOf(object: Reader, key: Type, mapped: Type): Type {
  const offset = alignUp(key.size, object.alignment(mapped));
  const size = alignUp(offset + mapped.size, Math.max(object.alignment(key), object.alignment(mapped)));
  return structOf(`std::pair<const ${typeName(key)}, ${typeName(mapped)}>`, size, [
    { name: 'first', type: key, offset: 0 },
    { name: 'second', type: mapped, offset },
  ]);
}

export function tupleOf(items: readonly Value[]): Contents {
  return { kind: 'tuple', count: items.length, at: (index) => items[index] };
}
