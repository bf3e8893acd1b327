import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startSession } from '../support/dap-session';
import { coreLaunch, fixture, projectRoot } from '../support/fixtures';

/** As VS Code chooses. */
const opened = (frames) =>
  frames.find(
    ({ source, presentationHint }) =>
      (source?.path || source?.sourceReference) &&
      source.presentationHint !== 'deemphasize' &&
      presentationHint !== 'subtle',
  );

describe('the frame that an editor opens', () => {
  // The functions are those of faults.c and values.c that hold the faulty statement.
  // The fixtures lack the C library, so whatever lies beyond it is guessed.
  for (const [core, name] of [
    ['x86_64-abort', 'check_balance [guessed]'],
    ['aarch64-abort', 'check_balance [guessed]'],
    ['x86_64-nullcall', 'call_null'],
    ['aarch64-handler', 'write_null'],
    ['arm-handler', 'write_null'],
    ['aarch64-values', 'poke [inlined]'],
  ]) {
    it(`is the one that the diagnosis blames in ${core}, with or without its source`, async () => {
      for (const keys of [{}, { sourceMap: {} }]) {
        const session = await startSession({ ...coreLaunch(core), ...keys });
        const frame = opened(await session.frames());
        assert.equal(frame.name, name);
        const { description } = await session.request('exceptionInfo', { threadId: session.threadId });
        assert.ok(description.includes(`${name.split(' ')[0]} (${frame.source.name}:${frame.line})`), description);
      }
    });
  }

  it("leaves the program's outer frames plain, and dims the C library's", async () => {
    const session = await startSession(coreLaunch('x86_64-abort'));
    const frames = await session.frames();
    assert.equal(frames[0].presentationHint, 'subtle');
    assert.equal(frames.find(({ name }) => name === 'main').presentationHint, undefined);
  });
});

describe('a missing source', () => {
  it('is found once the session is told where it is', async () => {
    const session = await startSession({ ...coreLaunch('aarch64-values'), sourceMap: {} });
    assert.equal((await session.frame()).source.adapterData.buildPath, '/build/src/values.c');
    await session.request('corescope/mapSource', { from: '/build/src', to: fixture('programs') });
    assert.equal((await session.frame()).source.path, fixture('programs/values.c'));
    await assert.rejects(session.request('corescope/mapSource', { from: 1 }), /must be paths/);
  });
});

describe('the launch key stopAt', () => {
  const firmware = { simulator: 'msp430', program: join(projectRoot, 'examples/msp430/blink.elf') };

  it("stops at the function's first statement", async () => {
    const session = await startSession({ ...firmware, stopAt: 'next_fibonacci' });
    assert.deepEqual([session.stop.reason, await session.place()], ['entry', 'next_fibonacci:34']);
  });

  it('stays at the start, and says why, when there is no such function', async () => {
    const session = await startSession({ ...firmware, stopAt: 'mian' });
    assert.match(await session.place(), /^reset:/);
    assert.match(session.output, /"stopAt" names mian/);
  });
});

describe('the label of a thread', () => {
  it("is the innermost of the program's own functions", async () => {
    const session = await startSession(coreLaunch('aarch64-threads'));
    const [first, ...others] = (await session.request('threads')).threads;
    assert.equal(first.name, `write_null (${first.id})`);
    assert.deepEqual(
      others.map(({ name }) => name),
      others.map(({ id }) => `descend [guessed] (${id})`),
    );
  });
});
