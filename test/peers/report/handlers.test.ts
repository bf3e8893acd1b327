// What a crash handler or a runtime hides. The addresses and lines are those of handled.c and panics.rs.
import assert from 'node:assert/strict';
import { fixture, scratchFile } from '../../support/fixtures';
import { reportOf } from '../../support/stacks';
import { compile, crash } from '../support/tools';

const report = (program, ...command) =>
  reportOf({ program, coreFile: crash('sh', ['-c', 'ulimit -s 512; exec "$@"', 'sh', ...command]) });
const firstFault = ({ findings = [] }) => findings.find(({ kind }) => kind === 'first-fault');
const handled = (compiler, ...flags) => compile(compiler, ['-g', '-O1', '-w', ...flags, fixture('programs/handled.c')]);

describe('the fault below a crash handler', () => {
  let program;
  before(() => (program = handled('gcc')));

  const faults = {
    null: ['null-dereference', 19, '0x18', ['r', 'n', 'a', 'ia', 'sr', 'k', 'kt']],
    wild: ['bad-access', 20, '0x12345678', ['r', 'a']],
    constant: ['read-only-write', 21, undefined, ['a']],
    call: ['null-call', 22, '0x0', ['r', 'a']],
    divide: ['division-by-zero', 23, undefined, ['r', 'a', 'ia']],
    past_file: ['bus-error', 24, undefined, ['r', 'a']],
    overflow: ['stack-overflow', 25, undefined, ['sr', 'sa']],
  };
  for (const [fault, [kind, line, address, handlers]] of Object.entries(faults)) {
    it(`is the same as without one: ${fault}`, async () => {
      const { signature } = await report(program, program, fault, '-');
      for (const handler of handlers) {
        const { cause, signature: below } = await report(program, program, fault, handler);
        assert.equal(cause.kind, kind, handler);
        // Another thread has other callers.
        if (!handler.includes('t')) assert.equal(below, signature, handler);
        assert.ok(cause.summary.includes(`(handled.c:${line})`), cause.summary);
        assert.ok(firstFault(cause));
        if (address) assert.equal(firstFault(cause).address, address);
      }
    });
  }

  it('is not made up for an alarm, a sent signal, or a fault that is over', async () => {
    for (const how of ['spin a', 'spin ia', 'recovered a', 'recovered ia', 'sent r', 'sent a', 'sent n']) {
      const { cause } = await report(program, program, ...how.split(' '));
      assert.match(cause.kind, /^(abort|sent-signal)$/, how);
      assert.equal(firstFault(cause), undefined, how);
    }
  });

  it('is given beside a fault of the handler itself', async () => {
    const { cause } = await report(program, program, 'wild', 'nf');
    assert.match(cause.summary, /in handler .*0x4444/);
    assert.equal(firstFault(cause).address, '0x12345678');
  });

  for (const [cpu, triple] of [
    ['aarch64', 'aarch64-linux-gnu'],
    ['arm', 'arm-linux-gnueabihf'],
    ['ppc64le', 'powerpc64le-linux-gnu'],
    ['s390x', 's390x-linux-gnu'],
  ]) {
    it(`is found in a core of QEMU's for ${cpu}`, async () => {
      const other = handled(
        `${triple}-gcc`,
        '-static',
        '-funwind-tables',
        ...(cpu === 'aarch64' ? ['-march=armv8.5-a+memtag'] : []),
      );
      const under = async (...how) =>
        (await reportOf({ program: other, coreFile: crash(`qemu-${cpu}`, ['-s', '262144', other, ...how]) })).cause;
      for (const handler of ['ia', 'in']) {
        // s390x gives only the page.
        assert.match(
          (await under('wild', handler)).summary,
          /in wild \(handled.c:20\): 0x12345(678|000) is not mapped/,
        );
      }
      assert.equal(firstFault(await under('spin', 'ia')), undefined);
    });
  }

  it("names the trap of gfortran's -ffpe-trap", async () => {
    const text = 'program p\n real :: x\n x = command_argument_count()\n print *, 1 / x\nend\n';
    const fortran = compile('gfortran', ['-g', '-ffpe-trap=zero', scratchFile('trap.f90', text)]);
    const { cause } = await report(fortran, fortran);
    assert.match(cause.summary, /^A floating-point number was divided by zero in .*trap.f90:4/);
  });
});

describe("a Rust panic's message", () => {
  const STOCK = 'only 2 left in bin 42 ✓';
  const aborting = {
    format: STOCK,
    literal: 'the shelf is bare',
    index: 'index out of bounds: the len is 2 but the index is 7',
    thread: STOCK,
    number: undefined,
  };
  const builds = [
    [['-g', '-Cpanic=abort'], aborting],
    [['-O', '-Cpanic=abort', '-Clto', '-Cstrip=symbols', '--edition=2021'], aborting],
    [['-g'], { hook: STOCK, drop: STOCK, caught: undefined }],
  ];
  for (const [flags, messages] of builds) {
    it(flags.join(' '), async () => {
      const program = compile('/usr/bin/rustc', [...flags, fixture('programs/panics.rs')]);
      for (const [how, message] of Object.entries(messages)) {
        const { cause } = await report(program, program, how);
        assert.equal(cause.kind, 'abort');
        if (message) assert.ok(cause.message?.split('\n').includes(message), `${how}: ${cause.summary}`);
        else assert.equal(cause.message, undefined);
        if (how === 'caught') assert.doesNotMatch(cause.summary, /panic /);
      }
    });
  }
});

describe("AddressSanitizer's report", () => {
  const text = '#include <stdlib.h>\nint main() { int *p = malloc(40);\nfree(p);\nreturn p[1]; }';
  for (const compiler of ['gcc', 'clang-19']) {
    it(`is read from the core, with ${compiler}`, async () => {
      const program = compile(compiler, ['-g', '-w', '-fsanitize=address', scratchFile('stale.c', text)]);
      const options = 'ASAN_OPTIONS=abort_on_error=1:disable_coredump=0:unmap_shadow_on_exit=1:color=always';
      const { cause } = await report(program, 'env', options, program);
      assert.match(
        cause.summary,
        /^AddressSanitizer reported heap-use-after-free in main \(stale.c:4\): READ of size 4/,
      );
      assert.match(cause.message, /^==\d+==ERROR: AddressSanitizer[^]*\nSUMMARY: .*$/);
      const { block, address } = cause.findings.find(({ kind }) => kind === 'sanitizer');
      assert.deepEqual([block.size, block.isFree, BigInt(address) - BigInt(block.address)], [40, true, 4n]);
    });
  }
});

it('finds an overflow into a guard page that is inside the mapping of the stack', async () => {
  // Before Linux 6.13 there is no MADV_GUARD_INSTALL, and the guard is a mapping of its own.
  const text = `#include <pthread.h>
    #include <sys/mman.h>
    int down(int n) { volatile char pad[FRAME]; pad[0] = n; return down(n + 1) + pad[0]; }
    void *dive(void *p) { return (void *)(long)down(0); }
    int main() {
      char *area = mmap(0, 1 << 20, 3, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), *guard = area + (1 << 19);
      if (madvise(guard, 16384, 102)) mprotect(guard, 16384, 0);
      pthread_attr_t a; pthread_t t; pthread_attr_init(&a); pthread_attr_setstack(&a, guard + 16384, 1 << 18);
      pthread_create(&t, &a, dive, 0); pthread_join(t, 0); }`;
  for (const size of [8, 9000]) {
    const program = compile('gcc', ['-g', `-DFRAME=${size}`, scratchFile('guard.c', text)]);
    assert.equal((await report(program, program)).cause.kind, 'stack-overflow');
  }
});
