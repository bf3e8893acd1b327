// GCC's C++ library, by the names in its headers.
import { preferredAlignmentOf } from '../types/alignment';
import type { Type } from '../types/type';
import { type Contents, Corrupt, type Sequence } from './contents';
import { adaptors, array, associative, counters, optional, shared, spanOf, tupleItems, variant } from './cpp-common';
import { libstdcxxIterators } from './cpp-iterators';
import type { Formatter, Reader } from './reader';
import { between, blocks, chain, counted, inOrder, lengthOf, listOf, packedBits, tupleOf, walked } from './sequences';

const DEQUE_BLOCK_BYTES = 512;
const LOCAL_STRING_BYTES = 16n;

const blockLength = (size: number) => Math.max(1, Math.floor(DEQUE_BLOCK_BYTES / size));

function string(object: Reader): Contents {
  const data = object.get('_M_dataplus._M_p');
  const local = object.find('_M_local_buf');
  // Before the C++11 ABI, the length lies in a header ahead of the characters.
  if (!local) return { kind: 'text', characters: counted(data, object.word(data.value.unsigned(), -3)) };
  const length = object.number('_M_string_length');
  const isLocal = data.value.unsigned() === local.value.address;
  const localCapacity = LOCAL_STRING_BYTES / BigInt(data.targetType().size || 1) - 1n;
  // A copy of the object, or one that was split into registers, has no address to tell where its characters are.
  if (
    local.value.address !== undefined &&
    length > (isLocal ? localCapacity : object.number('_M_allocated_capacity'))
  ) {
    throw new Corrupt('its length exceeds its capacity');
  }
  return { kind: 'text', characters: counted(data, length) };
}

function vector(object: Reader): Contents {
  const start = object.get('_M_impl._M_start');
  const finish = object.get('_M_impl._M_finish');
  const words = start.find('_M_p');
  if (!words) return between(start, finish.value.unsigned(), capacityEnd(object, finish));
  return packedBits(words, (finish.number('_M_p') - words.value.unsigned()) * 8n + finish.number('_M_offset'));
}

/** The optimiser often drops a vector's third pointer while the other two are still known. */
function capacityEnd(object: Reader, finish: Reader): bigint {
  const { value } = object.get('_M_impl._M_end_of_storage');
  return (value.address === undefined ? finish.value : value).unsigned();
}

function deque(object: Reader): Contents {
  const [start, finish] = [object.get('_M_impl._M_start'), object.get('_M_impl._M_finish')];
  const element = start.get('_M_cur').targetType();
  const size = element.size || 1;
  const perBlock = blockLength(size);
  const place = (iterator: Reader) => {
    const index = (iterator.number('_M_cur') - iterator.number('_M_first')) / BigInt(size);
    if (index < 0n || index > perBlock) throw new Corrupt('an iterator is outside its block');
    return index;
  };
  const wholeBlocks = (finish.number('_M_node') - start.number('_M_node')) / BigInt(object.wordSize);
  const count = wholeBlocks * BigInt(perBlock) + place(finish) - place(start);
  return blocks(object, element, start.number('_M_node'), perBlock, place(start), count);
}

/** A node is next, previous, value. */
function list(object: Reader): Contents {
  const head = object.get('_M_impl._M_node');
  const nodes = () => chain(object, head.number('_M_next'), 0, (node) => node === head.value.address);
  const count = head.find('_M_size')?.value.unsigned() ?? lengthOf(nodes());
  return { kind: 'list', ...walked(count, nodes(), object.payload(object.typeArgument(0), 2 * object.wordSize)) };
}

/** A node is next, value. The value is in an `__aligned_buffer`, which is aligned as a variable and not as a member. */
function singlyLinked(object: Reader, element: Type) {
  const alignment = preferredAlignmentOf(element, object.value.debuggee.architecture, object.reach);
  return object.payload(element, object.wordSize, alignment);
}

function forwardList(object: Reader): Contents {
  const nodes = () => chain(object, object.number('_M_impl._M_head._M_next'));
  return { kind: 'list', ...walked(lengthOf(nodes()), nodes(), singlyLinked(object, object.typeArgument(0))) };
}

/** A node is colour, parent, left, right, value. */
function tree(object: Reader, element: Type): Sequence {
  const header = object.get('_M_t._M_impl');
  const nodes = inOrder(object, header.number('_M_header._M_parent'), 2);
  return walked(header.number('_M_node_count'), nodes, object.payload(element, 4 * object.wordSize));
}

function hashTable(object: Reader, element: Type): Sequence {
  const nodes = chain(object, object.number('_M_h._M_before_begin._M_nxt'));
  return walked(object.number('_M_h._M_element_count'), nodes, singlyLinked(object, element));
}

const itemsOf = (tuple: Reader) => tupleItems(tuple, '_Head_base', '_M_head_impl');

function sharedPointer(object: Reader): Contents {
  const block = object.number('_M_refcount._M_pi');
  const pointer = object.get('_M_ptr');
  return block === 0n ? { kind: 'pointer', pointer: pointer.value } : shared(pointer, counters(object, block, 4));
}

function uniquePointer(object: Reader): Contents {
  // The pointer is the first item, but an empty deleter may share its address.
  const tuple = object.get('_M_t._M_t', '_M_t');
  return { kind: 'pointer', pointer: itemsOf(tuple).at(0) ?? tuple.get('_M_head_impl').value };
}

export const libstdcxxFormatters = (): Record<string, Formatter> => ({
  ...associative(tree, hashTable),
  ...adaptors,
  ...libstdcxxIterators(singlyLinked, blockLength),
  basic_string: string,
  basic_string_view: (object) => ({ kind: 'text', characters: counted(object.get('_M_str'), object.number('_M_len')) }),
  vector,
  deque,
  list,
  forward_list: forwardList,
  array: (object) => array(object.find('_M_elems')),
  span: (object) => spanOf(object, object.get('_M_ptr'), object.find('_M_extent._M_extent_value')),
  initializer_list: (object) => listOf(counted(object.get('_M_array', '__begin_'), object.number('_M_len', '__size_'))),
  optional: (object) =>
    optional(object.number('_M_payload._M_engaged', '_M_engaged'), () =>
      object.get('_M_payload').value.part(object.typeArgument(0)),
    ),
  variant: (object) =>
    variant(object.get('_M_index'), object.get('_M_u'), '_M_rest', (union) => {
      const first = union.find('_M_first');
      return first?.value.part(first.typeArgument(0));
    }),
  tuple: (object) => tupleOf(itemsOf(object)),
  unique_ptr: uniquePointer,
  shared_ptr: sharedPointer,
  weak_ptr: sharedPointer,
  atomic: (object) => ({ kind: 'holder', value: object.get('_M_i', '_M_base._M_i', '_M_b._M_p', '_M_fp').value }),
  reference_wrapper: (object) => ({ kind: 'holder', value: object.get('_M_data').value.target() }),
  __normal_iterator: (object) => ({ kind: 'pointer', pointer: object.get('_M_current').value }),
});
