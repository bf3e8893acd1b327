// values.c with each form of debug information. Expected values are in its source.
import assert from 'node:assert/strict';
import { DebugNames } from '../../../adapter/dwarf/names/debug-names';
import { openDump } from '../../support/cores';
import { corePath, fixture } from '../../support/fixtures';
import { Inspection } from '../../support/inspection';
import { loadProgram } from '../../support/programs';

describe('forms of debug information', () => {
  for (const format of ['gcc-dwarf64', 'gcc-type-units', 'gcc-dwo', 'gcc-dwz', 'clang-names', 'clang-dwp']) {
    it(`give the frames, the types and the variables in ${format}`, async () => {
      const core = corePath(format.startsWith('gcc') ? 'x86_64-values-dwarf4' : 'x86_64-values-clang');
      const { dump } = openDump(core, {
        program: fixture('debug-formats', format, 'values'),
        allowBuildIdMismatch: true,
      });
      const inspection = new Inspection(dump);
      const names = inspection.frames.flatMap(({ name }) => name ?? []);
      assert.deepEqual(names.slice(-3), ['compare', 'sort_squares', 'main']);
      const expected = {
        'first.flags': '{ready = 1, delta = -7, wide = 703710}',
        'first.grid[1]': '{4, -5, 6}',
        'list->next->key': '20',
        'sizeof(record)': '36',
        ratio: '-0.15625',
      };
      for (const [expression, text] of Object.entries(expected)) assert.equal(await inspection.text(expression), text);
      dump.close();
    });
  }

  it('find a name through .debug_names, and no name that is not there', () => {
    const { dwarf } = loadProgram(fixture('debug-formats/clang-names/values')).module;
    const index = new DebugNames(dwarf.section('names'), dwarf.required('str'));
    for (const name of ['main', 'sort_squares', 'greeting', 'record'])
      assert.deepEqual([...new Set(index.unitsWith(name))], [0], name);
    for (const name of ['Main', 'sort', 'owner']) assert.deepEqual([...index.unitsWith(name)], [], name);
  });
});
