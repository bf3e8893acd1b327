import assert from 'node:assert/strict';
import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { openDump } from '../../support/cores';
import { startSession } from '../../support/dap-session';
import { fixture, scratchFolder } from '../../support/fixtures';
import { FORTRAN_VALUES, GFORTRAN_VALUES, wrongValues } from '../../support/fortran';
import { Inspection } from '../../support/inspection';
import { compile, crash, run } from '../support/tools';
import { build, closeTargets, crossCompiler, source, sysrootFor, unmetExpectations } from './builds';
import { compareFortranWithGdb } from './fortran-comparison';

const NAMES = ['media.f90', 'fields.f90'];
const SOURCES = NAMES.map((name) => fixture('programs', name));

const WITH_SOURCE = { 'open(2:3, 2)': '{105, 106} <extent from m>' };

function crashedFields(cpu, compiler, flags, sources = SOURCES, finish = (_program) => {}) {
  const sysroot = sysrootFor(cpu);
  const program = compile(compiler, ['-g', '-no-pie', ...flags, ...sources]);
  finish(program);
  const coreFile = sysroot ? crash(`qemu-${cpu}`, ['-L', sysroot, program]) : crash(program);
  const inspection = new Inspection(openDump(coreFile, { program, sysroot, debugPaths: [] }).dump);
  const wrong = (values) => wrongValues(values, (expression) => inspection.text(expression, 'relax'));
  return { inspection, wrong, launch: { coreFile, program, sysroot } };
}

/** An optimised build may lose a variable, but never gives another value. */
const unlessLost = (wrong) =>
  wrong.filter(
    ({ text, expected }) =>
      !/<optimized out>|<extent not known>|^Nothing is named/.test(text) &&
      text.replace(/ <extent from .*>/, '') !== expected,
  );

/** GDB 13 misplaces elements along a negative stride, and misreads wide strings and those of deferred length in types. */
const GDB_MISREADS = /^(backwards|plane)\(|^unicode$|%title$/;

describe('Fortran', () => {
  afterEach(closeTargets);

  for (const cpu of ['x86_64', 'aarch64']) {
    for (const level of ['-O0', '-O2']) {
      it(`from gfortran ${level} on ${cpu} has its source's values, and GDB's`, async () => {
        const compiler = cpu === 'x86_64' ? 'gfortran' : crossCompiler(cpu, 'gfortran');
        const { inspection, wrong, launch } = crashedFields(cpu, compiler, [level, '-fno-backtrace']);
        const unmet = await wrong({ ...FORTRAN_VALUES, ...GFORTRAN_VALUES, ...WITH_SOURCE });
        assert.deepEqual(level === '-O0' ? unmet : unlessLost(unmet), []);
        const compared = compareFortranWithGdb(inspection, launch).filter(
          ({ path, gdb }) => gdb !== undefined && !GDB_MISREADS.test(path),
        );
        assert.deepEqual(
          compared.filter(({ ours, gdb }) => ours !== gdb),
          [],
        );
        assert.ok(compared.length > 70, `only ${compared.length} values were compared`);
      });

      it(`from gfortran ${level} on ${cpu} has every kind, rank and renamed variable`, async () => {
        const built = await build('kinds.f90', `${cpu === 'x86_64' ? '' : `${cpu} `}gfortran ${level}`);
        assert.deepEqual(await unmetExpectations('kinds.f90', built), []);
      });
    }
  }

  it('reads the same in DWARF 4, and after dwz has moved its types to units with no language', async () => {
    const share = (program) => {
      copyFileSync(program, `${program}-twin`);
      run('dwz', ['-m', `${program}.dwz`, program, `${program}-twin`]);
    };
    const { wrong } = crashedFields('x86_64', 'gfortran', ['-gdwarf-4', '-fno-backtrace'], SOURCES, share);
    assert.deepEqual(await wrong({ ...FORTRAN_VALUES, ...GFORTRAN_VALUES }), []);
  });

  for (const level of ['-O0', '-O2']) {
    it(`from Flang ${level} has its source's values`, async () => {
      const unmet = await crashedFields('x86_64', 'flang-new-19', [level]).wrong({ ...FORTRAN_VALUES, ...WITH_SOURCE });
      assert.deepEqual(level === '-O0' ? unmet : unlessLost(unmet), []);
    });
  }

  it('from Flang marks what only the missing source could tell', async () => {
    const folder = scratchFolder();
    for (const name of NAMES) copyFileSync(fixture('programs', name), join(folder, name));
    const copies = NAMES.map((name) => join(folder, name));
    const { wrong } = crashedFields('x86_64', 'flang-new-19', [], copies, () => rmSync(folder, { recursive: true }));
    const marked = {
      m: '3 <type guessed>',
      'names(1)': '"alpha   " <lower bound guessed>',
      points: '<Flang does not describe this type>',
      steps: '22',
      'field(-1, 2)': '4',
      'owned%edge': '2.5 <type guessed>',
      g: '{7, 8} <type guessed>',
      'open(2, 1)': '102 <type guessed>',
    };
    assert.deepEqual(await wrong(marked), []);
  });

  it('stops in a procedure named in any case, and trusts no bound that is not set yet', async () => {
    const program = compile(crossCompiler('aarch64', 'gfortran'), ['-g', source('live.f90')]);
    const session = await startSession({ simulator: 'qemu', program }, (starting) => starting.breakIn('Work::MARK'));
    assert.match((await session.evaluate('first', 0, 'repl')).result, /^\{1\}( <extent from i>)?$/);
  });

  it('stops on its own conditions, assigns and calls', async () => {
    const program = compile(crossCompiler('aarch64', 'gfortran'), ['-g', source('live.f90')]);
    const breakpoints = [{ line: 23, condition: 'A(i) .gt. 2.5 .and. any(a(:i) == 1)' }];
    const session = await startSession({ simulator: 'qemu', program }, (starting) =>
      starting.request('setBreakpoints', { source: { path: source('live.f90') }, breakpoints }),
    );
    const results = [];
    for (const line of ['i', 'scaled(a, 1.5, i)', 'a(::2) = -1', "name = 'it'", 'flag = i > 2', 'z = (1, 2) * 2'])
      results.push((await session.evaluate(line, 0, 'repl')).result);
    assert.deepEqual(results, ['3', '6', '{-1, -1, -1}', '"it    "', '.true.', '(2, 4)']);
    await session.request('continue', { threadId: session.threadId });
    await session.event('exited');
    assert.match(session.output, /-1\.0 {2}2\.0 -1\.0 {2}4\.0 -1\.0 \[it {4}\] T {2}2\.0 {2}4\.0/);
  });
});

describe('a language that is not understood', () => {
  afterEach(closeTargets);

  it('has its variables marked', async () => {
    const folder = scratchFolder();
    const text = 'int main(void) { volatile int count = 7; return *(volatile int *)8 + count; }';
    const assembly = run('gcc', ['-g', '-S', '-dA', '-xc', '-', '-o', '-'], { input: text });
    // `DW_LANG_Ada95`
    const inAda = assembly.replace(/0x\w+(\s+# DW_AT_language)/, '0xd$1');
    run('gcc', ['-xassembler', '-', '-o', join(folder, 'ada')], { input: inAda });
    const { dump } = openDump(crash(join(folder, 'ada')), { program: join(folder, 'ada'), debugPaths: [] });
    assert.equal(await new Inspection(dump).text('count + 1'), '8 <Ada is unsupported: read as C>');
  });
});
