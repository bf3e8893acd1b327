import assert from 'node:assert/strict';
import { openArray } from '../support/arrays';
import { startSession } from '../support/dap-session';
import { coreLaunch } from '../support/fixtures';

describe('the requests of the array view', () => {
  for (const core of ['x86_64-values', 'arm-values']) {
    it(`read the arrays of values.c in ${core}`, async () => {
      const session = await startSession(coreLaunch(core));
      const grid = await openArray(session, 'first.grid');
      assert.deepEqual([grid.counts, await grid.texts()], [[2, 3], '1 2 3 4 -5 6']);
      assert.deepEqual((await grid.scan()).minimum, { index: [1, 1], text: '-5' });
      assert.equal(await (await openArray(session, '&negative', ['1'])).texts(), '-9007199254740993');
      assert.equal((await (await openArray(session, '&precise', ['1'])).scan()).maximum.text, '2.5');
      await assert.rejects(openArray(session, 'list', ['2']), /node, which is not a number/);
    });
  }

  it('say which elements are not known, and take none of them for zero', async () => {
    const session = await startSession(coreLaunch('x86_64-values'));
    const nothing = await openArray(session, 'nowhere', ['2']);
    assert.match(await nothing.texts(), /^<unreadable: 0x0> <unreadable: 0x4>$/);
    const { unknown, minimum } = await nothing.scan();
    assert.deepEqual([unknown, minimum], [2, undefined]);
  });
});
