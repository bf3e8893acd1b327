// Expected values are those of test/fixtures/rtos/firmware.c.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { lazy } from '../../../adapter/base/lazy';
import { startSession } from '../../support/dap-session';
import { fixture, scratchFile } from '../../support/fixtures';
import { explanationOf, namesOf, onBoard } from '../boards/firmware';
import { run } from '../support/tools';

const source = fixture('rtos/firmware.c');
const sharedLine =
  readFileSync(source, 'utf8')
    .split('\n')
    .findIndex((line) => line.includes('// shared line')) + 1;

const labelsOf = async (session) => (await session.request('threads')).threads.map(({ name }) => name);

async function select(session, task) {
  const { threads } = await session.request('threads');
  session.threadId = threads.find(({ name }) => name.startsWith(`${task}:`)).id;
}

async function checkSleeper(session) {
  assert.equal((await labelsOf(session)).length, 7);
  await select(session, 'sleeper');
  assert.deepEqual((await namesOf(session)).filter((name) => !name.includes('yield')).slice(0, 3), [
    'block',
    'nap',
    'sleeper',
  ]);
  assert.equal(await session.valueOf('kept', 'nap'), '42');
  await select(session, 'mixer');
  assert.equal(await session.valueOf('gain', 'mixer'), '3');
}

for (const [kernel, cpu, machine, ...flags] of [
  ['FreeRTOS', 'arm', 'mps2-an386'],
  ['FreeRTOS', 'riscv64', 'virt'],
  ['Zephyr', 'arm', 'mps2-an386', '-DZEPHYR', '-DMONITOR'],
  ['Zephyr', 'riscv64', 'virt', '-DZEPHYR', '-DMONITOR'],
]) {
  describe(`tasks that are kept as ${kernel} keeps them, on ${cpu}`, () => {
    const program = lazy(() => {
      const path = scratchFile('firmware.elf', '');
      run(fixture('rtos/build'), [cpu, path, ...flags]);
      return path;
    });

    it('are listed once the scheduler has started, in a saved core too, and not after a reset', async () => {
      const session = await onBoard(machine, program(), { stopAt: 'start' });
      const notStarted = [`CPU: ${kernel}'s scheduler has not started (1)`];
      assert.deepEqual(await labelsOf(session), notStarted);
      await session.breakIn('ready');
      await session.run('continue');
      assert.match((await labelsOf(session))[0], /^boss: running, priority -?4 \(1\)$/);
      const coreFile = scratchFile('tasks.core', '');
      await session.request('corescope/saveCore', { path: coreFile });
      await checkSleeper(session);
      await assert.rejects(session.run('next'), /mixer is not running/);
      const scope = (await session.scopes()).find(({ name }) => name === 'Task stack');
      assert.match((await session.children(scope))[0].value, cpu === 'arm' ? /^512 bytes/ : /^1,?024 bytes/);
      const { result } = await session.evaluate('info tasks', 0, 'repl');
      assert.match(result, /sleeper +(blocked|sleeping) +-?2 +(512|1024)( +\d+){3}/);

      // This firmware has no start-up code to clear the lists.
      await session.breakIn('main');
      await session.run('restart');
      assert.deepEqual(await labelsOf(session), notStarted);
      await checkSleeper(await startSession({ program: program(), coreFile }));
    });

    it('stay the same task through a step, while others run the same line', async () => {
      const session = await onBoard(machine, program());
      await session.breakAt(source, sharedLine);
      while (!(await session.run('continue')) || !(await labelsOf(session))[0].startsWith('boss')) continue;
      await session.breakAt(source);
      assert.equal(await session.run('next'), `work:${sharedLine + 1}`);
      assert.match((await labelsOf(session))[0], /^boss: running/);
      assert.match(await session.run('stepOut'), /^boss:/);
    });

    it('have an overrun diagnosed at a fault', async () => {
      const session = await onBoard(machine, program());
      await session.evaluate('depth = 14', 0, 'repl');
      await session.run('continue');
      assert.match((await labelsOf(session))[0], /^boss: running, stack overrun/);
      assert.match(await explanationOf(session), /The task `boss` overran its stack of \d+ bytes/);
      assert.match(await explanationOf(session), /^The stack overflowed in dive.*stack pointer is \d+ bytes below/s);
      assert.equal((await namesOf(session)).filter((name) => name === 'dive').length, 15);
    });
  });
}
