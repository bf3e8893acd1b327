// The Debug Console. Expected values are from fixtures/programs/values.c; peers/console compares with GDB and LLDB.
import assert from 'node:assert/strict';
import { startSession } from '../support/dap-session';
import { coreLaunch } from '../support/fixtures';

async function openConsole(name = 'x86_64-values', settings = {}) {
  const session = await startSession({ ...coreLaunch(name), ...settings });
  const answer = async (line, frame: number | string = 0) => (await session.evaluate(line, frame, 'repl')).result;
  const complete = async (text) =>
    (await session.request('completions', { text, column: text.length + 1 })).targets.map(({ label }) => label);
  return { session, answer, complete };
}

describe('the Debug Console', () => {
  it('explains every command that help lists', async () => {
    const { answer } = await openConsole();
    const names = [...(await answer('help')).matchAll(/^(\S.*?) {2,}\S/gm)].map(([, name]) => name);
    assert.ok(names.includes('ptype') && names.includes('info proc mappings'));
    for (const name of names) assert.ok((await answer(`help ${name}`)).startsWith(name), name);
  });

  it('prints values that can be expanded, and takes the prefixes of other adapters', async () => {
    const { session, answer } = await openConsole();
    const children = await session.children(await session.evaluate('p/x *list', 0, 'repl'));
    assert.deepEqual([children[0].name, children[0].value], ['key', '0xa']);
    for (const line of ['-exec bt 2', '`bt 2', 'thread backtrace -c 2', 'where 2'])
      assert.match(
        await answer(line),
        /^#0 .* in poke \(value=\d+\) \[inlined\] at .*values\.c:30\n#1 .* in compare \(/,
      );
  });

  it('reads and searches memory', async () => {
    for (const core of ['aarch64-values', 'arm-values']) {
      const { answer } = await openConsole(core);
      assert.match(await answer('x/3dh first.grid[1]'), /<first\+30>: +4 +-5 +6$/);
      assert.match(await answer('x/-2dw &primes[2]'), /<primes>: +2 +3$/);
      await answer('x/2dw primes');
      assert.match(await answer('x'), /<primes\+8>: +5$/);
      assert.match(await answer('find &primes, +sizeof primes, 7, 11'), /^\S+ <primes\+12>\n1 pattern found\.$/);
      assert.match(await answer('ptype/o struct flags'), / 0: 6 .*wide : 20;\n.*6-bit padding/);
    }
  });

  it('reads units in the byte order of the target', async () => {
    const { answer } = await openConsole('s390x-registers');
    const bytes = (await answer('x/4xb $pc')).split(':')[1].replace(/\s+0x/g, '');
    assert.ok((await answer('x/xw $pc')).endsWith(`0x${bytes}`));
    assert.match(await answer(`find /w $pc, +4, 0x${bytes}`), /1 pattern found/);
  });

  it('says what a pointer points into', async () => {
    const { answer } = await openConsole('aarch64-values');
    assert.match(await answer('p/a &calls', 1), /<calls/);
    assert.match(await answer('x/gx &list'), /^\S+ <list>: +0x[\da-f]{16}$/);
    assert.match(await answer('x/gx &greeting'), /^\S+ <greeting>: +0x[\da-f]{16}$/);
    assert.match(await answer('p/a $sp - 4096'), /<stack>$/);
  });

  it('gives offsets, and refuses those that do not exist', async () => {
    const { answer } = await openConsole();
    assert.equal(await answer('offsetof(record, grid[1][2])'), String(12 + 4 + 4 + 4 + 5 * 2));
    assert.equal(await answer('offsetof(record, real)'), '20');
    assert.equal(await answer('offsetof(struct node, next)'), '8');
    await assert.rejects(answer('offsetof(record, flags.delta)'), /bit-field/);
    await assert.rejects(answer('offsetof(struct node, next.key)'), /no member "key"/);
  });

  it('refuses pointer arithmetic that has no meaning, and keeps what the manual promises', async () => {
    const { answer } = await openConsole();
    for (const text of ['list * list', 'list + list', 'list / list', '1 - list', '-list', 'list * 1.5'])
      await assert.rejects(answer(text), /cast it to uintptr_t/, text);
    for (const text of ['list & 15', 'list % 16', 'list ^ list', 'list - list']) assert.equal(await answer(text), '0');
  });

  it('has $_siginfo in a watch, with no more than the core knows', async () => {
    const kernel = (await openConsole('arm-values')).session;
    assert.equal(await kernel.valueOf('$_siginfo.si_code'), '1');
    assert.equal(await kernel.valueOf('$_siginfo._sifields._sigfault.si_addr'), '0x0');
    assert.equal(await kernel.valueOf('sizeof $_siginfo'), '128');
    const qemu = (await openConsole('s390x-values')).session;
    assert.equal(await qemu.valueOf('$_siginfo.si_signo'), '11');
    assert.equal(await qemu.valueOf('$_siginfo._sifields._sigfault.si_addr'), '<unavailable>');
  });

  it('stays in the frame that it selected until the editor selects another', async () => {
    const { answer } = await openConsole();
    assert.match(await answer('up'), /^#1 .* in compare [^]*views have not moved/);
    assert.match(await answer('info args'), /^left = /);
    await answer('1', 1);
    assert.match(await answer('info args'), /^value = /);
    await assert.rejects(answer('down'), /innermost/);
    await assert.rejects(answer('frame 9999'), /There is no frame 9999/);
  });

  it('completes commands and their operands', async () => {
    const { complete } = await openConsole();
    assert.ok((await complete('pty')).includes('ptype'));
    assert.deepEqual(await complete('info sh'), ['sharedlibrary']);
    assert.deepEqual(await complete('info thr'), ['threads']);
    assert.deepEqual(await complete('-exec i proc '), ['mappings']);
    assert.deepEqual(await complete('help wha'), ['whatis']);
    assert.deepEqual(await complete('register read ri'), ['rip']);
    assert.deepEqual(await complete('thread apply all p/x first.fl'), ['flags']);
    assert.deepEqual(await complete('x/s gree'), ['greeting']);
    assert.deepEqual(await complete('image list libc'), ['libc.so.6']);
  });

  it('says what is wrong with a command', async () => {
    const { answer } = await openConsole();
    const faults = {
      'x/4q $sp': /not a count, a format and a unit/,
      'x/4x 8': /memory at 0x8 is unreadable/,
      'p/q 1': /not a format/,
      'ptype struct absent': /No struct is named "absent"/,
      'info nonsense': /comes one of: .*registers/,
      'info registers eflgs': /Did you mean eflags/,
      'thread 77': /no thread 77/,
      'find 16, 8, 1': /ends before it starts/,
      'break main': /toolbar/,
      'monitor reset': /Only a GDB stub/,
      ptype: /Usage: ptype/,
    };
    for (const [line, message] of Object.entries(faults)) await assert.rejects(answer(line), message, line);
  });

  it('stops an endless listing, and keeps what came before a failure', async () => {
    const { session, answer } = await openConsole('x86_64-overflow');
    assert.match(await answer('x/200000xb $sp + 8192'), /Stopped after 20000 lines[^\n]*$/);
    await assert.rejects(answer('x/100000xb $pc'), /The memory at/);
    assert.match(session.output, /^0x[\da-f]+ <\w+\+\d+>: +0x/m);
  });

  it("writes Intel's syntax when asked, in the Disassembly view too", async () => {
    const { session, answer } = await openConsole('x86_64-values', { disassemblySyntax: 'intel' });
    const memoryReference = (await session.frame()).instructionPointerReference;
    const { instructions } = await session.request('disassemble', { memoryReference, instructionCount: 1 });
    assert.match(instructions[0].instruction, /^mov dword ptr \[r\w+\], e\w+$/);
    assert.match(await answer('disassemble'), /\[rip \+ \w+\].* <nowhere>/);
    await answer('set disassembly-flavor att');
    assert.match(await answer('x/i $pc'), /^=> .*movl %e\w+, \(%r\w+\)$/);
  });
});
