import assert from 'node:assert/strict';
import { openArray } from '../../support/arrays';
import { startSession } from '../../support/dap-session';
import { matricesLaunch } from './matrices';

describe('the arrays of a C++ core', () => {
  let launch;
  before(() => {
    launch = matricesLaunch();
  });

  it('have the shapes and elements that the source gives them', async () => {
    const session = await startSession(launch);
    const cases = [
      ['cube[2][3]', [], [5], '230 231 232 233 234'],
      ['squares', ['count / 3'], [4], '0 1 4 9'],
      ['squares', ['2', '3'], [2, 3], '0 1 4 9 16 25'],
      ['squares[2]@2', [], [2], '4 9'],
      ['&cube[1][2]', ['1'], [1, 5], '120 121 122 123 124'],
      ['points', [], [2, 3], '1 2 3 4 5 6'],
      ['roots', [], [2, 2], '1 2 3 -4'],
      ['owned', ['2'], [2], '0 -7'],
      ['wide', [], [3], '1e+400 0.1 2e+400'],
      ['dense', [], [2, 3], '1 2 3 4 5 6'],
      ['byRows', [], [2, 3], '1 2 3 4 5 6'],
      ['corner', [], [2, 2], '2 3 5 6'],
    ];
    for (const [expression, lengths, counts, texts] of cases) {
      const array = await openArray(session, expression, lengths);
      assert.deepEqual([array.counts, await array.texts()], [counts, texts], expression);
    }
    assert.equal((await openArray(session, 'squares')).shape, undefined);
  });

  it('are scanned for their extremes, exactly where a double cannot tell elements apart', async () => {
    const session = await startSession(launch);
    const scan = async (expression) => (await openArray(session, expression)).scan();
    const { minimum, maximum, firstNonFinite, nans, infinities, unknown } = await scan('field');
    assert.deepEqual(minimum, { index: [2048, 7], text: '-1000000000' });
    assert.deepEqual(maximum, { index: [3072, 4095], text: '4095.75' });
    assert.deepEqual([firstNonFinite, nans, infinities, unknown], [{ index: [3000, 2500], text: 'nan' }, 1, 1, 0]);
    const huge = await scan('huge');
    assert.deepEqual([huge.minimum.index, huge.maximum.text], [[2], '18446744073709551615']);
    const wide = await scan('wide');
    assert.deepEqual([wide.minimum.text, wide.maximum.text, wide.infinities], ['0.1', '2e+400', 0]);
  });

  it('are refused with the reason, and never sent whole', async () => {
    const session = await startSession(launch);
    await assert.rejects((await openArray(session, 'field')).texts(), /At most 16384 elements/);
    await assert.rejects(openArray(session, 'ragged'), /rows lies somewhere else/);
    await assert.rejects(openArray(session, 'queue'), /not an array/);
    await assert.rejects(openArray(session, 'empty'), /is empty/);
    await assert.rejects(openArray(session, 'wave', ['100', '100']), /needs 10000 elements, and there are 5000/);
    await assert.rejects(openArray(session, 'squares', ['-1']), /not a number of elements/);
  });
});
