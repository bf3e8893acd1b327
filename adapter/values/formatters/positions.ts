// Where iterators stand, and how they move, in each of the data structures that containers are made of.
import { UserError } from '../../base/errors';
import { attempt } from '../../base/unknown';
import { builtinTypes } from '../types/builtin';
import type { Type } from '../types/type';
import type { Value } from '../value';
import { type Contents, Corrupt, type Position } from './contents';
import type { Reader } from './reader';

/** The most links that one iterator follows. */
const MAX_ITERATOR_STEPS = 100_000;

export function iterator(position: Position): Contents {
  const value = position.element();
  return { kind: 'holder', value, note: value ? position.caveat : (position.caveat ?? 'end'), position };
}

/** One that was never set, or that its container has disowned. */
export function unusable(caveat: string): Position {
  const moved = () => {
    throw new UserError(`The iterator is ${caveat}.`);
  };
  return { key: -1n, hasRandomAccess: false, element: () => undefined, moved, caveat };
}

function indexed(key: bigint, elementAt: (key: bigint) => Value): Position {
  return {
    key,
    hasRandomAccess: true,
    element: () => elementAt(key),
    moved: (steps) => indexed(key + steps, elementAt),
  };
}

/** At an element of an array. */
export function inArray(element: Value): Position {
  const { address, type } = element;
  if (address === undefined) throw new UserError('Its elements are not in memory.');
  const own = address / BigInt(type.size || 1);
  return indexed(own, (key) => element.part(type, Number(key - own) * type.size));
}

/** The position of an iterator's contents. That of a vector's iterator is a pointer. */
export function positionOf(contents: Contents | undefined): Position | undefined {
  if (contents?.kind === 'holder') return contents.position;
  const isPointer = contents?.kind === 'pointer' && contents.pointer.type.kind === 'pointer';
  return isPointer ? inArray(contents.pointer.target()) : undefined;
}

/** In a deque: `index` places into the block whose address lies at `slot`. */
export function inBlocks(object: Reader, element: Type, slot: bigint, perBlock: number, index: bigint): Position {
  const [word, length] = [BigInt(object.wordSize), BigInt(perBlock)];
  return indexed((slot / word) * length + index, (key) =>
    object.at(element, object.word((key / length) * word) + (key % length) * BigInt(element.size)),
  );
}

/** Bits are counted from the least significant of a word. */
export function bitOf(word: Value, bit: number): Value {
  const offset = word.storage.byteOrder === 'little' ? bit : word.type.size * 8 - 1 - bit;
  return word.part(builtinTypes(word.debuggee.architecture).bool, 0, { offset, size: 1 });
}

/** In a `vector<bool>`. `words` is a pointer. */
export function inBits(words: Reader, bit: bigint): Position {
  const type = words.targetType();
  const width = BigInt(type.size * 8 || 8);
  return indexed(words.value.unsigned() * 8n + bit, (key) =>
    bitOf(words.at(type, (key / width) * (width / 8n)), Number(key % width)),
  );
}

export function reversed(base: Position): Position {
  const { key, hasRandomAccess } = base;
  return {
    key: -key,
    hasRandomAccess,
    element: () => base.moved(-1n).element(),
    moved: (steps) => reversed(base.moved(-steps)),
  };
}

interface Links {
  /** Nothing when the memory does not decide. */
  isEnd(node: bigint): boolean | undefined;
  step(node: bigint, isForward: boolean): bigint;
  elementAt(node: bigint): Value;
}

/** The key is the element's address, and 0 at the end. */
function linked(node: bigint, links: Links): Position {
  const isEnd = links.isEnd(node);
  const element = isEnd ? undefined : links.elementAt(node);
  const moved = (steps: bigint) => {
    const count = Math.abs(Number(steps));
    if (count > MAX_ITERATOR_STEPS) throw new UserError(`An iterator moves at most ${MAX_ITERATOR_STEPS} steps.`);
    let reached = node;
    for (let done = 0; done < count; done++) reached = links.step(reached, steps > 0n);
    return linked(reached, links);
  };
  const caveat = isEnd === undefined ? 'or the end' : undefined;
  return { key: element?.address ?? 0n, hasRandomAccess: false, element: () => element, moved, caveat };
}

/** In a list whose nodes start with their only link. */
export function inChain(object: Reader, first: bigint, elementAt: Links['elementAt']): Position {
  const step = (node: bigint, isForward: boolean) => {
    if (!isForward) throw new UserError('This iterator only moves forwards.');
    if (node === 0n) throw new UserError('That is past the end.');
    return object.word(node);
  };
  return linked(first, { isEnd: (node) => node === 0n, step, elementAt });
}

/** In a ring of nodes with two links, of which word `next` leads forwards. The list's own node has the size third. */
export function inRing(object: Reader, first: bigint, next: number, elementAt: Links['elementAt']): Position {
  const isEnd = (node: bigint) => {
    const size = attempt(() => object.word(node, 2));
    let [others, hasRival] = [0n, false];
    for (let other = object.word(node, next); other !== node; other = object.word(other, next)) {
      if (size === undefined || size >> 32n || ++others > size) return false;
      if (others > MAX_ITERATOR_STEPS) return undefined;
      hasRival ||= object.word(other, 2) === size;
    }
    if (others !== size) return false;
    return hasRival ? undefined : true;
  };
  const step = (node: bigint, isForward: boolean) => object.word(node, isForward ? next : 1 - next);
  return first === 0n ? unusable('singular') : linked(first, { isEnd, step, elementAt });
}

/** Which word of a node each link is. The root's parent is the container's own node, which stands for the end. */
export interface TreeLayout {
  readonly parent: number;
  readonly left: number;
  readonly right: number;
  isEnd(node: bigint): boolean;
  /** Given the end. */
  rootOf(end: bigint): bigint;
}

export function inTree(object: Reader, first: bigint, tree: TreeLayout, elementAt: Links['elementAt']): Position {
  let followed = 0;
  const follow = (node: bigint, link: number) => {
    if (++followed > 4 * MAX_ITERATOR_STEPS) throw new Corrupt('its links form a loop');
    return object.word(node, link);
  };
  const outermost = (top: bigint, link: number) => {
    let node = top;
    while (follow(node, link) !== 0n) node = follow(node, link);
    return node;
  };
  const step = (start: bigint, isForward: boolean) => {
    const [ahead, behind] = isForward ? [tree.right, tree.left] : [tree.left, tree.right];
    if (tree.isEnd(start)) {
      if (isForward) throw new UserError('That is past the end.');
      return tree.rootOf(start) === 0n ? start : outermost(tree.rootOf(start), tree.right);
    }
    if (follow(start, ahead) !== 0n) return outermost(follow(start, ahead), behind);
    for (let node = start; ; node = follow(node, tree.parent)) {
      const parent = follow(node, tree.parent);
      if (tree.isEnd(parent) || follow(parent, behind) === node) return parent;
    }
  };
  return first === 0n ? unusable('singular') : linked(first, { isEnd: (node) => tree.isEnd(node), step, elementAt });
}
