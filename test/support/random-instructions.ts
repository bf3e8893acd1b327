// Random Arm instructions and states, a program that loads them, and the recorder's two ways to execute one.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { decodeUnsigned, encodeInteger } from '../../adapter/binary/integers';

export const ARENA = 8192;
const VECTOR = 32;

const each = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join('\n');
const data = `.data\n.balign 4096\narena: .space ${ARENA}\nstate: .space 2048`;

export const A64 = {
  cpu: 'aarch64',
  settings: { vectorLength: VECTOR * 8 },
  // Each pattern is a mask of fixed bits and their value. Short offsets keep most accesses in the arena.
  patterns: [
    [0x0a000000, 0x08000000],
    [0x3b380000, 0x39000000],
    [0x3b000000, 0x38000000],
    [0x3f000000, 0x3c000000],
    [0x3e000000, 0x2c000000],
    [0x3f000000, 0x08000000],
    [0x3f007c00, 0x08007c00],
    [0xbe800000, 0x0c800000],
    [0x9e000000, 0x84000000],
    [0x9e000000, 0x84000000],
    [0xfe000000, 0xe4000000],
    [0xfe000000, 0xe4000000],
    [0xfe000000, 0xa4000000],
    [0x9e000000, 0x04000000],
    [0xff000000, 0x25000000],
    [0x0e000000, 0x0e000000],
    [0xffff0f00, 0xd51b0400],
    [0xffffffe0, 0xd50b7420],
    [0, 0],
  ],
  arithmetic: [
    [0x1c000000, 0x10000000],
    [0x1f800000, 0x12000000],
    [0x1f800000, 0x13000000],
    [0x1e000000, 0x0a000000],
    [0x1fe00000, 0x0b200000],
    [0x7f000000, 0x1b000000],
    [0xff60fc00, 0x9b407c00],
    [0x3fe00800, 0x1a800000],
    [0x3fe00410, 0x3a400000],
    [0x7fe0f000, 0x1ac02000],
    [0x1c000000, 0x14000000],
    [0xff000000, 0x54000000],
    [0x7c000000, 0x34000000],
    [0x1e000000, 0x1a000000],
    [0x3fe0a000, 0x1ac00000],
    [0x7ffee000, 0x5ac00000],
    [0x7fa08000, 0x13800000],
    [0xff200000, 0x1e200000],
    [0x9f200400, 0x0e200400],
  ],
  source: (words) => `.arch armv8-a+sve\n.globl _start
    _start: adrp x30, state\nadd x30, x30, :lo12:state
    ${each(32, (n) => `ldr z${n}, [x30, ${n + 8}, mul vl]`)}
    add x29, x30, ${40 * VECTOR}
    ${each(16, (n) => `ldr p${n}, [x29, ${n}, mul vl]`)}
    setffr\nmsr fpsr, xzr\nmsr fpcr, xzr\nmsr nzcv, xzr\nmsr tpidr_el0, xzr\nldr x0, [x30, 248]\nmov sp, x0
    ${each(31, (n) => `ldr x${n}, [x30, ${8 * n}]`)}
    loaded: nop\ntrials:\n${words.map((word) => `.inst ${word}\nret`).join('\n')}\n${data}`,
  state(word, middle, random, number) {
    const base = (word >>> 5) & 31;
    const isPointer = (n) => n === base || n === 31 || (word >>> 5 === 0xd50b7420 >>> 5 && n === (word & 31));
    const general = Array.from({ length: 32 }, (_, n) =>
      encodeInteger(isPointer(n) ? middle : number(random), 8, 'little'),
    );
    const lane = random() % 2 ? 4 : 8;
    const vectors = Array.from({ length: (32 * VECTOR) / lane }, (_, at) => {
      const n = Math.floor((at * lane) / VECTOR);
      const isOffset = n === ((word >>> 16) & 31) && word >>> 31;
      const value = n === base && word >>> 31 ? middle + small(random) : isOffset ? small(random) : BigInt(random());
      return encodeInteger(value, lane, 'little');
    });
    // QEMU 7.2's LDFF1 and LDNF1 misread a predicate whose first lane is off.
    const isContiguousLoad = word >>> 25 === 0x52;
    const predicates = randomBytes(64, random).map((byte, at) => (isContiguousLoad && at % 4 === 0 ? byte | 1 : byte));
    return Buffer.concat([...general, ...vectors, predicates]);
  },
  prepare: (debuggee, random) => debuggee.setRegister('cpsr', (random() % 16) * 2 ** 28),
};

const armSource = (lines) => `.arch armv8-a\n.fpu neon-fp-armv8\n.syntax unified\n.globl _start
  .arm\n_start: movw lr, :lower16:state\nmovt lr, :upper16:state\nadd r0, lr, 64
  vldm r0!, {d0-d15}\nvldm r0, {d16-d31}\nmov r0, 0\nvmsr fpscr, r0\nldr sp, [lr, 52]\nldm lr, {r0-r12}\nldr lr, [lr, 56]
  clrex\nloaded: nop\ntrials:\n${lines.join('\n')}\n${data}`;

function armState(bases, middle, random, number) {
  const value = (n) => (bases.includes(n) || n === 13 ? middle : number(random));
  const general = Array.from({ length: 16 }, (_, n) => encodeInteger(value(n), 4, 'little'));
  return Buffer.concat([...general, randomBytes(256, random)]);
}

const SHARED_PATTERNS = [
  [0xfe000e00, 0xec000a00],
  [0xfe000ee0, 0xec000a00],
  [0xff000e00, 0xee000a00],
  [0xffe00ed0, 0xec400a10],
  [0xfc000800, 0xfc000800],
  [0, 0],
];

export const A32 = {
  cpu: 'arm',
  patterns: [
    [0x0c000000, 0x04000000],
    [0x0e000f10, 0x06000000],
    [0x0e000090, 0x00000090],
    [0xfe000f90, 0xe0000090],
    [0xff800cf0, 0xe1800c90],
    [0x0e400000, 0x08000000],
    [0xff100000, 0xf4000000],
    [0xfe000000, 0xf2000000],
    [0xffb30810, 0xf3b20000],
    ...SHARED_PATTERNS,
  ],
  arithmetic: [
    [0xfc000000, 0xe0000000],
    [0xfe000010, 0xe0000000],
    [0xfd90f010, 0xe1100000],
    [0xfdaf0010, 0xe1a00000],
    [0x0e000000, 0x0a000000],
    [0xfffffff0, 0xe12fff10],
    [0xffff2000, 0xe92d0000],
    [0xffff2000, 0xe8bd0000],
    [0xfe000010, 0xe6000010],
    [0xfe0f0f10, 0xe60f0f10],
    [0xfe000010, 0xe0000010],
  ],
  source: (words) => armSource(words.map((word) => `.inst ${word}\nbx lr`)),
  state: (word, middle, random, number) => armState([(word >>> 16) & 15], middle, random, number),
  prepare: (debuggee, random) => debuggee.setRegister('cpsr', (random() % 16) * 2 ** 28 + 0x10),
};

const isWide = (word) => word >>> 27 >= 0b11101;

export const T32 = {
  cpu: 'arm',
  patterns: [
    [0xe0000000, 0x40000000],
    [0xe0000000, 0x60000000],
    [0xc0000000, 0x80000000],
    [0xf0000000, 0xc0000000],
    [0xf6000000, 0xb4000000],
    [0xfe000000, 0xf8000000],
    [0xfe800fc0, 0xf8000000],
    [0xfe000000, 0xe8000000],
    [0xffe00f0f, 0xe8c00f0f],
    [0xff100000, 0xf9000000],
    [0xef000000, 0xef000000],
    ...SHARED_PATTERNS,
  ],
  arithmetic: [
    [0xc0000000, 0x00000000],
    [0xf8000000, 0x40000000],
    [0xe0000000, 0xa0000000],
    [0xff000000, 0xbf000000],
    [0xc0000000, 0xc0000000],
    [0xfe008000, 0xea000000],
    [0xfa008000, 0xf0000000],
    [0xfa108f00, 0xf0100f00],
    [0xfb708000, 0xf2400000],
    [0xf8008000, 0xf0008000],
    [0xffff2000, 0xe92d0000],
    [0xffff2000, 0xe8bd0000],
    [0xff00f000, 0xfa00f000],
    [0xff0000c0, 0xfb000000],
    [0xfb108000, 0xf3000000],
  ],
  source: (words) =>
    armSource([
      '.thumb',
      ...words.map((word) => `.hword ${word >>> 16}, ${isWide(word) ? word & 0xffff : 0x4770}, 0x4770, 0`),
    ]),
  state(word, middle, random, number) {
    const narrowBase = word >>> 28 === 0xc ? (word >>> 24) & 7 : (word >>> 19) & 7;
    return armState([isWide(word) ? (word >>> 16) & 15 : narrowBase], middle, random, number);
  },
  // Half of the instructions are in an IT block, with a random condition and length.
  prepare(debuggee, random) {
    const block =
      random() % 2 ? ((random() % 14) << 12) | [0x800, 0x400, 0xc00, 0x6000400, 0x4000800][random() % 5] : 0;
    debuggee.setRegister('cpsr', (random() % 16) * 2 ** 28 + block + 0x30);
  },
};

export const small = (random) => BigInt((random() % 16) * 8);
const EDGES = [0n, 1n, -1n, 1n << 31n, (1n << 31n) - 1n, 1n << 63n, (1n << 63n) - 1n];
export const wild = (random) => EDGES[random() % 16] ?? (BigInt(random()) << 32n) | BigInt(random());
export const randomBytes = (length, random) => Uint8Array.from({ length }, random);

export function randomSource(seed) {
  const numbers = fc.sample(fc.noBias(fc.nat(2 ** 32 - 1)), { seed, numRuns: 65_521 });
  let at = 0;
  return () => numbers[at++ % numbers.length];
}

/** The registers and the arena after the recorder's own execution of the instruction, unless that declines. */
export function predict(debuggee, before, start, arena) {
  const { memory, architecture } = debuggee.target;
  const outcome = { registers: { ...before }, arena: Buffer.from(arena) };
  const rawOf = (name) => name.replace(/^v/, 'z');
  const declined = new Error();
  const decline = () => assert.fail(declined);
  const inArena = (address, size) =>
    address >= start && address + BigInt(size) <= start + BigInt(ARENA)
      ? outcome.arena.subarray(Number(address - start)).subarray(0, size)
      : decline();
  try {
    architecture.stub.interpreter({
      code: memory,
      decline,
      observedResult: decline,
      get: (name) => decodeUnsigned(Buffer.from(before[rawOf(name)], 'hex'), 'little'),
      set(name, value) {
        const bytes = encodeInteger(value, before[rawOf(name)].length / 2, 'little');
        outcome.registers[rawOf(name)] = Buffer.from(bytes).toString('hex');
      },
      load: (address, size) => decodeUnsigned(inArena(address, size), 'little'),
      store: (address, size, value) => inArena(address, size).set(encodeInteger(value, size, 'little')),
    });
    return outcome;
  } catch (error) {
    return error === declined ? undefined : assert.fail(error);
  }
}

/** The same by the second QEMU. */
export function executeInSecondQemu({ target, registers }, before, start, arena) {
  const changes = target.secondQemu.execute({
    description: registers.description,
    code: target.memory,
    bytesOf: (raws) => raws.map(({ name }) => Buffer.from(before[name] ?? '00'.repeat(8), 'hex')),
    bytesAt: ({ address, size }) =>
      address >= start && address + BigInt(size) <= start + BigInt(ARENA)
        ? arena.subarray(Number(address - start)).subarray(0, size)
        : undefined,
  });
  if (!changes) return undefined;
  const outcome = { registers: { ...before }, arena: Buffer.from(arena) };
  for (const [{ name }, bytes] of changes.registers) outcome.registers[name] = Buffer.from(bytes).toString('hex');
  for (const { address, bytes } of changes.stores) outcome.arena.set(bytes, Number(address - start));
  return outcome;
}
