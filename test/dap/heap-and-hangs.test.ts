// Expected values are from fixtures/programs/churn.c and hangs.c. Neither core has a file of the C library.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { startSession } from '../support/dap-session';
import { coreLaunch, fixture } from '../support/fixtures';

async function open(name) {
  const session = await startSession(coreLaunch(name));
  const answer = async (line, context = 'repl') => (await session.evaluate(line, 0, context)).result;
  return { session, answer };
}

describe('the heap of a core', () => {
  it('marks a pointer to a freed block, and neither one in use nor the end of its neighbour', async () => {
    const { answer } = await open('x86_64-churn');
    assert.match(await answer('stale', 'watch'), /^0x\w+ <freed> \{/);
    assert.match(await answer('&stale->value', 'watch'), /^0x\w+ <freed>$/);
    for (const name of ['kept', 'kept_end', 'holder', 'slots'])
      assert.doesNotMatch(await answer(name, 'watch'), /freed>/);
  });

  it('has commands for the block at an address', async () => {
    const { answer } = await open('x86_64-churn');
    assert.match(await answer('heap block &kept->value'), /is 8 bytes into a block of 24 bytes at 0x\w+, in use\.$/);
    assert.match(
      await answer('heap block stale'),
      /is the start of a free block of 24 bytes at 0x\w+, in (the tcache|a fastbin)/,
    );
    assert.match(await answer('heap block &blocks'), /<blocks> is in no block of glibc's heap\.$/);
    assert.match(await answer('info heap'), /^Arena .*\n0x\w+ \(main\) .*\n0x\w+ [ \d]+(\nOwn mappings[ \d]+)?$/);
  });

  it('finds what points into a block', async () => {
    const { answer } = await open('x86_64-churn');
    const holder = /0x\w+/.exec(await answer('holder', 'watch'))[0];
    const found = await answer('heap references kept');
    assert.match(found, /<kept> points to/);
    assert.match(found, /<kept_end> points to/);
    assert.match(found, new RegExp(`^${holder} points to 0x\\w+ \\(from the start of a block of 24 bytes`, 'm'));
    assert.doesNotMatch(await answer('heap references kept, +1'), /kept_end/);
    assert.match(await answer('heap references/1 kept'), /There are more than 1\./);
  });
});

describe('a core of a hang', () => {
  it('has the waits that the program printed, and its deadlocks', async () => {
    const { session, answer } = await open('x86_64-hangs');
    const text = await answer('info waits');
    const printed = readFileSync(fixture('cores/x86_64-hangs.txt'), 'utf8').trim().split('\n');
    for (const [, thread, kind, name, owner] of printed.map((line) => line.split(' '))) {
      const line = text.split('\n').find((each) => each.startsWith(`Thread ${thread} waits `));
      if (kind === 'join') assert.ok(line.endsWith(`thread ${owner} to end.`), line);
      // Without the C library's file, the frame that has this local is only a guess.
      else if (name !== 'local.lock') assert.ok(line.includes(`\`${name}\``), `${name}: ${line}`);
      if (kind === 'mutex' && owner !== thread && name !== 'abandoned')
        assert.ok(line.includes(`thread ${owner} holds`), line);
    }
    assert.deepEqual(
      text.match(/^Deadlock: .*/gm).map((line) => line.split('→').length - 1),
      [1, 2, 5],
    );
    const [{ id }] = (await session.request('threads')).threads;
    assert.match((await session.request('exceptionInfo', { threadId: id })).description, /there are 3 deadlocks/);
  });
});
