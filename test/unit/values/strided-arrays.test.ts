import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Unknown } from '../../../adapter/base/unknown';
import { elementTexts } from '../../../adapter/values/arrays/elements';
import { Scan } from '../../../adapter/values/arrays/scan';
import { Value } from '../../../adapter/values/value';
import { colourRange } from '../../../src/webviews/array/colours';
import { Slice } from '../../../src/webviews/array/slice';
import { rounded } from '../../../src/webviews/array/number-text';
import { parseLengths, parseSubscripts, subscriptsOf } from '../../../src/webviews/array/subscripts';

const DOUBLE = { kind: 'float', format: 'double', size: 8 };
const CELLS = 512;

/** An array from the middle of `numbers` on, of which those that are `undefined` cannot be read. */
function arrayOver(numbers, dimensions, byteOrder) {
  const bytes = Buffer.alloc(numbers.length * 8);
  numbers.forEach((number = 0, at) => bytes[byteOrder === 'big' ? 'writeDoubleBE' : 'writeDoubleLE'](number, at * 8));
  const read = (offset, size) =>
    numbers.slice(offset / 8, (offset + size) / 8).includes(undefined)
      ? Unknown.unavailable
      : bytes.subarray(offset, offset + size);
  return { first: new Value({}, DOUBLE, { byteOrder, read }, (CELLS / 2) * 8), dimensions, subscripts: 'brackets' };
}

const indexesIn = (part) =>
  part.reduce(
    (indexes, { start, count }) =>
      indexes.flatMap((index) => Array.from({ length: count }, (_, n) => [...index, start + n])),
    [[]],
  );

const textOf = (number) => ({ NaN: 'nan', Infinity: 'inf', undefined: '<unavailable>' })[number] ?? String(number);

describe('an array with any strides', () => {
  const element = fc.oneof(
    { arbitrary: fc.integer({ min: -99, max: 99 }), weight: 20 },
    fc.constantFrom(NaN, Infinity, undefined),
  );
  const small = (min, max) => fc.integer({ min, max });
  const stretch = fc.record({ start: small(0, 2), count: small(1, 6), step: small(-10, 10), bins: small(1, 3) });
  const inputs = [
    fc.array(element, { minLength: CELLS, maxLength: CELLS }),
    fc.array(stretch, { minLength: 1, maxLength: 3 }),
    fc.constantFrom('little', 'big'),
  ];

  it('is read and scanned as if element by element', () => {
    const check = (numbers, part, byteOrder) => {
      const array = arrayOver(
        numbers,
        part.map(({ step }) => ({ count: 8, lowerBound: 0, stride: step * 8 })),
        byteOrder,
      );
      const at = (index) => numbers[index.reduce((sum, offset, axis) => sum + offset * part[axis].step, CELLS / 2)];
      const indexes = indexesIn(part);
      const all = indexes.map(at);
      assert.deepEqual(elementTexts(array, part), all.map(textOf));

      const scan = new Scan(
        array,
        part,
        part.map(({ bins }) => bins),
      );
      const ranges = new Map();
      let found;
      do {
        found = scan.advance(() => true);
        for (const { number, range } of found.bins) if (range) ranges.set(number, range);
      } while (found.next !== undefined);
      const finite = all.filter(Number.isFinite);
      const counted = (wanted) => all.filter((number) => Object.is(number, wanted)).length;
      assert.deepEqual([found.nans, found.infinities, found.unknown], [NaN, Infinity, undefined].map(counted));
      for (const [extreme, pick] of [
        [found.minimum, Math.min],
        [found.maximum, Math.max],
      ]) {
        const expected = finite.length > 0 ? pick(...finite) : undefined;
        assert.deepEqual([extreme && Number(extreme.text), extreme && at(extreme.index)], [expected, expected]);
      }

      const binOf = (index) =>
        part.reduce(
          (before, { start, count, bins }, axis) => before * bins + Math.floor(((index[axis] - start) * bins) / count),
          0,
        );
      const expected = new Map();
      for (const index of indexes.filter((each) => Number.isFinite(at(each)))) {
        const [low, high] = expected.get(binOf(index)) ?? [Infinity, -Infinity];
        expected.set(binOf(index), [Math.min(low, at(index)), Math.max(high, at(index))]);
      }
      assert.deepEqual(ranges, expected);
    };
    fc.assert(fc.property(...inputs, check), { seed: 7, numRuns: 200 });
  });

  it('has its first NaN in the order of its memory', () => {
    const numbers = Array(CELLS)
      .fill(0)
      .with(CELLS / 2 + 1, NaN)
      .with(CELLS / 2 + 2, NaN);
    const whole = [0, 1].map(() => ({ start: 0, count: 2 }));
    const first = (strides) => {
      const array = arrayOver(
        numbers,
        strides.map((stride) => ({ count: 2, lowerBound: 0, stride })),
        'little',
      );
      return new Scan(array, whole, [1, 1]).advance(() => false).firstNonFinite.index;
    };
    assert.deepEqual(
      [first([16, 8]), first([8, 16])],
      [
        [0, 1],
        [1, 0],
      ],
    );
  });
});

describe('the array view', () => {
  // real :: a(-1:2, 3, 0:4)
  const dimensions = [
    [4, -1, 4],
    [3, 1, 16],
    [5, 0, 48],
  ].map(([count, lowerBound, stride]) => ({ count, lowerBound, stride }));
  const shape = { dimensions, subscripts: 'parentheses' };

  it('starts with the dimensions that are closest in memory, and follows an element to its slice', () => {
    const slice = Slice.first(shape);
    assert.deepEqual(
      [slice.axes, Slice.first({ dimensions: dimensions.toReversed() }).axes],
      [
        [0, 1],
        [1, 2],
      ],
    );
    assert.deepEqual(slice.through([0, 0, 3]).withAxis(0, 1).indexAt({ row: 2, column: 1 }), [1, 2, 3]);
  });

  it('writes and reads subscripts from their lower bounds', () => {
    assert.equal(subscriptsOf(shape, [0, 2, 4]), '(-1, 3, 4)');
    assert.deepEqual(parseSubscripts(shape, '(-1, 3, 4)', [0, 0, 0]), [0, 2, 4]);
    assert.throws(() => parseSubscripts(shape, '3 1 1', [0, 0, 0]), /\(-1 to 2, 1 to 3, 0 to 4\)/);
    assert.deepEqual(parseLengths('m(1, 2), n'), ['m(1, 2)', 'n']);
  });

  it('keeps a few outliers from taking up the whole scale of colours', () => {
    const points = Array.from({ length: 1000 }, (_, n) => [n, n]);
    assert.deepEqual(colourRange(points), [0, 999]);
    assert.deepEqual(colourRange([...points, [-1e9, 5]]), [9, 989]);
    assert.deepEqual(colourRange([...points.map(() => [0, 0]), [0, 5]]), [0, 5]);
  });

  it('rounds only long fractions', () => {
    const texts = ['0.30000000000000004', '1234567890123', '0.00123456', '1.23456789e+400'];
    assert.deepEqual(texts.map(rounded), ['0.300000', ...texts.slice(1)]);
  });
});
