import assert from 'node:assert/strict';
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../../adapter/base/cache-folder';
import { Cancelled } from '../../../adapter/base/errors';
import { scanShared } from '../../../adapter/dwarf/names/shared-scan';
import { scratchFile, scratchFolder } from '../../support/fixtures';
import { useEnvironment } from '../../support/folders';
import { first, loadProgram } from '../../support/programs';
import { abbreviation, bytes, deflated, elfFile, u32, unit } from './assemble';

const UNITS = 300;
const abbreviations = bytes(abbreviation(1, 0x11, true), abbreviation(2, 0x34, false, 0x03, 0x08, 0x1c, 0x04), 0);
/** Each unit has one variable, whose constant is 64 KiB of the unit's number. */
const largeUnit = (index) => unit(1, [2, `v${index}`, u32(1 << 16), Buffer.alloc(1 << 16, index)], 0);

describe('a large compressed section', () => {
  useEnvironment(() => ({ XDG_CACHE_HOME: scratchFolder() }));
  let info, program;
  before(() => {
    info = bytes(Array.from({ length: UNITS }, (_, index) => largeUnit(index)));
    program = elfFile({ '.debug_info': deflated(info), '.debug_abbrev': abbreviations }, { buildId: 1 });
  });

  const readWhole = (path = program) => loadProgram(path).module.section('.debug_info').data.load();
  const cached = (prefix) =>
    readdirSync(cacheFolder())
      .filter((name) => name.startsWith(prefix))
      .map((name) => join(cacheFolder(), name));

  it('is read from the cache the second time', () => {
    assert.ok(readWhole().equals(info));
    // Same build ID and sizes, but nothing in it can be inflated.
    const { flags, contents } = deflated(info);
    const spoilt = elfFile({ '.debug_info': { flags, contents: contents.fill(0xff, 24) } }, { buildId: 1 });
    assert.ok(readWhole(spoilt).equals(info));
  });

  it('is right when blocks in the cache are missing, cut short or zeroed', () => {
    const harms = [
      (path) => rmSync(path),
      (path) => writeFileSync(path, ''),
      (path) => writeFileSync(path, Buffer.alloc(statSync(path).size)),
    ];
    for (const harm of harms) {
      process.env.XDG_CACHE_HOME = scratchFolder();
      readWhole();
      harm(cached('section')[2]);
      assert.ok(readWhole().equals(info));
    }
  });

  it('is right when the cache cannot be written', () => {
    process.env.XDG_CACHE_HOME = scratchFile('not a folder', '');
    assert.ok(readWhole().equals(info));
  });

  it('gives the units before a break in the stream, and warns of the rest', () => {
    const { flags, contents } = deflated(info.subarray(0, 2 << 20));
    const cut = { flags, contents: contents.subarray(0, contents.length >> 1) };
    const { names, warnings } = loadProgram(elfFile({ '.debug_info': cut, '.debug_abbrev': abbreviations }));
    assert.equal(first(names.find('variable', 'v3')).name, 'v3');
    assert.match(warnings[0], /\.debug_info: the compressed data is damaged/);
  });

  it('is refused at once when it claims an impossible size', () => {
    const { module, warnings } = loadProgram(elfFile({ '.debug_info': deflated(bytes(0), 2 ** 31) }));
    assert.equal(module.lineAt(0x1000n), undefined);
    assert.match(warnings[0], /\.debug_info: the section claims 2147483648 bytes/);
  });

  it('is indexed the same by any number of workers', () => {
    const { dwarf } = loadProgram(program).module;
    const alone = scanShared(dwarf, 0, () => {});
    assert.equal(alone.size, UNITS);
    for (const workerCount of [1, 3]) {
      // This thread dawdles until the workers have taken the remaining units.
      let ownUnits = 0;
      const dawdle = (fraction) =>
        fraction > 0 && ++ownUnits && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
      const shared = scanShared(dwarf, workerCount, dawdle);
      assert.ok(ownUnits + 1 < UNITS);
      assert.equal(shared.size, UNITS);
      for (const [offset, table] of shared) assert.deepEqual(table, alone.get(offset));
    }
  });

  it('has its index cancelled, built again, and then read from the cache', () => {
    let steps = 0;
    const advance = () => {
      if (++steps === 5) throw new Cancelled();
    };
    const reporter = { warn: assert.fail, begin: () => ({ advance, finish() {} }) };
    const { names } = loadProgram(program, { reporter });
    assert.throws(() => first(names.find('variable', 'v299')), Cancelled);
    assert.equal([...names.find('variable', 'v299')].length, 1);

    const stepsBefore = steps;
    assert.equal([...loadProgram(program, { reporter }).names.find('variable', 'v299')].length, 1);
    assert.equal(steps, stepsBefore);

    writeFileSync(cached('names')[0], 'not an index');
    assert.equal([...loadProgram(program).names.find('variable', 'v299')].length, 1);
  });
});

describe('a list of entries', () => {
  useEnvironment(() => ({ XDG_CACHE_HOME: scratchFolder() }));
  beforeEach(() => (process.env.XDG_CACHE_HOME = scratchFolder()));

  const programOf = (units, options = {}) =>
    elfFile({ '.debug_info': bytes(units), '.debug_abbrev': abbreviations }, options);
  const units = (count) => Array.from({ length: count }, (_, index) => largeUnit(index));

  /** Opens the program anew, and says whether the list had to be made. */
  function list(program) {
    const { module, names } = loadProgram(program);
    let wasMade = false;
    const entries = module.names.storedList('variables', () => {
      wasMade = true;
      return names.variablesIn(module).map((die) => ({ name: `name of ${die.name}`, die: () => die }));
    });
    return { wasMade, rows: entries.map(({ name, die }) => [name, die().name]) };
  }
  const rows = (count) => Array.from({ length: count }, (_, index) => [`name of v${index}`, `v${index}`]);

  it('is made once for a large file, and again for another build', () => {
    const program = programOf(units(20), { buildId: 2 });
    assert.deepEqual(list(program), { wasMade: true, rows: rows(20) });
    assert.deepEqual(list(program), { wasMade: false, rows: rows(20) });
    assert.deepEqual(list(programOf(units(20).reverse(), { buildId: 3 })), { wasMade: true, rows: rows(20).reverse() });
  });

  it('is made again when its file in the cache is damaged', () => {
    const program = programOf(units(20), { buildId: 2 });
    list(program);
    const [name] = readdirSync(cacheFolder()).filter((each) => each.startsWith('entries'));
    for (const text of ['', '[["name of v0",0', '{}', '[["name of v0"]]']) {
      writeFileSync(join(cacheFolder(), name), text);
      assert.deepEqual(list(program), { wasMade: true, rows: rows(20) });
    }
  });

  it('is not kept for a small file, one with no build ID, or one with a damaged unit', () => {
    const unknownAbbreviation = unit(1, 9, 0);
    for (const program of [
      programOf(units(2), { buildId: 2 }),
      programOf(units(20)),
      programOf([...units(20), unknownAbbreviation], { buildId: 3 }),
    ]) {
      list(program);
      assert.ok(list(program).wasMade);
    }
  });
});
