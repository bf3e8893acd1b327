import assert from 'node:assert/strict';
import { openArray } from '../support/arrays';
import { openFixture } from '../support/cores';
import { startSession } from '../support/dap-session';
import { coreLaunch } from '../support/fixtures';
import { FORTRAN_VALUES, GFORTRAN_VALUES, wrongValues } from '../support/fortran';
import { Inspection } from '../support/inspection';
import { completions } from '../../adapter/values/completions';

describe('the core of a Fortran program', () => {
  let inspection;
  before(() => {
    inspection = new Inspection(openFixture('x86_64-fields').dump);
  });

  it('has the values of its source', async () => {
    const withoutSource = {
      'open(2:3, 1)': '{102, 103}',
      'open(1, 2)': "An inner extent is not known, so neither is the element's place.",
    };
    const values = { ...FORTRAN_VALUES, ...GFORTRAN_VALUES, ...withoutSource };
    assert.deepEqual(await wrongValues(values, (expression) => inspection.text(expression, 'relax')), []);
  });

  it("shows a contained procedure its host's variables, common blocks and modules", async () => {
    const values = { word: '900', 'slice(n)': '103', ticks: '78', fathoms: '4000', steps: '22' };
    assert.deepEqual(await wrongValues(values, (expression) => inspection.text(expression, 'inner')), []);
  });

  it('names rows by their subscripts, and gives each an expression', async () => {
    const [, last] = (await inspection.row('field', 'relax')).children();
    assert.deepEqual([last.name, last.evaluateName], ['(:, 2)', 'field(:, 2)']);
    assert.deepEqual(
      last.children().map((row) => `${row.name} ${row.evaluateName} ${row.text()}`),
      ['(-1, 2) field(-1, 2) 4', '(0, 2) field(0, 2) 5', '(1, 2) field(1, 2) 6'],
    );
    for (const scope of ['locals', 'globals'])
      assert.deepEqual(await inspection.misnamedRows(inspection.scope(scope, 'relax'), 'relax', 3), []);
  });

  it('completes components', async () => {
    const labels = (await completions('1 + g%next%ti', inspection.context('relax'))).map(({ label }) => label);
    assert.deepEqual(labels, ['title']);
  });

  it('opens arrays in the array view with their own bounds', async () => {
    const session = await startSession(coreLaunch('x86_64-fields'));
    const plane = await openArray(session, 'plane', [], 1);
    assert.deepEqual(
      plane.shape.dimensions.map(({ lowerBound, count }) => [lowerBound, count]),
      [
        [0, 2],
        [1, 3],
      ],
    );
    assert.deepEqual([plane.shape.subscripts, await plane.texts()], ['parentheses', '10 6 2 12 8 4']);
    assert.deepEqual((await plane.scan()).maximum, { index: [1, 0], text: '12' });
    assert.equal(await (await openArray(session, 'open', ['m', 'n'], 1)).texts(), '101 104 102 105 103 106');
    assert.equal(await (await openArray(session, 'ramp', ['2', '3'], 1)).texts(), '1 3 5 2 4 6');
    assert.equal(await (await openArray(session, 'points%x', [], 1)).texts(), '0.25 0.5 0.75');
    await assert.rejects(openArray(session, 'never', [], 1), /not allocated/);
  });
});
