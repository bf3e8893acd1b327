// LLVM's C++ library, by the names in its headers. Before version 20, many members are the first of a compressed pair.
import { arrayOf, type Type } from '../types/type';
import { type Contents, Corrupt, type Sequence, UnfamiliarLayout } from './contents';
import {
  adaptors,
  allocatedType,
  array,
  associative,
  counters,
  optional,
  shared,
  spanOf,
  tupleItems,
  variant,
} from './cpp-common';
import { libcxxIterators } from './cpp-iterators';
import type { Formatter, Reader } from './reader';
import { between, blocks, chain, counted, inOrder, lengthOf, packedBits, tupleOf, walked } from './sequences';

const DEQUE_BLOCK_BYTES = 4096;
const MIN_DEQUE_BLOCK = 16;

const blockLength = (size: number) => Math.max(MIN_DEQUE_BLOCK, Math.floor(DEQUE_BLOCK_BYTES / size));

/** A member that may be the first of a compressed pair. */
function first(object: Reader, ...paths: string[]): Reader {
  const member = object.get(...paths);
  return member.find('__value_') ?? member;
}

function string(object: Reader): Contents {
  const rep = first(object, '__r_', '__rep_');
  const short = rep.get('__s');
  let size = short.number('__size_');
  let isLong = short.find('__is_long_')?.value.unsigned();
  // Before version 15, the flag is a bit of the size.
  if (isLong === undefined)
    [isLong, size] = object.value.storage.byteOrder === 'little' ? [size & 1n, size >> 1n] : [size >> 7n, size];
  if (isLong) return { kind: 'text', characters: counted(rep.get('__l.__data_'), rep.number('__l.__size_')) };
  const { value: buffer } = short.get('__data_');
  if (buffer.type.kind !== 'array') throw new UnfamiliarLayout('its buffer is not an array');
  if (size >= (buffer.type.count ?? 0)) throw new Corrupt('its length exceeds its capacity');
  return { kind: 'text', characters: buffer.part(arrayOf(buffer.type.element, Number(size))) };
}

function vector(object: Reader): Contents {
  const begin = object.get('__begin_');
  const end = object.find('__end_')?.value;
  if (!end) return packedBits(begin, object.number('__size_'));
  const limit = end.address === undefined ? end : first(object, '__end_cap_', '__cap_').value;
  return between(begin, end.unsigned(), limit.unsigned());
}

function deque(object: Reader): Contents {
  const element = object.typeArgument(0);
  const perBlock = blockLength(element.size || 1);
  const [table, start] = [object.number('__map_.__begin_'), object.number('__start_')];
  const count = first(object, '__size_').value.unsigned();
  const capacity = ((object.number('__map_.__end_') - table) / BigInt(object.wordSize)) * BigInt(perBlock);
  if (start + count > capacity) throw new Corrupt('its size exceeds its capacity');
  return blocks(object, element, table, perBlock, start, count);
}

/** A node is previous, next, value. */
function list(object: Reader): Contents {
  const head = object.get('__end_');
  const nodes = chain(object, head.number('__next_'), 1, (node) => node === head.value.address);
  const count = first(object, '__size_alloc_', '__size_').value.unsigned();
  return { kind: 'list', ...walked(count, nodes, object.payload(object.typeArgument(0), 2 * object.wordSize)) };
}

function forwardList(object: Reader): Contents {
  const nodes = () => chain(object, first(object, '__before_begin_').number('__next_'));
  return {
    kind: 'list',
    ...walked(lengthOf(nodes()), nodes(), object.payload(object.typeArgument(0), object.wordSize)),
  };
}

/** A node is left, right, parent, a byte of colour, value. */
function tree(object: Reader, element: Type): Sequence {
  const root = first(object, '__tree_.__pair1_', '__tree_.__end_node_').number('__left_');
  const count = first(object, '__tree_.__pair3_', '__tree_.__size_').value.unsigned();
  const offset = valueOffset(object);
  const elementAt = offset
    ? (node: bigint) => object.at(element, node + offset)
    : object.payload(element, 3 * object.wordSize + 1);
  return walked(count, inOrder(object, root, 0), elementAt);
}

/** A packed element follows the colour at once, and only the node's own type shows that it is packed. */
function valueOffset(object: Reader): bigint | undefined {
  const allocator = object.find('__tree_.__node_alloc_')?.value.type ?? object.find('__tree_.__pair1_')?.argument(1);
  const node = allocatedType(allocator);
  const offset = node && object.of(object.at(node, 0n)).find('__value_')?.value.offset;
  return offset === undefined ? undefined : BigInt(offset);
}

/** A node is next, hash, value. */
function hashTable(object: Reader, element: Type): Sequence {
  const head = first(object, '__table_.__p1_', '__table_.__first_node_').number('__next_');
  const count = first(object, '__table_.__p2_', '__table_.__size_').value.unsigned();
  return walked(count, chain(object, head), object.payload(element, 2 * object.wordSize));
}

/** Both counters are one less than the count. */
function sharedPointer(object: Reader): Contents {
  const block = object.number('__cntrl_');
  const pointer = object.get('__ptr_');
  if (block === 0n) return { kind: 'pointer', pointer: pointer.value };
  return shared(
    pointer,
    counters(object, block, object.wordSize).map((count) => count + 1n),
  );
}

export const libcxxFormatters = (): Record<string, Formatter> => ({
  ...associative(tree, hashTable),
  ...adaptors,
  ...libcxxIterators(blockLength),
  basic_string: string,
  basic_string_view: (object) => ({
    kind: 'text',
    characters: counted(object.get('__data_', '__data'), object.number('__size_', '__size')),
  }),
  vector,
  deque,
  list,
  forward_list: forwardList,
  array: (object) => array(object.argument(1) === 0n ? undefined : object.get('__elems_')),
  span: (object) => spanOf(object, object.get('__data_', '__data'), object.find('__size_', '__size')),
  optional: (object) => optional(object.number('__engaged_'), () => object.get('__val_').value),
  variant: (object) => {
    const body = object.get('__impl_', '__impl');
    return variant(body.get('__index'), body.get('__data'), '__tail', (union) => union.find('__head.__value')?.value);
  },
  tuple: (object) => tupleOf(tupleItems(object.find('__base_') ?? object, '__tuple_leaf', '__value_')),
  unique_ptr: (object) => ({ kind: 'pointer', pointer: first(object, '__ptr_').value }),
  shared_ptr: sharedPointer,
  weak_ptr: sharedPointer,
  atomic: (object) => ({ kind: 'holder', value: object.get('__a_.__a_value').value }),
  reference_wrapper: (object) => ({ kind: 'holder', value: object.get('__f_').value.target() }),
  __wrap_iter: (object) => ({ kind: 'pointer', pointer: object.get('__i_', '__i').value }),
});
