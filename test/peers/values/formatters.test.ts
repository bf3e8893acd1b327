// The libraries' types and macros, against the values that the programs' sources state.
import assert from 'node:assert/strict';
import { summarise } from '../../../adapter/values/display/summary';
import { contentsOf } from '../../../adapter/values/formatters';
import { constantStorage } from '../../../adapter/values/storage';
import { Value } from '../../../adapter/values/value';
import { build, closeTargets, unmetExpectations } from './builds';

function check(name, commands, more = async (_built) => {}) {
  for (const command of commands) {
    it(`${name} has its stated values with ${command}`, async () => {
      const built = await build(name, command);
      assert.deepEqual(await unmetExpectations(name, built), []);
      await more(built);
    });
  }
}

describe('formatters', () => {
  afterEach(closeTargets);

  check(
    'modern.cpp',
    ['g++ -std=c++23', 'g++ -std=c++23 -D_GLIBCXX_DEBUG', 'clang++ -std=c++23 -stdlib=libc++'],
    async ({ inspection }) => {
      assert.equal(await inspection.text('busy'), `locked by thread ${inspection.thread.id}, 2 times`);
      const rows = await Promise.all(['found', 'small', 'bad', 'waiting'].map((name) => inspection.row(name)));
      assert.deepEqual(await inspection.misnamedRows(rows, 0, 1), []);
    },
  );

  check('matrices.cpp', ['g++ -I/usr/include/eigen3'], async ({ inspection }) => {
    const strides = async (name) => contentsOf((await inspection.row(name)).value, 'everywhere').grid.dimensions;
    assert.deepEqual(await strides('wide'), [
      { count: 2, stride: 4 },
      { count: 3, stride: 8 },
    ]);
    assert.deepEqual(await strides('byRows'), [
      { count: 2, stride: 12 },
      { count: 3, stride: 4 },
    ]);
  });

  check('wrappers.rs', ['rustc'], async ({ inspection }) => {
    // As the optimiser leaves a box whose vtable is of no further use.
    const { value } = await inspection.row('shape', 'hold');
    const pointerOnly = new Value(value.debuggee, value.type, {
      ...constantStorage(value.bytes().subarray(0, 8), 'little'),
      inPieces: true,
    });
    assert.equal(
      summarise(pointerOnly, {}),
      `${await inspection.text('(void *)shape.pointer', 'hold')} (type not known)`,
    );
  });
});

describe('macros', () => {
  afterEach(closeTargets);

  const forms = ['', '-gdwarf-4', '-gz', '-gdwarf64', '-gsplit-dwarf', '-gsplit-dwarf -gdwarf-4', '-flto'];
  const commands = [
    ...forms
      .flatMap((form) => [`gcc -g3 ${form}`, `clang -fdebug-macro ${form}`])
      .filter((command) => !/clang.*lto/.test(command)),
    'gcc -g3 -gdwarf-4 -gstrict-dwarf',
    'gcc -g3 dwz',
    'clang -fdebug-macro -gdwarf-4 -mllvm -use-gnu-debug-macro',
    's390x gcc -g3 -msoft-float',
  ];
  check(
    'macros.c',
    commands.map((command) => command.trim().replace(/gcc|clang/, '$& -DFROM_COMMAND=42')),
    async (built) => assert.deepEqual(await unmetExpectations('macros.h', built), []),
  );
});
