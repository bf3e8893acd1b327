// The memory of a small CPython 3.13 for x86-64, assembled by the offsets in its headers.
import { Unknown } from '../../adapter/base/unknown';

export const BASE = 0x10000n;
const TYPE_FLAG = { inlineValues: 1 << 2, managedDict: 1 << 4, heap: 1 << 9, isType: 2 ** 31 };

/** `_Py_DebugOffsets` after its cookie: one row for each of its structures. */
const OFFSETS = [
  [0x030d00f0, 0],
  [1024, 0, 640],
  [64, 0, 8, 16, 0, 0, 0, 0, 0, 0, 0, 0, 0],
  [200, 0, 8, 16, 72, 152, 160, 0, 0],
  [80, 8, 0, 56, 72, 70],
  [208, 112, 120, 128, 136, 68, 52, 96, 104, 200],
  [16, 8],
  [416, 24, 88, 168],
  [32, 24, 16],
  [40, 24, 16],
  [48, 32, 40],
  [24, 16],
  [32, 16, 24],
  [40, 16, 32],
  [64, 32, 16, 40],
].flat();

/**
 * One thread, in `pay` at shop.py:12, which `<module>` called at line 1. Its locals are `count = -5`,
 * `tags = {'kind': ['elf', 1.5, b'x', {7}, (None,)]}`, `order` with `number = 12`, `held = 'é'` in a cell, and `gone`.
 */
export function pythonHeap() {
  const bytes = Buffer.alloc(12 << 10);
  /** Where each word that was written lies, for the fuzzer. */
  const words = [];
  let used = 0;
  const put = (address, fields) => {
    for (const [offset, value] of Object.entries(fields)) {
      const at = Number(address - BASE) + Number(offset);
      if (value instanceof Uint8Array) bytes.set(value, at);
      else bytes.writeBigUInt64LE(BigInt(value), at);
      words.push(at);
    }
    return address;
  };
  const block = (size, fields = {}) => {
    const address = BASE + BigInt(used);
    used += Math.ceil(size / 16) * 16;
    return put(address, fields);
  };
  const from = (offset, values) => Object.fromEntries(values.map((value, index) => [offset + 8 * index, value]));

  const runtime = block(656, { 0: Buffer.from('xdebugpy'), ...from(8, OFFSETS) });
  const types = new Map();
  const newType = (name, metatype, size = 320) =>
    block(size, { 0: 1, 8: metatype, 24: block(32, { 0: Buffer.from(name) }), 32: 16 });
  const typeType = newType('type', 0);
  put(typeType, { 8: typeType, 168: TYPE_FLAG.isType });
  const object = (name, size, fields) => {
    if (!types.has(name)) types.set(name, newType(name, typeType));
    return block(size, { 0: 1, 8: types.get(name), ...fields });
  };
  const int = (number) => object('int', 32, { 16: 8 | (number < 0 ? 2 : 0), 24: Math.abs(number) });
  const str = (text) => {
    const [state, start] = /^[ -~]*$/.test(text) ? [0x64, 40] : [0x24, 56];
    return object('str', start + 16, { 16: text.length, 32: state, [start]: Buffer.from(text, 'latin1') });
  };
  const data = (codes) => object('bytes', 48, { 16: codes.length, 32: Uint8Array.from(codes) });
  const tuple = (...items) => object('tuple', 24 + 8 * items.length, { 16: items.length, ...from(24, items) });
  const list = (...items) => object('list', 40, { 16: items.length, 24: block(8 * items.length, from(0, items)) });
  const keys = (key, value) => block(64, { 8: Uint8Array.of(3, 3, 1), 24: 1, 40: str(key), 48: value });
  const dict = (key, value) => object('dict', 48, { 16: 1, 32: keys(key, value) });
  const code = (name, line, flags, table, names, kinds) =>
    object('code', 216, {
      ...{ 48: flags, 68: Uint8Array.of(line), 96: tuple(...names.map(str)), 104: data(kinds) },
      ...{ 112: str('/app/shop.py'), 120: str(name), 136: data(table) },
    });

  const orderType = put(newType('Order', typeType, 896), {
    168: TYPE_FLAG.heap | TYPE_FLAG.managedDict | TYPE_FLAG.inlineValues,
    ...{ 264: dict('__module__', str('shop')), 872: str('Order'), 880: keys('number', 0) },
  });
  const order = block(80, { 32: 1, 40: orderType, 48: Uint8Array.of(1, 1, 1, 1), 56: int(12) }) + 32n;
  const set = object('set', 48, { 24: 1, 32: 1, 40: block(32, { 16: int(7), 24: 7 }) });
  const float = object('float', 24, { 16: 0x3ff8000000000000n });
  const items = list(str('elf'), float, data([0x78]), set, tuple(object('NoneType', 16, {})));
  const locals = [int(-5), dict('kind', items), order, object('cell', 24, { 16: str('é') }), 0];
  const globals = dict('LIMIT', int(77));
  // One instruction on the first line, then two that are two lines further on.
  const pay = code(
    'pay',
    10,
    1,
    [0x80, 0, 0xe1, 0, 0],
    ['count', 'tags', 'order', 'held', 'gone'],
    [32, 32, 32, 64, 32],
  );
  const module = code('<module>', 1, 0, [0x87, 0], [], []);
  const entry = block(80, { 70: Uint8Array.of(3) });
  const outer = block(80, { 0: module, 8: entry, 24: globals, 40: globals, 56: module + 200n });
  const inner = block(120, { 0: pay, 8: outer, 24: globals, 56: pay + 204n, ...from(72, locals) });
  const state = block(200, { 72: inner, 160: 100 });
  put(runtime, { 640: block(64, { 16: state }) });

  const memory = {
    byteOrder: 'little',
    wordSize: 8,
    read: (address, length) =>
      address < BASE || address > BASE + BigInt(used)
        ? new Uint8Array(0)
        : bytes.subarray(Number(address - BASE), Math.min(used, Number(address - BASE) + length)),
    whyMissing: (address) => new Unknown('unreadable', address),
  };
  return { bytes, words, put, memory, runtime, state, inner, outer, items, orderType };
}
