import assert from 'node:assert/strict';
import { SnapshotHistory } from '../../../src/registers/snapshots';
import { arrange } from '../../../src/webviews/registers/arrange';
import { asC, asCsv } from '../../../src/webviews/registers/copy';
import { wrapped } from '../../../src/webviews/registers/columns';
import { follow, INITIALLY_FOLLOWED, laneTypeFor } from '../../../src/webviews/registers/following';
import { makePlan, sheetFor } from '../../../src/webviews/registers/plan';
import { DEFAULT_SETTINGS } from '../../../src/webviews/registers/settings';
import { generalSheet, matrixSheet } from '../../../src/webviews/registers/sheets';
import { counting, laneType, snapshotOf, vectorRows, wide } from './snapshots';

const cells = (row, member) => counting(row.count).map((lane) => row.cell(lane)[member]);
const marked = (row, mark) => cells(row, 'marks').map((marks) => marks.includes(mark));

describe('the rows of the register view', () => {
  const z0 = wide('z0', counting(16));

  it('numbers lanes from the most significant end on a big-endian CPU', () => {
    const [row] = vectorRows(snapshotOf([z0], { laneOrder: 'big' }), 'x32');
    assert.deepEqual(cells(row, 'text'), ['0f0e0d0c', '0b0a0908', '07060504', '03020100']);
    assert.deepEqual(row.assign(1, 'ff'), [{ expression: '$z0.s[1]', value: '0xff' }]);
  });

  it('reads a predicate by bytes and a mask by lanes', () => {
    const snapshot = snapshotOf([z0, wide('p0', [0x0f, 0x21]), wide('k1', [0b1010])]);
    const [vector, predicate, mask] = vectorRows(snapshot, 'u32', { predicate: 'p0' });
    assert.deepEqual(cells(predicate, 'look'), ['on', 'off', 'on', 'off']);
    assert.deepEqual(cells(mask, 'look'), ['off', 'on', 'off', 'on']);
    assert.deepEqual(marked(vector, 'inactive'), [false, true, false, true]);
    assert.deepEqual(predicate.assign(3, '1'), [{ expression: '$p0.b[1]', value: '0x31' }]);
    assert.deepEqual(mask.assign(3, '0'), [{ expression: '$k1', value: '0x2' }]);
  });

  it('never shows an unknown lane as zero', () => {
    const partly = wide('z8', counting(8), { size: 16, unknown: '<not saved>' });
    const [half, none] = vectorRows(snapshotOf([partly, { ...partly, name: 'z9', bytes: '' }]), 'x32');
    assert.deepEqual(cells(half, 'text'), ['03020100', '07060504', '?', '?']);
    assert.deepEqual(cells(none, 'text'), ['<not saved>']);
    assert.equal(
      asC([half, none]),
      'uint32_t z8[2] = { 0x03020100, 0x07060504 }; /* the other lanes are not known */\n/* z9 is not known */\n',
    );
  });

  it('marks changed lanes, except across a change of vector length', () => {
    const changed = (before) =>
      marked(vectorRows(snapshotOf([z0]), 'x32', { previous: snapshotOf([before]) })[0], 'changed');
    assert.deepEqual(changed(wide('z0', counting(16).with(9, 0))), [false, false, true, false]);
    assert.deepEqual(changed(wide('z0', Array(32).fill(0))), [false, false, false, false]);
  });

  it('writes a lane in pieces where expressions have none of its size', () => {
    assert.deepEqual(vectorRows(snapshotOf([z0]), 'x16')[0].assign(2, 'beef'), [
      { expression: '$z0.b[4]', value: '0xef' },
      { expression: '$z0.b[5]', value: '0xbe' },
    ]);
    assert.deepEqual(vectorRows(snapshotOf([z0]), 'f128')[0].assign(0, '1'), [
      { expression: '$z0.d[0]', value: '0x0' },
      { expression: '$z0.d[1]', value: '0x3fff000000000000' },
    ]);
    assert.equal(vectorRows(snapshotOf([z0], { writable: false }), 'x8')[0].assign, undefined);
  });

  it('slices the tiles of a matrix', () => {
    // Byte C of row R holds R × 16 + C. Slice 2 of the 32-bit tile 1 is row 9, or bytes 8 to 11 of rows 1, 5, 9 and 13.
    const za = wide('za', counting(256), { role: 'matrix', laneExpressions: { 1: '$za' } });
    const slice = (vertical) => matrixSheet({ snapshot: snapshotOf([za]) }, za, laneType('x32'), 1, vertical).rows[2];
    assert.deepEqual([slice(false).name, slice(true).name], ['za1hs2', 'za1vs2']);
    assert.deepEqual(cells(slice(false), 'text'), ['93929190', '97969594', '9b9a9998', '9f9e9d9c']);
    assert.deepEqual(cells(slice(true), 'text'), ['1b1a1918', '5b5a5958', '9b9a9998', 'dbdad9d8']);
    assert.deepEqual(slice(true).assign(3, '7')[0], { expression: '$za[13][8]', value: '0x7' });
  });

  it('filters, hides zeros, and lifts pinned and used registers', () => {
    const rows = vectorRows(snapshotOf(counting(12).map((n) => wide(`z${n}`, Array(16).fill(n % 2)))), 'x8');
    const names = (settings, used = []) =>
      arrange(rows, { ...DEFAULT_SETTINGS, ...settings }, used).map(({ row }) => row.name);
    assert.deepEqual(names({ filter: 'Z2-4, $z11' }), ['z2', 'z3', 'z4', 'z11']);
    assert.deepEqual(names({ hideZero: true, pinned: ['z8'] }, ['z4']), [
      'z8',
      'z4',
      'z1',
      'z3',
      'z5',
      'z7',
      'z9',
      'z11',
    ]);
    assert.deepEqual(names({ filter: 'z0-2', usedFirst: false }, ['z2']), ['z0', 'z1', 'z2']);
  });

  it('keeps a name that looks like a formula as text in CSV', () => {
    const scalars = ['=1+1', '@a,"b"', 'r0'].map((name) => ({ name, value: '-5' }));
    const { rows } = generalSheet({ snapshot: snapshotOf([], { scalars }) });
    assert.equal(asCsv(rows), `'=1+1,-5\n"'@a,""b""",-5\nr0,-5\n`);
  });
});

describe('following the instruction', () => {
  const at = (followed, instruction) =>
    follow(followed, snapshotOf([], { instruction: { registers: [], ...instruction } }));
  const fmla = at(INITIALLY_FOLLOWED, { elementSize: 8, elementKind: 'float', predicate: 'p1' });

  it('keeps the lane type through an instruction that has none, but not the predicate', () => {
    const next = at(fmla, {});
    assert.deepEqual([laneTypeFor(DEFAULT_SETTINGS, next).name, next.predicate], ['f64', undefined]);
  });

  it("yields to the user's choices", () => {
    assert.equal(laneTypeFor({ laneSize: 1 }, fmla).name, 'x8');
    assert.equal(laneTypeFor({ format: 'bfloat' }, fmla).name, 'bf16');
    assert.equal(laneTypeFor({ format: 'signed' }, fmla).name, 's64');
  });
});

describe('following the program', () => {
  const float = { size: 4, kind: 'float', from: 'nearby', evidence: 'fadd' };
  const stopWith = (reading, more = {}) =>
    snapshotOf([wide('z0', counting(16), { reading }), wide('z1', counting(16))], more);

  function typesAfter(snapshots, settings = {}) {
    const stop = { snapshot: snapshots.at(-1) };
    const chosen = { ...DEFAULT_SETTINGS, ...settings };
    const plan = makePlan(stop, chosen, snapshots.reduce(follow, INITIALLY_FOLLOWED));
    return sheetFor(stop, plan, chosen)
      .rows.map(({ type }) => type.name)
      .join(' ');
  }

  it('types each row by itself, and leaves in hexadecimal those of which nothing is told', () => {
    assert.equal(typesAfter([stopWith(float)]), 'f32 x32');
    assert.equal(typesAfter([stopWith(float)], { laneSize: 8 }), 'x64 x64');
    assert.equal(typesAfter([stopWith(float)], { format: 'signed', rowTypes: { z1: 'u8' } }), 's32 u8');
  });

  it('holds a type from step to step until another is told', () => {
    const sized = (size) => stopWith({ ...float, size, kind: undefined });
    assert.equal(typesAfter([stopWith(float), stopWith(undefined), sized(4)]), 'f32 x32');
    assert.equal(typesAfter([stopWith(float), sized(2)]), 'x16 x16');
    assert.equal(typesAfter([stopWith(float), stopWith(undefined, { threadId: 2 })]), 'x32 x32');
  });
});

describe('wrapping lanes', () => {
  it('keeps a line that fits, and otherwise halves it to a power of two, but never through a cell', () => {
    const widths = [10, 10, 10, 10, 30, 10];
    assert.deepEqual(wrapped(widths, 80, 1), widths);
    assert.deepEqual(wrapped(widths, 79, 1), [30, 10, 10, 10]);
    assert.deepEqual(wrapped(widths, 5, 2), [30, 10]);
  });
});

describe("a register's history", () => {
  it('has a row for each stop, newest first, and marks what each changed', () => {
    const recorded = new SnapshotHistory();
    const at = (stop, bytes) => recorded.record(stop, snapshotOf([wide('z0', bytes)], { place: `a.c:${stop}` }));
    at(1, Array(8).fill(0));
    at(2, [1, 2, 3, 4]);
    at(4, [1, 2, 9, 9]);
    const stop = at(4, [1, 2, 7, 4]);
    const settings = { ...DEFAULT_SETTINGS, tab: 'history', laneSize: 1, format: 'unsigned' };
    const { rows } = sheetFor(stop, makePlan(stop, settings, INITIALLY_FOLLOWED), settings);
    assert.deepEqual(
      rows.map((row) => `${row.name} ${row.caption.text} ${cells(row, 'text')}`),
      ['#4 a.c:4 1,2,7,4', '#2 a.c:2 1,2,3,4', '#1 a.c:1 of another vector length'],
    );
    assert.deepEqual(marked(rows[0], 'changed'), [false, false, true, false]);
    assert.equal(rows[0].assign, undefined);
  });

  it('is not offered for a core', () => {
    assert.equal(new SnapshotHistory().record(1, snapshotOf([], { writable: false })).history, undefined);
  });
});

describe('the snapshot to compare with', () => {
  it('is the innermost frame of the same thread at the stop just before', () => {
    const history = new SnapshotHistory();
    const [first, second] = [snapshotOf([]), snapshotOf([])];
    assert.equal(history.record(1, first).previous, undefined);
    assert.equal(history.record(2, snapshotOf([], { threadId: 2 })).previous, undefined);
    assert.equal(history.record(2, snapshotOf([], { innermost: false })).previous, undefined);
    assert.equal(history.record(2, second).previous, first);
    assert.equal(history.record(2, second).previous, first);
    assert.equal(history.record(4, first).previous, undefined);
  });
});
