import assert from 'node:assert/strict';
import { contentsOf } from '../../../adapter/values/formatters';
import { entryPart } from '../../../adapter/values/formatters/contents';
import { goCrash, withSession } from '../../support/go';
import { Inspection } from '../../support/inspection';

const FRAME = 'main.values';

const withoutAddress = (text) => text.replace(/0x[\da-f]{4,}/, '0x…');

/** From the fixture's source. */
const STATED = {
  name: '"alice"',
  empty: '""',
  accented: '"héllo\\000!"',
  label: '"fragile"',
  sizes: 'size=3 {3, 1, 4}',
  'sizes[2]': '4',
  'sizes[3]': 'Index 3 is outside its 3 elements.',
  'cap(sizes) * 10 + len(accented)': '48',
  raw: 'size=3 "abc"',
  grid: '{{1, 2, 3}, {4, 5, -6}}',
  wave: '1 - 2i',
  colour: '1 (Green)',
  'colour == Green': 'true',
  moved: '12',
  '&moved == kept': 'true',
  served: '42',
  'main.served & 1 == 0': 'true',
  '1 << 2 + 1': '5',
  'os.Args[1]': '"index"',
  'catalogue["pen"].Count': '3',
  stock: 'size=1 {["ink"] = 7}',
  'small[2]': '906',
  'small[3]': 'No entry has the key 3.',
  byItem: 'size=1 {[{Name = "cap", Count = 1}] = true}',
  set: 'size=1 {[5] = {}}',
  'wide[4].Cells[39]': '77',
  queue: 'size=3/3 (closed) {2, 3, 4}',
  err: '0x… {s = "too late"} (*errors.errorString)',
  'err.s == "too late"': 'true',
  boxed: '7077 (int)',
  boxedItem: '{Name = "nib", Count = 2} (main.Item)',
  'boxedPointer.Count': '9',
  'boxedMap[1]': '905',
  'order.Name': '"ink"',
  'order.Tags': 'size=2 {"a", "b"}',
  callback: 'main.count',
  ...Object.fromEntries(['noSlice', 'noMap', 'noChannel', 'noError', 'noFunc'].map((name) => [name, 'nil'])),
  'noMap == nil && err != nil && nil == order.Next': 'true',
  'name == nil': 'A value of type string cannot be nil.',
  'shadowed * 10 + shadowed#2': '21',
  'count(nil)': 'In a frame of Go, only len and cap can be called.',
};

for (const [cpu, kind] of [
  ['x86_64', 'unoptimised'],
  ['x86_64', 'PIE'],
  ['aarch64', 'unoptimised'],
]) {
  describe(`Go's values: ${cpu}, ${kind}`, () => {
    const inspect = (use) =>
      withSession(goCrash('shop', cpu, kind, 'index').launch, ({ target }) => use(new Inspection(target)));

    it('are those of the source', () =>
      inspect(async (inspection) => {
        const shown = {};
        for (const expression of Object.keys(STATED))
          shown[expression] = withoutAddress(await inspection.text(expression, FRAME));
        assert.deepEqual(shown, STATED);
      }));

    it('leave out what is not in scope yet, and the results that have no name', () =>
      inspect((inspection) => {
        const names = inspection.scope('locals', FRAME).map(({ name }) => name);
        assert.deepEqual(names.slice(0, 4), ['name', 'sizes', 'err', 'moved']);
        assert.deepEqual(names.slice(-2), ['shadowed#2', 'shadowed']);
      }));

    it('have each entry of a map that has grown and lost some, once', () =>
      inspect(async (inspection) => {
        const { count, at } = contentsOf((await inspection.row('large', FRAME)).value, 'everywhere');
        const entries = Array.from({ length: count }, (_, index) =>
          [0, 1].map((which) => Number(entryPart(at(index), which).value.integer())),
        );
        const kept = Array.from({ length: 3400 }, (_, key) => [key, key * key]).filter(([key]) => key % 100 !== 0);
        assert.deepEqual(
          entries.sort(([a], [b]) => a - b),
          kept,
        );
      }));

    it('have an expression for each row', () =>
      inspect(async (inspection) => {
        assert.deepEqual(await inspection.misnamedRows(inspection.scope('locals', FRAME), FRAME, 2), []);
      }));
  });
}

for (const cpu of ['x86_64', 'aarch64']) {
  it(`Go's optimised values are those of the source, or are said to be unknown: ${cpu}`, () =>
    withSession(goCrash('shop', cpu, 'optimised', 'index').launch, async ({ target }) => {
      const inspection = new Inspection(target);
      let known = 0;
      for (const [expression, stated] of Object.entries(STATED)) {
        const text = withoutAddress(await inspection.text(expression, FRAME));
        if (/optimized out|not saved|^Nothing is named/.test(text)) continue;
        assert.equal(text, stated, expression);
        known++;
      }
      assert.ok(known >= 15, `${known} values are known`);
    }));
}
