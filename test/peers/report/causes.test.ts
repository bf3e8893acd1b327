// Each cause, on a core that this machine's kernel writes. The lines are those of causes.cpp.
import assert from 'node:assert/strict';
import { fixture, scratchFile, scratchFolder } from '../../support/fixtures';
import { reportOf } from '../../support/stacks';
import { compile, crash } from '../support/tools';

const source = fixture('programs/causes.cpp');
const crashed = (program, kind) => ({
  program,
  coreFile: crash('sh', ['-c', 'ulimit -s 1024; exec "$@"', 'sh', program, kind]),
});

const UNCAUGHT = 'An uncaught C++ exception of type';
const EXCEPTIONS = {
  throws: [
    'uncaught-exception',
    `${UNCAUGHT} bank::Overdrawn ended the program in throws (causes.cpp:55): balance is -5.`,
  ],
  throws_after_catch: [
    'uncaught-exception',
    `${UNCAUGHT} bank::Closed ended the program in throws_after_catch (causes.cpp:56).`,
  ],
  throws_in_noexcept: ['uncaught-exception', /bank::Overdrawn ended the program in throws/],
  rethrows: [
    'uncaught-exception',
    `${UNCAUGHT} bank::Overdrawn ended the program in rethrows (causes.cpp:61): balance is -5.`,
  ],
  aborts_in_catch: ['abort', /^The program aborted .*in aborts \(causes.cpp:53\)/],
};
const CAUSES = {
  null_member: [
    'null-dereference',
    'A null pointer was dereferenced in null_member (causes.cpp:29): `no_account` is null; the address was 0x8.',
  ],
  null_in_library: [
    'null-dereference',
    /in \S+, called from null_in_library \(causes.cpp:30\)(: `no_account` is null)?\.$/,
  ],
  call: ['null-call', 'A null function pointer was called in call (causes.cpp:31): `function` is null.'],
  call_data: ['bad-jump', /in call \(causes.cpp:31\): `function` points to 0x\w+, which is not executable/],
  unmapped: ['bad-access', 'A memory access failed in unmapped (causes.cpp:33): 0x12345678 is not mapped.'],
  read_only: ['read-only-write', /in read_only \(causes.cpp:34\): the address was 0x\w+ \(motto, in program\)/],
  no_access: [
    'bad-access',
    /in no_access \(causes.cpp:35\): the access was through `mmap\(…\)`; 0x\w+ does not permit it/,
  ],
  past_file: ['bus-error', /in past_file \(causes.cpp:36\).*memfd:empty/],
  overflow: ['stack-overflow', /in p[io]ng .* it is \d{4} frames deep/],
  overflow_in_thread: ['stack-overflow', /in p[io]ng .* it is \d{3} frames deep/],
  huge_frame: ['stack-overflow', /in huge_frame \(causes.cpp:50\)/],
  handled_overflow: ['stack-overflow', /in p[io]ng/],
  handled: ['null-dereference', /in null_member \(causes.cpp:29\): `no_account` is null; the address was 0x8/],
  assertion: ['assertion', /^The assertion `sink > 100 && .*` failed in assertion \(causes.cpp:52\)\.$/],
  aborts: ['abort', 'The program aborted in aborts (causes.cpp:53).'],
  double_free: ['abort', /in double_free \(causes.cpp:54\): free\(\): double free/],
  illegal: ['illegal-instruction', 'An illegal instruction was run in illegal (causes.cpp:69): `ud2`.'],
  trap: ['trap', /in trap \(causes.cpp:76\)/],
  divide: ['division-by-zero', 'An integer was divided by zero in divide (causes.cpp:79): `zero` is 0.'],
  divide_overflow: ['arithmetic', 'An integer division overflowed in divide_overflow (causes.cpp:80).'],
  killed: ['sent-signal', /^Process \d+ stopped the program with SIGQUIT/],
};

async function check(launch, [kind, summary]) {
  const { cause } = await reportOf(launch);
  if (summary instanceof RegExp) assert.match(cause.summary, summary);
  else assert.equal(cause.summary, summary);
  assert.equal(cause.kind, kind);
}

describe('the cause of a crash', () => {
  let program;
  before(() => (program = compile('g++', ['-O2', '-g', source])));

  for (const [kind, expected] of Object.entries({ ...CAUSES, ...EXCEPTIONS })) {
    it(kind, () => check(crashed(program, kind), expected));
  }

  for (const kind of ['assertion', 'double_free', 'null_in_library']) {
    it(`${kind}, with no libraries`, () =>
      check({ ...crashed(program, kind), sysroot: scratchFolder() }, CAUSES[kind]));
  }

  for (const [compiler, ...flags] of [
    ['clang++-19', '-stdlib=libc++'],
    ['g++', '-static'],
  ]) {
    it(`exceptions, with ${compiler} ${flags}`, async () => {
      const other = compile(compiler, ['-O1', '-g', ...flags, source]);
      for (const [kind, expected] of Object.entries(EXCEPTIONS)) await check(crashed(other, kind), expected);
    });
  }

  it("computes the fault address where the core has none, as QEMU's", async () => {
    const other = compile('aarch64-linux-gnu-g++', ['-O1', '-g', '-static', source]);
    const under = (kind) => ({ program: other, coreFile: crash('qemu-aarch64', ['-s', '262144', other, kind]) });
    await check(under('null_member'), CAUSES.null_member);
    await check(under('call'), CAUSES.call);
    await check(under('overflow'), ['stack-overflow', /in p[io]ng/]);
  });

  it('blames a Rust panic on the function that caused it', async () => {
    const text =
      'fn pick(list: &[i32], at: usize) -> i32 { list[at] }\nfn main() { pick(&[], std::env::args().count()); }';
    const rust = compile('/usr/bin/rustc', ['-g', '-Cpanic=abort', scratchFile('pick.rs', text)]);
    await check(crashed(rust, 'any'), ['abort', /^A Rust panic aborted the program in \w+::pick \(pick.rs:1\)/]);
    const bare = compile('/usr/bin/rustc', ['-Cstrip=debuginfo', '-Cpanic=abort', scratchFile('pick.rs', text)]);
    await check(crashed(bare, 'any'), ['abort', /^A Rust panic aborted the program in \w+::pick/]);
  });

  const ownProgram = (text, flags = ['-g'], name = 'program') =>
    crashed(compile('g++', [...flags, scratchFile('own.cpp', text)], name), 'any');

  it("blames the program's own code, whatever it and its namespaces are called", async () => {
    const text = 'namespace core { int tick() { return *(volatile int *)0; } } int main() { return core::tick(); }';
    const expected = ['null-dereference', /^A null pointer was dereferenced in core::tick\b[^,]*$/];
    await check(ownProgram(text), expected);
    await check(ownProgram(text, []), expected);
    await check(ownProgram('#include <cstdlib>\nint main() { abort(); }', ['-g'], 'ld.new'), [
      'abort',
      'The program aborted in main (own.cpp:2).',
    ]);
  });

  it('names the file whose code has been cut off', () => {
    const text = `#include <sys/mman.h>
      int main() { ((void (*)())mmap(0, 4096, PROT_READ | PROT_EXEC, MAP_SHARED, memfd_create("cut", 0), 0))(); }`;
    return check(ownProgram(text), ['bus-error', /is in a part of .*memfd:cut/]);
  });

  it('takes neither a backtrace for a throw, nor a single step for a breakpoint', async () => {
    const backtrace = `#include <cstdlib>
      #include <unwind.h>
      _Unwind_Reason_Code visit(_Unwind_Context *, void *) { abort(); }
      int main() { _Unwind_Backtrace(visit, nullptr); }`;
    await check(ownProgram(backtrace), ['abort', 'The program aborted in visit (own.cpp:3).']);
    const step = 'int main() { asm("pushf; orw $0x100, (%rsp); popf; nop; nop"); }';
    await check(ownProgram(step), ['trap', 'A debug trap was taken in main (own.cpp:1): single step.']);
  });

  it('has a signature that outlasts randomisation, rebuilding, stripped libraries and the depth of a recursion', async () => {
    const signature = async (launch) => (await reportOf(launch)).signature;
    const rebuilt = compile('g++', ['-O1', source]);
    const first = await signature(crashed(program, 'assertion'));
    assert.equal(await signature({ ...crashed(program, 'assertion'), sysroot: scratchFolder() }), first);
    assert.equal(await signature(crashed(rebuilt, 'assertion')), first);
    assert.notEqual(await signature(crashed(program, 'aborts')), first);
    assert.equal(
      await signature(crashed(program, 'overflow')),
      await signature(crashed(program, 'overflow_in_thread')),
    );
  });
});
