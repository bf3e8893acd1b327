import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Unknown } from '../../../adapter/base/unknown';
import { RegisterCache } from '../../../adapter/registers/cache';
import { readInteger } from '../../../adapter/registers/register-values';
import { Unwinder } from '../../../adapter/unwind/stack';
import { fixture, scratchFile, scratchFolder } from '../../support/fixtures';
import { Inspection } from '../../support/inspection';
import { sourceFrames, withDump } from '../../support/stacks';
import { compile, crash, run } from '../support/tools';

const range = (prefix, first, last) => Array.from({ length: last - first + 1 }, (_, n) => prefix + (first + n));

/** `saved` are the registers that the ABI has a callee preserve. */
const cpus = {
  x86_64: { saved: ['rsp', 'rbx', 'rbp', ...range('r', 12, 15)] },
  i386: { triple: 'i686-linux-gnu', saved: ['esp', 'ebx', 'ebp', 'esi', 'edi'] },
  aarch64: { triple: 'aarch64-linux-gnu', saved: ['sp', ...range('x', 19, 29)] },
  arm: { triple: 'arm-linux-gnueabihf', saved: ['sp', ...range('r', 4, 11)] },
  mipsel: { triple: 'mipsel-linux-gnu', saved: ['sp', ...range('s', 0, 8)] },
  ppc: { triple: 'powerpc-linux-gnu', saved: ['r1', ...range('r', 14, 31)] },
  ppc64: { triple: 'powerpc64-linux-gnu', saved: ['r1', ...range('r', 14, 31)] },
  ppc64le: { triple: 'powerpc64le-linux-gnu', saved: ['r1', ...range('r', 14, 31)] },
  s390x: { triple: 's390x-linux-gnu', saved: [...range('r', 6, 13), 'r15'] },
};

/** The functions of frames.c that are on its stack, innermost first. */
const FUNCTIONS =
  'call_null on_second on_first compare busy jump_second jump_first realigned growing large inner outer main';
const NO_TABLES = '-fno-asynchronous-unwind-tables -fno-unwind-tables';

function crashed(cpu, command, { qemuOptions = [], source = 'frames.c', args = [] } = {}) {
  const { triple } = cpus[cpu];
  const [name, ...flags] = command.split(' ');
  const compiler = name === 'clang' ? 'clang-19' : triple ? `${triple}-${name}` : name;
  const target = name === 'clang' && triple ? [`--target=${triple}`] : [];
  const program = compile(compiler, [...target, ...flags, fixture('programs', source)]);
  if (!triple) return { program, coreFile: crash(program, args) };
  const sysroot = `/usr/${triple}`;
  return {
    program,
    sysroot,
    coreFile: crash(`qemu-${cpu}`, [...qemuOptions, '-L', sysroot, '-s', '262144', program, ...args]),
  };
}

/**
 * Of what QEMU writes, GDB 13 does not relocate a PIE, hangs on the signal frames of a CPU with SME, and takes every
 * Arm signal frame to have a `siginfo_t`.
 */
function crashedForGdb(cpu, command) {
  const flags = `${cpus[cpu].triple ? ' -no-pie' : ''}${cpu === 'arm' ? ' -DFIRST_FLAGS=SA_SIGINFO' : ''}`;
  return crashed(cpu, command + flags, { qemuOptions: cpu === 'aarch64' ? ['-cpu', 'cortex-a72'] : [] });
}

function askGdb({ program, coreFile, sysroot = '/' }, names) {
  const settings = [
    'set debug-file-directory /none',
    `set sysroot ${sysroot}`,
    `python NAMES = ${JSON.stringify(names)}`,
  ];
  const args = ['-nx', '-batch', ...settings.flatMap((setting) => ['-iex', setting]), program, coreFile];
  const limit = { timeout: 30_000, killSignal: 'SIGKILL' };
  return JSON.parse(run('gdb-multiarch', [...args, '-x', join(__dirname, 'gdb-frames.py')], limit).split('FRAMES')[1]);
}

const hex = (value) => (value instanceof Unknown ? null : `0x${value.toString(16)}`);
const ownNames = (stack) =>
  stack
    .frames()
    .map(({ name }) => name?.replace(/\..*/, ''))
    .filter((name) => FUNCTIONS.split(' ').includes(name))
    .join(' ');

describe('stacks and caller registers, against GDB', () => {
  const builds = [
    ['x86_64', 'gcc -O0 -g'],
    ['x86_64', 'gcc -O2 -g'],
    ['x86_64', 'gcc -O2 -gdwarf-4 -static'],
    ['x86_64', `gcc -O2 -g -gz ${NO_TABLES}`],
    ['x86_64', 'clang -O2 -g -fuse-ld=lld'],
    ['x86_64', `clang -O1 -g -gdwarf64 ${NO_TABLES}`],
    ['x86_64', 'gcc -O2 -g -ffunction-sections -fuse-ld=gold -Wl,--icf=all'],
    ['x86_64', 'gcc -Os -g -ffunction-sections -fuse-ld=mold -Wl,--icf=all'],
    ['x86_64', 'clang -Oz -g -ffunction-sections -fuse-ld=lld -Wl,--icf=all'],
    ['x86_64', 'gcc -O2 -g1'],
    ['x86_64', 'gcc -O1 -g -fsanitize=undefined -fno-sanitize=null'],
    ['i386', 'gcc -O2 -g -static'],
    ['aarch64', 'gcc -O2 -g'],
    ['aarch64', 'gcc -O2 -g -static -fomit-frame-pointer'],
    ['aarch64', 'clang -O2 -g'],
    ['arm', 'gcc -O2 -g -mthumb'],
    ['arm', 'gcc -O2 -marm -funwind-tables'],
    ['arm', 'gcc -O0 -mthumb -funwind-tables -static'],
    ['arm', 'clang -O2 -mthumb -funwind-tables'],
    ['mipsel', 'gcc -O2 -g -static -fno-optimize-sibling-calls'], // GDB 13 finds no tail calls on MIPS.
    ['s390x', 'gcc -O2 -g -static -march=z900 -DWITHOUT_SIGNALS'], // GDB 13 stops at QEMU's signal trampoline.
  ];
  for (const [cpu, command] of builds) {
    it(`${cpu}: ${command}`, async () => {
      const launch = crashedForGdb(cpu, command);
      const { saved } = cpus[cpu];
      const expected = askGdb(launch, saved);
      await withDump(launch, ({ stackOf, reporter }) => {
        // GDB does not follow Clang's tail calls, which the tests below do.
        const frames = stackOf()
          .frames()
          .filter(({ kind }) => kind !== 'tail-call' || !command.includes('clang'));
        const actual = frames.map(({ pc, kind, position, registers, subprogram }, index) => ({
          pc: hex(pc),
          kind,
          line: subprogram ? position.line : null,
          // GDB makes up an sp for the frame of a tail call, which is gone.
          registers:
            kind === 'tail-call'
              ? expected[index]?.registers
              : Object.fromEntries(saved.map((name) => [name, hex(readInteger(registers, name))])),
        }));
        assert.deepEqual(actual, expected);
        assert.equal(frames.at(-1).name, 'main');
        assert.deepEqual(reporter.warnings, []);
      });
    });
  }
});

describe('stacks that GDB cannot finish, against the source', () => {
  const withoutInlining = FUNCTIONS.replace('inner outer ', '');
  const withoutJumps = withoutInlining.replace('jump_second jump_first ', '');
  const builds = [
    ['x86_64', 'clang -O2 -g', FUNCTIONS],
    ['x86_64', 'clang -O1 -gline-tables-only -fno-optimize-sibling-calls', FUNCTIONS],
    ['aarch64', 'clang -Oz -g', FUNCTIONS],
    ['s390x', 'gcc -O2 -g -static -march=z900', FUNCTIONS],
    ['ppc64le', 'gcc -O2 -g', FUNCTIONS],
    ['ppc64', 'gcc -O2 -g', FUNCTIONS],
    ['ppc', 'gcc -O2 -g', FUNCTIONS],
    ['ppc', `gcc -O0 ${NO_TABLES}`, withoutInlining],
    ['mipsel', 'gcc -O2 -g', FUNCTIONS],
    ['mipsel', `gcc -O0 ${NO_TABLES}`, withoutInlining],
    ['mipsel', `gcc -O2 ${NO_TABLES}`, withoutJumps],
    ['x86_64', 'musl-gcc -O2 -g -static', FUNCTIONS],
    ['aarch64', 'gcc -O2 -g -mbranch-protection=standard', FUNCTIONS],
    ['aarch64', 'clang -O2 -g -march=armv8.3-a -mbranch-protection=pac-ret+b-key+leaf', FUNCTIONS],
    ['aarch64', `gcc -O0 ${NO_TABLES}`, withoutInlining],
    ['aarch64', `gcc -O2 ${NO_TABLES}`, withoutJumps],
    ['x86_64', `gcc -O0 ${NO_TABLES}`, withoutInlining],
    ['x86_64', `clang -O2 -fno-omit-frame-pointer ${NO_TABLES}`, withoutJumps],
    ['x86_64', `gcc -O2 ${NO_TABLES}`, withoutJumps],
    ['i386', `gcc -O0 -static ${NO_TABLES}`, withoutInlining],
    ['arm', 'gcc -O0 -mthumb', withoutInlining],
    ['arm', 'gcc -O2 -mthumb', withoutJumps],
    ['arm', 'gcc -O2 -marm', withoutJumps],
    ['arm', `clang -O2 -mthumb ${NO_TABLES}`, withoutJumps],
    ['s390x', `gcc -O0 -static -march=z900 ${NO_TABLES}`, withoutInlining],
  ];
  for (const [cpu, command, functions] of builds) {
    it(`${cpu}: ${command}`, () =>
      withDump(crashed(cpu, command), ({ stackOf }) => assert.equal(ownNames(stackOf()), functions)));
  }

  for (const cpu of ['x86_64', 'aarch64', 'arm']) {
    for (const level of ['-O0', '-O2']) {
      it(`${cpu}: gcc ${level} -g, with the C library missing`, () =>
        withDump({ ...crashed(cpu, `gcc ${level} -g`), sysroot: scratchFolder() }, ({ stackOf }) => {
          assert.equal(ownNames(stackOf()), FUNCTIONS);
          assert.equal(
            stackOf()
              .frames()
              .filter(({ kind }) => kind === 'signal').length,
            2,
          );
        }));
    }
  }
});

describe('awkward frames', () => {
  const awkward = (cpu, command, name) => crashed(cpu, command, { source: 'awkward-frames.c', args: [name] });

  for (const cpu of ['arm', 'x86_64']) {
    it(`${cpu}: a function with no tables that has grown its frame in a loop`, () =>
      withDump(awkward(cpu, `gcc -O2 ${NO_TABLES}`, 'grows'), ({ stackOf }) => {
        const frames = stackOf().frames();
        assert.deepEqual(
          frames.map(({ name }) => name),
          ['fault', 'grows', 'main'],
        );
        assert.ok(frames.every(({ isGuess }) => !isGuess));
      }));
  }

  for (const command of ['gcc -fsanitize=address', 'gcc -fsanitize=thread']) {
    it(`x86_64: the frames under the report of ${command}`, () => {
      const options = ['asan', 'tsan'].map(
        (tool) =>
          `const char *__${tool}_default_options(void) { return "abort_on_error=1:disable_coredump=0:symbolize=0"; }`,
      );
      const lines = [
        'int *volatile hole;',
        'void fault(int n) { *hole = n; }',
        'int main(void) { fault(7); }',
        ...options,
      ];
      const program = compile('gcc', ['-g', command.split(' ')[1], scratchFile('checked.c', lines.join('\n'))]);
      // These run-time libraries can fail to start where addresses are more random than they expect.
      return withDump({ program, coreFile: crash('setarch', ['-R', program]) }, ({ stackOf }) => {
        const frames = stackOf().frames();
        const below = frames.slice(frames.findLastIndex(({ kind }) => kind === 'signal') + 1);
        assert.deepEqual(
          below.map(({ name, position }) => `${name}:${position.line}`),
          ['fault:2', 'main:3'],
        );
      });
    });
  }

  it("ppc64le: a caller's line is that of its call, even where a nop follows", () => {
    const text =
      'static void fail(void) { *(volatile int *)0 = 1; }\nvoid relay(void) {\n  fail();\n}\nint main(void) { relay(); }';
    const program = compile('powerpc64le-linux-gnu-gcc', ['-g', '-static', scratchFile('calls.c', text)]);
    return withDump({ program, coreFile: crash('qemu-ppc64le', ['-s', '262144', program]) }, ({ stackOf }) =>
      assert.deepEqual(sourceFrames(stackOf()), ['fail:1', 'relay:3', 'main:5']),
    );
  });

  // QEMU's user mode always has 48 address bits, so the program puts a signature's bits in by itself.
  for (const bits of [36, 39, 42, 47]) {
    it(`aarch64: return addresses that are signed above bit ${bits}`, () => {
      const text =
        'int inner(void) { return *(volatile int *)0; }\nint outer(void) { return inner() + 1; }\nint main(void) { return outer() + 1; }';
      const assembly = run('aarch64-linux-gnu-gcc', [
        '-g',
        '-mbranch-protection=pac-ret',
        '-S',
        '-o-',
        scratchFile('signed.c', text),
      ]);
      const signing = `\tmovk x30, ${(0xffff << (bits - 32)) & 0xffff}, lsl 32; movk x30, 0x34, lsl 48`;
      assert.match(assembly, /^\thint\t25/m);
      const program = compile('aarch64-linux-gnu-gcc', [
        '-static',
        scratchFile('signed.s', assembly.replace(/^\thint\t25.*/gm, signing)),
      ]);
      return withDump({ program, coreFile: crash('qemu-aarch64', ['-s', '262144', program]) }, ({ stackOf }) =>
        assert.deepEqual(sourceFrames(stackOf()), ['inner:1', 'outer:2', 'main:3']),
      );
    });
  }

  for (const [cpu, flags, name] of [
    ['ppc64le', '-DHANDLER_FLAGS=0', 'vs3'],
    ['ppc64le', '-DHANDLER_FLAGS=0', 'vr3'],
    ['s390x', '-DHANDLER_FLAGS=0 -march=z13', 'v3'],
    ['s390x', '-DHANDLER_FLAGS=SA_SIGINFO -march=z13', 'v19'],
  ]) {
    it(`${cpu}: an interrupted frame has ${name}, with ${flags}`, () =>
      withDump(crashed(cpu, `gcc -O2 -static ${flags}`, { source: 'interrupted-vectors.c' }), ({ dump, reporter }) => {
        // QEMU's cores leave the thread's own vectors out.
        const own = dump.faultingThread.registers();
        const all = new RegisterCache(dump.architecture.core.fullest());
        for (const register of own.description.registers.filter(({ parts }) => !parts)) {
          const bytes = own.read(register);
          if (!(bytes instanceof Unknown)) all.supply(all.description.get(register.name), bytes);
        }
        const { registers } = new Unwinder(dump, reporter).stackOf(all).frame(2);
        // lxvd2x loads two little-endian doublewords, the first into the high half.
        const loaded = cpu === 's390x' ? 0x000102030405060708090a0b0c0d0e0fn : 0x07060504030201000f0e0d0c0b0a0908n;
        assert.equal(readInteger(registers, name), loaded);
      }));
  }

  it('ppc64le: a variable leaves its scratch register in the slot after the call', () =>
    withDump(awkward('ppc64le', 'gcc -O2 -g -static', 'keeps'), async ({ dump }) =>
      assert.equal(await new Inspection(dump).text('*kept', 'keeps'), '42'),
    ));

  for (const [cpu, name, expected] of [
    ['x86_64', 'disguises', [undefined, 'disguises', 'main']],
    ['arm', 'jumps', [undefined, 'jumps', 'main']],
    // On a Cortex-M, this address would be the return from an exception.
    ['arm', 'negative', [undefined, 'main']],
    ['arm', 'smashes', [undefined]],
  ]) {
    it(`${cpu}: a bad PC has only its true callers, in "${name}"`, () =>
      withDump(awkward(cpu, 'gcc -O2 -g -fno-stack-protector', name), ({ stackOf }) => {
        const frames = stackOf().frames();
        const firstGuess = frames.findIndex(({ isGuess }) => isGuess);
        assert.deepEqual(
          frames.slice(0, firstGuess < 0 ? undefined : firstGuess).map((frame) => frame.name),
          expected,
        );
      }));
  }

  // This machine's kernel runs both, and QEMU's cores would have no vector registers.
  for (const compiler of ['gcc', 'i686-linux-gnu-gcc']) {
    it(`${compiler}: an interrupted frame has the whole of its widest vectors`, () => {
      const program = compile(compiler, ['-O2', '-static', fixture('programs/interrupted-vectors.c')]);
      return withDump({ program, coreFile: crash(program) }, ({ stackOf }) => {
        const { registers } = stackOf().frame(2);
        const widest = ['zmm3', 'ymm3', 'xmm3'].map((name) => registers.description.find(name)).find(Boolean);
        assert.deepEqual([...registers.read(widest)], [...Array(widest.type.size).keys()]);
      });
    });
  }

  it('x86_64: an entry value is found through a function pointer on the stack', () =>
    withDump(awkward('x86_64', 'gcc -O2 -g', 'spills'), async ({ dump }) =>
      assert.equal(await new Inspection(dump).text('passed', 'forgets'), '42'),
    ));

  it("x86_64: a Rust program's frames go on past the main that its compiler wrote", () => {
    const source = scratchFile('panics.rs', 'fn main() { panic!() }');
    const program = compile('/usr/bin/rustc', ['-g', '-C', 'panic=abort', source]);
    return withDump({ program, coreFile: crash(program, []) }, ({ stackOf }) => {
      const stack = stackOf();
      assert.deepEqual([stack.frames().at(-1).name, stack.end], ['_start', { reason: 'outermost' }]);
    });
  });

  it("x86_64: a stack ends at Go's start-up code, which has no return address", () =>
    withDump(awkward('x86_64', 'gcc -O2', 'goroutine'), ({ stackOf }) => {
      const stack = stackOf();
      const names = stack.frames().map(({ name }) => name);
      assert.deepEqual([names, stack.end], [['fault', 'runtime.goexit.abi0'], { reason: 'outermost' }]);
    }));

  it('x86_64: a coroutine begins where makecontext put it', () =>
    withDump(awkward('x86_64', 'gcc -O2 -g', 'coroutine'), ({ stackOf }) => {
      const stack = stackOf();
      assert.deepEqual([stack.frames().at(-2).name, stack.end], ['coroutine', { reason: 'outermost' }]);
    }));
});

describe('the stack of a thread', () => {
  const builds = [
    ...['x86_64', 'aarch64', 'i386', 'ppc64le'].map((cpu) => [cpu, 'gcc -O2 -g']),
    // These start a thread with no tables, and only static programs have symbols for that code.
    ['x86_64', 'musl-gcc -O2 -g'],
    ['arm', 'gcc -O2 -g'],
    ['x86_64', 'musl-gcc -O2 -g -static'],
    ['arm', 'gcc -O2 -g -static'],
  ];
  for (const [cpu, command] of builds) {
    it(`ends where it began, on ${cpu}: ${command}`, () =>
      withDump(crashed(cpu, command, { source: 'faults.c', args: ['threads', '1'] }), ({ dump, stackOf }) => {
        const stack = stackOf(dump.threads().find((thread) => thread !== dump.faultingThread));
        const names = stack.frames().map(({ name }) => name);
        assert.equal(names.filter((name) => name === 'descend').length, 21);
        assert.deepEqual([names.at(-3), stack.end], ['worker', { reason: 'outermost' }], names.join());
      }));
  }
});
