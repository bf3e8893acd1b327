// own-types.natvis, against the values in own-types.cpp.
import assert from 'node:assert/strict';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { loadVisualizers } from '../../../adapter/values/natvis/visualizers';
import { named } from '../../unit/values/fixture-values';
import { build, closeTargets, source, unmetExpectations } from './builds';

for (const command of ['g++', 'clang++ -stdlib=libc++ -fstandalone-debug']) {
  describe(`natvis, with ${command}`, () => {
    const file = source('own-types.natvis');
    const reporter = new CollectingReporter();
    let built;
    const children = async (expression) => (await built.inspection.row(expression)).children();
    const listed = (rows) =>
      rows.flatMap((row) => (row.name === '[raw]' ? [] : `${row.name} ${row.text()}`)).join(', ');
    const rows = async (expression) => listed(await children(expression));

    before(async () => {
      built = await build('own-types.cpp', command);
      loadVisualizers([file], built.target, reporter);
    });
    after(closeTargets);

    it('gives the stated texts, and warns once of the broken entry', async () => {
      assert.deepEqual(await unmetExpectations('own-types.cpp', built), []);
      assert.equal(await rows('misspelt'), 'real 1');
      assert.deepEqual(reporter.warnings, [
        `${file}:5: The entry for kit::Misspelt fails, so raw values are shown. Nothing is named "reel" here.`,
      ]);
    });

    const expected = {
      ring: '[0] 10, [1] 20, [2] 30, [free] 1',
      buffer: '[0] 5, [1] 6',
      wild: '[0] <unreadable: 0x8>, [1] <unreadable: 0x10>',
      table: '[40] "forty", [gap] 3, [1] "one"',
      circle: '[0] 1, [1] 2, [2] 3',
      knotted: '[0] 1, [1] 2, [more] <invalid: its links form a loop>',
      tree: '[0] 97, [1] 98, [2] 99',
      stunted: '[0] 97, [1] <invalid: it ends after 1 of its 2 elements>',
      image: '[0,0] 1, [0,1] 2, [0,2] 3, [1,0] 4, [1,1] 5, [1,2] 6',
      columns: '[1,1] 1, [2,1] 2, [1,2] 3, [2,2] 4, [1,3] 5, [2,3] 6',
      owner: '[0] 7, [1] 8, [first] is 7',
      'owner[#"[first]"]': 'twice 14',
      handle: '[0] 7, [1] 8',
      endless: '[more] <invalid: its visualizer takes more than 100000 steps>',
    };
    for (const [expression, text] of Object.entries(expected)) {
      it(`expands ${expression}`, async () => assert.equal(await rows(expression), text));
    }

    it('pages a list that states no size', async () => {
      const last = named(named(await children('range'), '[more]').children(), '[more]').children();
      assert.deepEqual([last.length, listed(last.slice(-1))], [500, '[2499] 2499']);
    });

    it('ends an entry that shows itself', async () =>
      assert.match(await built.inspection.text('recursive'), /^<invalid: its visualizer nests more than 48 deep>/));

    it('gives each row an expression', async () => {
      const roots = await Promise.all(
        ['ring', 'table', 'tree', 'columns', 'owner'].map((name) => built.inspection.row(name)),
      );
      assert.deepEqual(await built.inspection.misnamedRows(roots, 0, 2), []);
    });
  });
}
