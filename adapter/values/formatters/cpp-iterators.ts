// The iterators of libstdc++, of its debug mode, and of libc++.
import { attempt } from '../../base/unknown';
import { hasLayout, withBases } from '../members';
import { completed } from '../types/completion';
import { integerType, type Type } from '../types/type';
import { type Contents, Corrupt, type Position, UnfamiliarLayout } from './contents';
import {
  inArray,
  inBits,
  inBlocks,
  inChain,
  inRing,
  inTree,
  iterator,
  positionOf,
  reversed,
  unusable,
} from './positions';
import type { Formatter, Reader } from './reader';

const byte = integerType('byte', 1, false);
const unsigned = integerType('unsigned', 4, false);

/** What `operator*` returns. Compilers often leave out the types of nodes, but they declare every method. */
function elementType(object: Reader): Type {
  const { type } = object.value;
  const result = type.kind === 'struct' ? type.info?.methods('operator*').at(0)?.type.result : undefined;
  if (result?.kind !== 'pointer') throw new UnfamiliarLayout('the type of its elements is not recorded');
  return completed(result.target, object.reach);
}

/** One formatter for each of these names, where `%` stands for `const_` and for nothing. */
function iterators(positions: Record<string, (object: Reader) => Position>): Record<string, Formatter> {
  const entries = Object.entries(positions).flatMap(([pattern, position]) =>
    ['', 'const_'].map(
      (infix) => [pattern.replace('%', infix), (object: Reader) => iterator(position(object))] as const,
    ),
  );
  return Object.fromEntries(entries);
}

function wrapped(inner: Reader): Position {
  const position = inner.value.type.kind === 'pointer' ? inArray(inner.value.target()) : positionOf(inner.contents());
  if (!position) throw new UnfamiliarLayout('it wraps an iterator that has no formatter');
  return position;
}

const adaptors = {
  reverse_iterator: (object: Reader) => {
    const base = wrapped(object.get('current'));
    return base.key < 0n && base.caveat ? base : reversed(base);
  },
  move_iterator: (object: Reader) => wrapped(object.get('_M_current', '__current_')),
};

function inDeque(object: Reader, current: Reader, slot: bigint, perBlock: (size: number) => number): Position {
  const element = current.targetType();
  const size = element.size || 1;
  // An empty deque of libc++ has no block.
  const address = current.value.unsigned();
  if (address === 0n) return { ...inBlocks(object, element, slot, perBlock(size), 0n), element: () => undefined };
  const index = (address - object.word(slot)) / BigInt(size);
  if (index < 0n || index > perBlock(size)) throw new Corrupt('it is outside its block');
  return inBlocks(object, element, slot, perBlock(size), index);
}

/** A node is colour, parent, left, right. Only the header and the root are each other's parent, and the root is black. */
function inGnuTree(object: Reader): Position {
  const rootOf = (node: bigint) => object.word(node, 1);
  const isEnd = (node: bigint) =>
    object.at(unsigned, node).unsigned() === 0n && (rootOf(node) === 0n || rootOf(rootOf(node)) === node);
  const elementAt = object.payload(elementType(object), 4 * object.wordSize);
  return inTree(object, object.number('_M_node'), { parent: 1, left: 2, right: 3, isEnd, rootOf }, elementAt);
}

/** In debug mode, an iterator derives from the plain one, and has the version that its container had. */
function checked(object: Reader): Contents {
  const container = object.number('_M_sequence');
  if (container === 0n) return iterator(unusable('singular'));
  const version = object.at(unsigned, container + BigInt(2 * object.wordSize)).unsigned();
  if (object.number('_M_version') !== version) return iterator(unusable('invalidated'));
  const [, plain] = withBases(object.value, object.reach);
  if (!plain || !hasLayout(plain)) throw new UnfamiliarLayout('it wraps no iterator');
  return object.of(plain).contents();
}

type Payload = (object: Reader, element: Type) => ReturnType<Reader['payload']>;

export function libstdcxxIterators(
  singlyLinked: Payload,
  perBlock: (size: number) => number,
): Record<string, Formatter> {
  const chained = (object: Reader) =>
    inChain(object, object.number('_M_cur', '_M_node'), singlyLinked(object, elementType(object)));
  return {
    ...iterators({
      ...adaptors,
      '_Rb_tree_%iterator': inGnuTree,
      '_List_%iterator': (object) =>
        inRing(object, object.number('_M_node'), 0, object.payload(elementType(object), 2 * object.wordSize)),
      '_Fwd_list_%iterator': chained,
      '_Node_%iterator': chained,
      '_Local_%iterator': chained,
      _Deque_iterator: (object) => inDeque(object, object.get('_M_cur'), object.number('_M_node'), perBlock),
      '_Bit_%iterator': (object) => inBits(object.get('_M_p'), object.number('_M_offset')),
    }),
    _Safe_iterator: checked,
    _Safe_local_iterator: checked,
  };
}

/** A node is left, right, parent, colour. The end has only a left link, so it is the one that is no node's child. */
function inLlvmTree(object: Reader): Position {
  const isChild = (node: bigint) => {
    const parent = object.word(node, 2);
    const colour = object.at(byte, node + BigInt(3 * object.wordSize)).unsigned();
    return colour <= 1n && parent !== node && (object.word(parent, 0) === node || object.word(parent, 1) === node);
  };
  const rootOf = (end: bigint) => object.word(end);
  // Reading the left link first tells memory that is missing from the end.
  const isEnd = (node: bigint) => rootOf(node) >= 0n && !attempt(() => isChild(node));
  const node = object.get('__ptr_', '__i_.__ptr_');
  const elementAt = object.payload(elementType(object), 3 * object.wordSize + 1);
  return inTree(object, node.value.unsigned(), { left: 0, right: 1, parent: 2, isEnd, rootOf }, elementAt);
}

export function libcxxIterators(perBlock: (size: number) => number): Record<string, Formatter> {
  const hashed = (object: Reader) =>
    inChain(object, object.number('__node_', '__i_.__node_'), object.payload(elementType(object), 2 * object.wordSize));
  return iterators({
    ...adaptors,
    '__tree_%iterator': inLlvmTree,
    '__map_%iterator': inLlvmTree,
    '__list_%iterator': (object) =>
      inRing(object, object.number('__ptr_'), 1, object.payload(elementType(object), 2 * object.wordSize)),
    '__forward_list_%iterator': (object) =>
      inChain(object, object.number('__ptr_'), object.payload(elementType(object), object.wordSize)),
    '__hash_%iterator': hashed,
    '__hash_%local_iterator': hashed,
    '__hash_map_%iterator': hashed,
    __deque_iterator: (object) => inDeque(object, object.get('__ptr_'), object.number('__m_iter_'), perBlock),
    __bit_iterator: (object) => inBits(object.get('__seg_'), object.number('__ctz_')),
  });
}
