// Step Into Target and Jump to Cursor. Expected values follow from fixtures/control/targets.c.
import assert from 'node:assert/strict';
import { startSession } from '../../support/dap-session';
import { fixture } from '../../support/fixtures';
import { marksOf } from '../../support/marks';
import { compile } from '../support/tools';
import { CPUS } from './cpus';

const source = fixture('control/targets.c');
const line = marksOf(source);

async function stepInto(session, labels, chosen) {
  const { targets } = await session.request('stepInTargets', { frameId: (await session.frame()).id });
  assert.deepEqual(
    targets.map(({ label }) => label.replace(/ ".*/, '')),
    labels,
  );
  return session.run('stepIn', { targetId: targets[chosen].id });
}

async function jumpTo(session, mark) {
  const { targets } = await session.request('gotoTargets', { source: { path: source }, line: line(mark) });
  return session.run('goto', { targetId: targets[0].id });
}

for (const { name, compiler, sysroot } of CPUS) {
  describe(`targets in a line, on ${name}`, () => {
    let program;
    before(() => (program = compile(compiler, ['-g', source])));
    const startAt = (...marks) =>
      startSession({ simulator: 'qemu', program, sysroot, debugPaths: [] }, (fresh) =>
        fresh.breakAt(source, ...marks.map(line)),
      );

    it('are stepped into, past the calls before them', async () => {
      const session = await startAt('nested', 'several', 'inlined', 'library');
      assert.equal(await stepInto(session, ['square', 'add'], 1), `add:${line('add')}`);
      assert.equal(await session.valueOf('a'), '4');
      await session.run('continue');
      await stepInto(session, ['square (1 of 2)', 'square (2 of 2)', 'The function called by'], 1);
      assert.equal(await session.valueOf('x'), '3');
      await session.run('stepOut');
      assert.match(await stepInto(session, ['The function called by'], 0), /^negate:/);
      await session.run('continue');
      assert.equal(await stepInto(session, ['square', 'twice [inlined]'], 1), `twice [inlined]:${line('twice')}`);
      await session.run('continue');
      assert.match(await stepInto(session, ['atoi'], 0), /^atoi:/);
      await assert.rejects(session.run('stepIn', { targetId: 1 }), /no target 1 at this stop/);
    });

    it('are jumped to within the function, and nothing between runs', async () => {
      const session = await startAt('several');
      await assert.rejects(jumpTo(session, 'add'), /not in main/);
      assert.equal(await jumpTo(session, 'return'), `main:${line('return')}`);
      assert.equal(session.stop.reason, 'goto');
      await session.request('continue', { threadId: session.threadId });
      assert.equal((await session.event('exited')).exitCode, 5);
    });

    it('are not jumped to before the frame is made', async () => {
      const session = await startAt('nested');
      const entry = await session.valueOf('(unsigned long)&add & ~1ul');
      await session.request('setInstructionBreakpoints', {
        breakpoints: [{ instructionReference: `0x${BigInt(entry).toString(16)}` }],
      });
      await session.run('continue');
      await assert.rejects(jumpTo(session, 'add'), /laid out differently/);
    });
  });
}
