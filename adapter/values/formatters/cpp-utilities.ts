// The smaller types of the C++ library, which libstdc++ and libc++ build alike under different names.
import { className } from '../types/completion';
import { voidType } from '../types/type';
import { spelledArguments, spelledNumber } from './class-names';
import { type Contents, Corrupt, namedChildren, UnfamiliarLayout, type View } from './contents';
import { bitOf } from './positions';
import { mutexText } from './declared-only';
import type { Formatter, Reader } from './reader';
import { between, checkedCount, counted, listOf } from './sequences';

const MAX_SHOWN_BITS = 256;

function bitset(object: Reader): Contents {
  const size = spelledNumber(spelledArguments(className(object.value.type)).at(0));
  if (size === undefined) throw new UnfamiliarLayout('its size is not recorded');
  const count = checkedCount(size);
  const words = count === 0 ? object.value : object.get('_M_w', '__first_').value;
  const wordAt = (index: number) => (words.type.kind === 'array' ? words.element(index) : words);
  const width = wordAt(0).type.size * 8;
  const at = (index: number) => bitOf(wordAt(Math.floor(index / width)), index % width);
  const summary = () => {
    const bits = Array.from({ length: Math.min(count, MAX_SHOWN_BITS) }, (_, index) => at(index).unsigned());
    return `0b${count > MAX_SHOWN_BITS ? '…' : ''}${bits.reverse().join('')}`;
  };
  return { kind: 'list', count, at, summary };
}

function valarray(object: Reader): Contents {
  const end = object.find('__end_')?.value.unsigned();
  if (end !== undefined) return between(object.get('__begin_'), end, end);
  return listOf(counted(object.get('_M_data'), object.number('_M_size')));
}

/** By the members of glibc's `pthread_mutex_t`. */
function mutex(object: Reader): View {
  const data = object.get('_M_mutex.__data', '__m_.__data');
  const [lock, owner, depth] = ['__lock', '__owner', '__count'].map((name) => data.number(name));
  return { kind: 'view', summary: () => mutexText(lock, depth, owner) };
}

function expected(object: Reader): Contents {
  const body = object.find('__repr_.__v') ?? object;
  const flag = body.number('_M_has_value', '__has_val_');
  if (flag > 1n) throw new Corrupt(`its flag is ${flag}`);
  const union = body.find('__union_.__v', '__union_') ?? body;
  if (flag === 1n) {
    const value = union.find('_M_val', '__val_')?.value ?? object.value.part(voidType);
    return { kind: 'holder', value, isOptional: true };
  }
  const { value } = union.get('_M_unex', '__unex_');
  const error = () => value;
  return {
    kind: 'holder',
    note: 'unexpected',
    summary: (show) => `unexpected(${show(error)})`,
    children: () => namedChildren([{ name: 'error', value: error }]),
    methods: { error },
  };
}

export const utilityFormatters: Record<string, Formatter> = {
  bitset,
  valarray,
  expected,
  mutex,
  recursive_mutex: mutex,
  timed_mutex: mutex,
  recursive_timed_mutex: mutex,
  'filesystem::path': (object) => object.get('_M_pathname', '__pn_').contents(),
};
