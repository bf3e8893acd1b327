// The layout of a CPython with no debug information, from the `_Py_DebugOffsets` at the start of `_PyRuntime`.
import { Unknown } from '../../../base/unknown';
import { decodeUnsigned } from '../../../binary/integers';
import { type Memory, readAll } from '../../../binary/memory';
import type { Field, Layout } from './layout';

const COOKIE = 'xdebugpy';
const ENTRY_SIZE = 8;

/**
 * The table's 64-bit entries after the cookie, as far as they are needed: Include/internal/pycore_debug_offsets.h.
 * Their order is fixed only within a minor version. `name@14` came with 3.14.
 */
const TABLE = {
  build: 'version free_threaded',
  runtime: 'size finalizing interpreters_head',
  interpreter:
    'size id next threads_head threads_main@14 gc imports_modules sysdict builtins ceval_gil ' +
    'gil gil_enabled gil_locked gil_holder code_object_generation@14 tlbc_generation@14',
  thread:
    'size prev next interp current_frame base_frame@15 last_profiled_frame@15 last_profiled_frame_seq@15 thread_id ' +
    'native_thread_id datastack_chunk status holds_gil@15 gil_requested@15 current_exception@15 exc_state@15',
  err_stackitem: 'exc_value@15',
  frame: 'size previous executable instr_ptr localsplus owner stackpointer@14 tlbc_index@14',
  code:
    'size filename name qualname linetable firstlineno argcount localsplusnames localspluskinds co_code_adaptive ' +
    'co_tlbc@14',
  object: 'size ob_type',
  type: 'size tp_name tp_repr tp_flags tp_basicsize@15 tp_dictoffset@15',
  heap_type: 'size@15 ht_cached_keys@15',
  tuple: 'size ob_item ob_size',
  list: 'size ob_item ob_size',
  set: 'size@14 used@14 table@14 mask@14',
  dict: 'size ma_keys ma_values',
  float: 'size ob_fval',
  long: 'size lv_tag ob_digit',
  bytes: 'size ob_size ob_sval',
  unicode: 'size state length asciiobject_size',
};
const MINOR_VERSIONS = [13, 14, 15];

function entryNames(minor: number): string[] {
  return Object.entries(TABLE).flatMap(([group, members]) =>
    members.split(' ').flatMap((member) => {
      const [name, since = '0'] = member.split('@');
      return Number(since) <= minor ? `${group}.${name}` : [];
    }),
  );
}

/** What the table leaves out is counted in words from something that it has, as the version's headers declare it. */
function fieldsFrom(entry: (name: string) => number, word: number): Partial<Record<string, Field>> {
  const at = (name: string, words = 0, size = word) => ({ offset: entry(name) + words * word, size });
  const body = (words: number, size = word) => at('object.size', words, size);
  const state = (offset: number, size: number) => ({ ...at('unicode.state', 0, 4), bits: { offset, size } });
  const whole = (size: number) => ({ offset: 0, size });
  return {
    '_PyRuntimeState.interpreters.head': at('runtime.interpreters_head'),
    'PyInterpreterState.next': at('interpreter.next'),
    'PyInterpreterState.threads.head': at('interpreter.threads_head'),
    'PyThreadState.next': at('thread.next'),
    'PyThreadState.native_thread_id': at('thread.native_thread_id'),
    'PyThreadState.current_frame': at('thread.current_frame'),
    '_PyInterpreterFrame.previous': at('frame.previous'),
    '_PyInterpreterFrame.f_executable': at('frame.executable'),
    '_PyInterpreterFrame.f_globals': at('frame.previous', 2),
    '_PyInterpreterFrame.f_builtins': at('frame.previous', 3),
    '_PyInterpreterFrame.f_locals': at('frame.previous', 4),
    '_PyInterpreterFrame.instr_ptr': at('frame.instr_ptr'),
    '_PyInterpreterFrame.localsplus': at('frame.localsplus'),
    '_PyInterpreterFrame.owner': at('frame.owner', 0, 1),
    'PyCodeObject.co_filename': at('code.filename'),
    'PyCodeObject.co_name': at('code.name'),
    'PyCodeObject.co_linetable': at('code.linetable'),
    'PyCodeObject.co_firstlineno': at('code.firstlineno', 0, 4),
    'PyCodeObject.co_flags': { offset: entry('code.argcount') - 4, size: 4 },
    'PyCodeObject.co_argcount': at('code.argcount', 0, 4),
    'PyCodeObject.co_kwonlyargcount': { offset: entry('code.argcount') + 8, size: 4 },
    'PyCodeObject.co_localsplusnames': at('code.localsplusnames'),
    'PyCodeObject.co_localspluskinds': at('code.localspluskinds'),
    'PyCodeObject.co_code_adaptive': at('code.co_code_adaptive'),
    // From 3.14 it shares this word with flags, which only an immortal object has.
    'PyObject.ob_refcnt': at('object.ob_type', -1),
    'PyObject.ob_type': at('object.ob_type'),
    'PyVarObject.ob_size': at('tuple.ob_size'),
    'PyTypeObject.tp_name': at('type.tp_name'),
    'PyTypeObject.tp_basicsize': at('type.tp_name', 1),
    'PyTypeObject.tp_itemsize': at('type.tp_name', 2),
    'PyTypeObject.tp_flags': at('type.tp_flags'),
    'PyTypeObject.tp_members': at('type.tp_flags', 9),
    'PyTypeObject.tp_base': at('type.tp_flags', 11),
    'PyTypeObject.tp_dict': at('type.tp_flags', 12),
    'PyTypeObject.tp_dictoffset': at('type.tp_flags', 15),
    'PyHeapTypeObject.ht_qualname': at('type.size', 57),
    'PyHeapTypeObject.ht_cached_keys': at('type.size', 58),
    'PyTupleObject.ob_item': at('tuple.ob_item'),
    'PyListObject.ob_item': at('list.ob_item'),
    'PyDictObject.ma_used': body(0),
    'PyDictObject.ma_keys': at('dict.ma_keys'),
    'PyDictObject.ma_values': at('dict.ma_values'),
    'PyDictKeysObject.dk_log2_index_bytes': { offset: word + 1, size: 1 },
    'PyDictKeysObject.dk_kind': { offset: word + 2, size: 1 },
    'PyDictKeysObject.dk_nentries': { offset: 2 * word + 8, size: word },
    'PyDictKeysObject.dk_indices': { offset: 3 * word + 8, size: 1 },
    'PyDictValues.capacity': { offset: 0, size: 1 },
    'PyDictValues.size': { offset: 1, size: 1 },
    'PyDictValues.valid': { offset: 3, size: 1 },
    'PyDictValues.values': { offset: word, size: word },
    'PySetObject.used': body(1),
    'PySetObject.mask': body(2),
    'PySetObject.table': body(3),
    'PyFloatObject.ob_fval': at('float.ob_fval', 0, 8),
    'PyComplexObject.cval': at('float.ob_fval', 0, 16),
    'PyLongObject.long_value.lv_tag': at('long.lv_tag'),
    'PyLongObject.long_value.ob_digit': at('long.ob_digit', 0, 4),
    'PyBytesObject.ob_sval': at('bytes.ob_sval'),
    'PyByteArrayObject.ob_start': body(3),
    PyASCIIObject: whole(entry('unicode.asciiobject_size')),
    'PyASCIIObject.length': at('unicode.length'),
    'PyASCIIObject.state.kind': state(2, 3),
    'PyASCIIObject.state.compact': state(5, 1),
    'PyASCIIObject.state.ascii': state(6, 1),
    PyCompactUnicodeObject: whole(entry('unicode.size') - word),
    'PyUnicodeObject.data': at('unicode.size', -1),
    'PyCellObject.ob_ref': body(0),
    'PyFunctionObject.func_qualname': body(3),
    'PyMethodObject.im_func': body(0),
    'PyMethodObject.im_self': body(1),
    'PyCFunctionObject.m_ml': body(0),
    'PyCFunctionObject.m_self': body(1),
    'PyBaseExceptionObject.args': body(1),
  };
}

/** Nothing for a version whose table is not known here, and for a free-threaded build, whose objects differ. */
export function publishedLayout(memory: Memory, runtime: bigint): Layout | undefined {
  const cookie = memory.read(runtime, COOKIE.length);
  if (Buffer.from(cookie).toString('latin1') !== COOKIE) return undefined;
  const entryAt = (index: number) => {
    const bytes = readAll(memory, runtime + BigInt(COOKIE.length + index * ENTRY_SIZE), ENTRY_SIZE);
    return bytes instanceof Unknown ? NaN : Number(decodeUnsigned(bytes, memory.byteOrder));
  };
  const minor = (entryAt(0) >> 16) & 0xff;
  if (!MINOR_VERSIONS.includes(minor)) return undefined;
  const entries = new Map(entryNames(minor).map((name, index) => [name, entryAt(index)]));
  if (entries.get('build.free_threaded') !== 0 || ![...entries.values()].every(Number.isSafeInteger)) return undefined;
  const fields = fieldsFrom((name) => entries.get(name) ?? 0, memory.wordSize);
  return { field: (path) => fields[path] };
}
