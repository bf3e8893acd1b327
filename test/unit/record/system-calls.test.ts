// Numbers are those of Linux's unistd.h for each CPU, and what a call writes is from its manual page.
import assert from 'node:assert/strict';
import { aarch64 } from '../../../adapter/arch/aarch64';
import { arm } from '../../../adapter/arch/arm';
import { encodeInteger } from '../../../adapter/binary/integers';
import { RegisterCache } from '../../../adapter/registers/cache';

const CPUS = {
  aarch64: {
    cpu: aarch64,
    wordSize: 8,
    svc: 0xd4000001,
    prefix: 'x',
    numberIn: 'x8',
    statSize: 128,
    numbers: {
      read: 63,
      write: 64,
      readv: 65,
      fstat: 80,
      uname: 160,
      brk: 214,
      munmap: 215,
      clone: 220,
      mmap: 222,
      wait4: 260,
      personality: 92,
    },
  },
  arm: {
    cpu: arm,
    wordSize: 4,
    svc: 0xef000000,
    prefix: 'r',
    numberIn: 'r7',
    statSize: 104,
    numbers: {
      read: 3,
      write: 4,
      readv: 145,
      fstat: 197,
      uname: 122,
      brk: 45,
      munmap: 91,
      clone: 120,
      mmap: 192,
      wait4: 114,
      personality: 136,
    },
  },
};
const HEAP = { start: 0x10000n, end: 0x14000n };

for (const [name, { cpu, wordSize, svc, prefix, numberIn, statSize, numbers }] of Object.entries(CPUS)) {
  /** The only memory is the heap, which begins with two `struct iovec`. */
  function effectsOf(call, ...args) {
    const { core, stub } = cpu.architecture();
    const values = { ...Object.fromEntries(args.map((value, at) => [prefix + at, value])), [numberIn]: numbers[call] };
    const registers = new RegisterCache(core.describe(new Map()), {
      fetch: (raw, cache) => cache.supply(raw, encodeInteger(BigInt(values[raw.name] ?? 0), raw.type.size, 'little')),
    });
    const vectors = [0x100n, 2n, 0x200n, 9n].map((word) => encodeInteger(word, wordSize, 'little'));
    const heap = Buffer.concat(vectors, Number(HEAP.end - HEAP.start));
    const read = (at, size) =>
      at < HEAP.start ? Buffer.alloc(0) : heap.subarray(Number(at - HEAP.start)).subarray(0, size);
    const code = { read: (_, size) => encodeInteger(BigInt(svc), 4, 'little').subarray(0, size) };
    return stub.effects.of({ registers, code, memory: { read, wordSize, byteOrder: 'little' }, isLinux: true });
  }

  describe(`the effects of system calls on ${name}`, () => {
    it('are the buffers that a read fills, and none for a write', () => {
      assert.deepEqual(effectsOf('read', 3, 0x500, 70).writes, [{ address: 0x500n, size: 70 }]);
      assert.deepEqual(effectsOf('readv', 3, HEAP.start, 2).writes, [
        { address: 0x100n, size: 2 },
        { address: 0x200n, size: 9 },
      ]);
      assert.deepEqual(effectsOf('write', 1, 0x500, 70).writes, []);
    });

    it('cover the whole of a structure, and leave out a null pointer', () => {
      for (const [size, call, ...args] of [
        [statSize, 'fstat', 3, 0x500],
        [6 * 65, 'uname', 0x500],
        [4, 'wait4', 1, 0x500, 0, 0],
      ]) {
        const { writes } = effectsOf(call, ...args);
        assert.deepEqual(
          writes.map((span) => [span.address, span.size >= size]),
          [[0x500n, true]],
          call,
        );
      }
    });

    it('tell the whole pages that are mapped and unmapped', () => {
      const { gained } = effectsOf('mmap', 0, 5000, 3, 0x22).remapping;
      const ENOMEM = BigInt.asUintN(8 * wordSize, -12n);
      assert.deepEqual([gained(0x70000n), gained(ENOMEM)], [{ address: 0x70000n, size: 8192 }, undefined]);
      const replaced = { lost: [{ address: 0x70000n, size: 8192 }], isOneWay: true };
      assert.deepEqual(effectsOf('munmap', 0x70000, 5000).remapping, replaced);
      assert.deepEqual(effectsOf('mmap', 0x70000, 5000, 3, 0x32).remapping, replaced);
    });

    it('tell how the heap grows and shrinks', () => {
      assert.deepEqual(effectsOf('brk', 0x15800).remapping.gained(0x15800n), { address: HEAP.end, size: 8192 });
      assert.deepEqual(effectsOf('brk', 0x12800).remapping.lost, [{ address: 0x13000n, size: 4096 }]);
    });

    it('are unknown for a new thread, and for a call that is not listed', () => {
      const CLONE_VM = 0x100;
      assert.match(effectsOf('clone', CLONE_VM).unknown, /clone/);
      assert.equal(effectsOf('personality').unknown, `system call ${numbers.personality}`);
    });
  });
}
