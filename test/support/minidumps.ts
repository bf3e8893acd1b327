// Writes minidumps from the structures of minidumpapiset.h, winnt.h and Breakpad's minidump_format.h.
import { Unknown } from '../../adapter/base/unknown';
import { numbered } from '../../adapter/registers/tables';

export const u32 = (...values) => Buffer.from(Uint32Array.from(values).buffer);
export const u64 = (...values) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);

const sized = (size, list) => (typeof list === 'string' ? list.split(' ') : list).map((name) => [name, size]);

/** Each field is a register and its size; a number and its size; or the size of a gap. */
export const CONTEXTS = {
  i386: {
    processor: 0,
    fields: [[0x10007, 4], 24 + 112, ...sized(4, 'gs fs es ds edi esi ebx edx ecx eax ebp eip cs eflags esp ss'), 512],
  },
  x86_64: {
    processor: 9,
    fields: [
      48,
      [0x10000f, 4],
      4,
      ...sized(2, 'cs ds es fs gs ss'),
      ['eflags', 4],
      48,
      ...sized(8, ['rax', 'rcx', 'rdx', 'rbx', 'rsp', 'rbp', 'rsi', 'rdi', ...numbered('r', 8, 8), 'rip']),
      ['fctrl', 2],
      22,
      ['mxcsr', 4],
      132,
      ...sized(16, numbered('xmm', 16)),
      96 + 464,
    ],
  },
  arm: {
    processor: 5,
    fields: [
      [0x40000006, 4],
      ...sized(4, [...numbered('r', 16), 'cpsr', 'fpscr']),
      4,
      ...sized(8, numbered('d', 32)),
      32,
    ],
  },
  aarch64: {
    processor: 12,
    fields: [
      [0x400007, 4],
      ['cpsr', 4],
      ...sized(8, [...numbered('x', 31), 'sp', 'pc']),
      ...sized(16, numbered('v', 32)),
      ...sized(4, 'fpcr fpsr'),
      120,
    ],
  },
  'older aarch64': {
    processor: 0x8003,
    fields: [
      [0x80000006, 4],
      4,
      ...sized(8, [...numbered('x', 31), 'sp', 'pc']),
      ...sized(4, 'cpsr fpsr fpcr'),
      ...sized(16, numbered('v', 32)),
    ],
  },
};

/** `bytesOf` gives a register's bytes, least significant first, or nothing. */
export function contextOf(layout, bytesOf) {
  return Buffer.concat(
    CONTEXTS[layout].fields.map((field) => {
      if (typeof field === 'number') return Buffer.alloc(field);
      const [name, size] = field;
      return Buffer.concat([typeof name === 'number' ? u32(name) : (bytesOf(name) ?? Buffer.alloc(0))], size);
    }),
  );
}

export const elfIdentifier = (buildId) => Buffer.concat([Buffer.from('LEpB'), Buffer.from(buildId, 'hex')]);

/** The directory comes first and the stacks last, so that a cut file loses memory before anything else. */
export function minidump({ layout, platform = 0x8201, threads, modules = [], exception, maps, annotations }) {
  const DIRECTORY_SIZE = 8 * 12;
  const chunks = [];
  const directory = [];
  let end = 32 + DIRECTORY_SIZE;
  const add = (...parts) => {
    const bytes = Buffer.concat(parts);
    chunks.push(bytes);
    end += bytes.length;
    return u32(bytes.length, end - bytes.length);
  };
  const string = (text, encoding = 'utf16le') =>
    add(u32(Buffer.byteLength(text, encoding)), Buffer.from(text, encoding), Buffer.alloc(2)).subarray(4);
  const list = (entries) => add(u32(entries.length), ...entries.flat());
  const stream = (type, location) => directory.push(u32(type), location);

  stream(7, add(u32(CONTEXTS[layout].processor, 1 << 16, 0, 0, 0, platform), string(''), Buffer.alloc(28)));
  const moduleEntry = ({ start, size, path, codeView }) => [
    u64(start),
    u32(size, 0, 0),
    string(path),
    Buffer.alloc(52),
    add(codeView),
    Buffer.alloc(24),
  ];
  stream(4, list(modules.map(moduleEntry)));
  stream(24, list(threads.flatMap(({ id, name }) => (name ? [[u32(id), string(name), u32(0)]] : []))));
  if (exception) {
    const { threadId, code, flags = 0, address = 0, parameters = [], context } = exception;
    const information = Buffer.concat([u64(...parameters)], 120);
    stream(6, add(u32(threadId, 0, code, flags), u64(0, address, parameters.length), information, add(context)));
  }
  if (maps) stream(0x47670009, add(Buffer.from(maps)));
  if (annotations) {
    const dictionary = list(Object.entries(annotations).map((pair) => pair.map((text) => string(text, 'utf8'))));
    stream(0x43500001, add(u32(1), Buffer.alloc(32), dictionary, u32(0, 0)));
  }
  const contexts = threads.map(({ context }) => add(context));
  let stackOffset = end + 4 + 48 * threads.length + 4 + 16 * threads.length;
  const stacks = threads.map(({ sp = 0, stack = Buffer.alloc(0) }) => {
    stackOffset += stack.length;
    return Buffer.concat([u64(sp), u32(stack.length, stackOffset - stack.length)]);
  });
  stream(3, list(threads.map(({ id }, index) => [u32(id, 0, 0, 0, 0, 0), stacks[index], contexts[index]])));
  stream(5, list(stacks));
  add(...threads.flatMap(({ stack }) => stack ?? []));
  const header = [Buffer.from('MDMP'), u32(0xa793, directory.length / 2, 32, 0, 0, 0, 0)];
  return Buffer.concat([...header, Buffer.concat(directory, DIRECTORY_SIZE), ...chunks]);
}

/** What Breakpad would have saved of the process that left this core: its registers and stacks. */
export function minidumpOf(dump, layout = dump.architecture.name) {
  const threads = dump.threads().map((thread) => {
    const registers = thread.registers();
    const bytesOf = (name) => {
      const register = registers.description.find(name);
      const bytes = register && registers.read(register);
      return bytes instanceof Unknown ? undefined : bytes;
    };
    const sp = Buffer.concat([bytesOf('sp')], 8).readBigUInt64LE() - 128n;
    return { id: thread.id, context: contextOf(layout, bytesOf), sp, stack: dump.memory.read(sp, 32 << 10) };
  });
  const modules = dump.modules.all
    .filter(({ buildId }) => buildId)
    .map(({ start, end, path, buildId }) => ({
      start,
      size: Number(end - start),
      path,
      codeView: elfIdentifier(buildId),
    }));
  const { number: code, code: cause, address } = dump.signal;
  const exception = { threadId: threads[0].id, code, flags: cause?.number, address, context: threads[0].context };
  return minidump({ layout, threads, modules, exception });
}

const GUID = '00112233445566778899aabbccddeeff';
export const DEBUG_ID = '33221100554477668899AABBCCDDEEFF2A';
const pdb = (name) => Buffer.concat([Buffer.from('RSDS'), Buffer.from(GUID, 'hex'), u32(42), Buffer.from(`${name}\0`)]);

/** Four calls deep, each with another kind of unwind record. The stack is `windowsCrash`'s. */
export const WINDOWS_SYMBOLS = `MODULE windows x86 ${DEBUG_ID} shop.pdb
FILE 0 c:\\src\\shop.cc
FILE 1 c:\\src\\cart.h
INLINE_ORIGIN 0 Cart::add(int)
INLINE_ORIGIN 1 Cart::grow()
FUNC 1000 40 8 Shop::buy(Item const &, void (*)(int)) const
INLINE 0 12 0 0 1010 20
INLINE 1 31 1 1 1008 2 1018 8
1000 18 11 0
1018 8 44 1
1020 20 13 0
FUNC m 1100 40 0 checkout()
1100 40 22 0
FUNC 1200 40 0 serve
1200 40 33 0
PUBLIC 1300 0 main
STACK WIN 4 1000 40 3 0 8 0 4 0 1 $T0 $ebp = $eip $T0 4 + ^ = $ebp $T0 ^ = $esp $T0 8 + =
STACK WIN 0 1100 40 0 0 0 4 8 0 0 0
STACK CFI INIT 1200 40 .cfa: $esp 4 + .ra: .cfa -4 + ^
STACK CFI 1201 .cfa: $esp 8 + $esi: .cfa -8 + ^
STACK CFI 1230 .cfa: $esp 4 +
`;

export function windowsCrash({ eip = 0x40101a, stack } = {}) {
  const context = (values) => contextOf('i386', (name) => u32(values[name] ?? 0));
  const frames = [
    [0, 0x9000, 0x401110], // buy: a local, the saved ebp, the return address
    [1, 2, 0, 0, 0, 0x401210], // checkout: buy's parameters, 8 bytes of locals, a saved register, the return address
    [0x5151, 0x401310], // serve: esi, the return address
  ];
  return minidump({
    layout: 'i386',
    platform: 2,
    threads: [
      { id: 7, context: context({ eip: 0x77001000 }) },
      {
        id: 8,
        name: 'kassa ö',
        context: context({ eip: 0x77001000 }),
        sp: 0x8000,
        stack: stack ?? u32(...frames.flat()),
      },
    ],
    modules: [
      { start: 0x400000, size: 0x2000, path: 'c:\\bin\\shop.exe', codeView: pdb('c:\\out\\shop.pdb') },
      { start: 0x77000000, size: 0x2000, path: 'c:\\windows\\ntdll.dll', codeView: pdb('ntdll.pdb') },
    ],
    exception: {
      threadId: 8,
      code: 0xc0000005,
      parameters: [1, 0x45],
      context: context({ eip, esp: 0x8000, ebp: 0x8004 }),
    },
    annotations: { ver: '1.2', 'url\x1b': 'ü' },
  });
}
