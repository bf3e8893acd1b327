// Code that several functions share, and builds with little debug information. The sources give the answers.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readInteger } from '../../../adapter/registers/register-values';
import { foldingMark } from '../../../adapter/symbols/function-scopes';
import { Unwinder } from '../../../adapter/unwind/stack';
import { scratchFile } from '../../support/fixtures';
import { Inspection } from '../../support/inspection';
import { lineWith } from '../../support/programs';
import { reportOf, sourceFrames, withDump } from '../../support/stacks';
import { launch } from '../remote/support';
import { compile, crash, run } from '../support/tools';

const source = (name) => join(__dirname, 'programs', name);
const crashed = (program, ...args) => ({ program, coreFile: crash(program, args) });

describe('folded functions', () => {
  const path = source('folded.c');
  const at = (name) => `${name}:${lineWith(path, `in ${name}`)}`;

  function built(command, parts) {
    const [compiler, ...flags] = `${command} -ffunction-sections`.split(' ');
    const objects = parts.map((part) => compile(compiler, ['-c', '-w', ...flags, `-DPART=${part}`, path], 'part.o'));
    return compile(compiler, [...flags.filter((flag) => flag !== '-xc++'), '-Wl,--icf=all', ...objects]);
  }

  for (const [command, parts] of [
    ['gcc -g -O1 -fuse-ld=gold', [0]],
    ['gcc -g -O1 -fuse-ld=gold', [1, 2, 3]],
    ['gcc -gdwarf-4 -O2 -fuse-ld=mold', [1, 2, 3]],
    ['g++ -xc++ -g -O1 -fuse-ld=mold -DLINKAGE=static', [0]],
    ['clang-19 -g -O2 -fuse-ld=lld', [0]],
    ['clang-19 -gdwarf-4 -O1 -fuse-ld=lld', [1, 2, 3]],
    ['clang++-19 -xc++ -g -O1 -fuse-ld=lld', [1, 2, 3]],
  ]) {
    it(`${command}, in ${parts.length} units`, async () => {
      const program = built(command, parts);
      for (const [word, inner, outer, parameter, value] of [
        ['cat', 'feed_cat', 'keep_cat', 'snacks', '7'],
        ['tank', 'fill_tank', 'keep_tank', 'fuel', '9'],
      ]) {
        await withDump(crashed(program, word), async ({ dump, stackOf }) => {
          const frames = stackOf().frames();
          assert.deepEqual(sourceFrames(stackOf()).slice(0, 2), [at(inner), at(outer)]);
          assert.ok(frames.every(({ scope }) => !scope.alternatives));
          assert.equal(frames[0].module.symbols.allAt(frames[0].pc).length, 2, 'the linker folded them');
          assert.equal(await new Inspection(dump).text(parameter), value);
        });
      }
      const [frame] = (await reportOf(crashed(program, 'pointer'))).faultingThread.stack.frames;
      const names = [frame.function, ...frame.alternatives].map((name) => name.replace(/\(.*/, ''));
      assert.deepEqual(names.toSorted(), ['feed_cat', 'fill_tank']);
      assert.equal(`${frame.function}:${frame.source.line}`, at(frame.function));
    });
  }

  it("GCC's own folding leaves the name and the parameters, and no line", async () => {
    const program = compile('gcc', ['-g', '-O2', '-DLINKAGE=static', '-DSAME_TYPES', path]);
    await withDump(crashed(program, 'tank'), async ({ dump, stackOf }) => {
      const [inner, { name, position, scope }] = stackOf().frames();
      assert.deepEqual([name, position.line, scope.isLineUnknown], ['keep_tank', lineWith(path, 'int weeks'), true]);
      assert.equal(await new Inspection(dump).text('weeks', 1), '9');
      // Its call site went with its code, and fill_tank's symbol with its only caller.
      assert.deepEqual([inner.name, inner.scope.alternatives], ['feed_cat', ['fill_tank']]);
    });
  });

  it('GCC sends the callers in its own unit to the function that it kept, and leaves a jump for the others', async () => {
    const [pair, main] = ['-DPAIR', '-DMAIN'].map((part) => ['-g', '-Os', '-fno-inline', part, source('redirected.c')]);
    const topOf = (program) => withDump(crashed(program), ({ stackOf }) => stackOf().top.scope);
    const together = await topOf(compile('gcc', ['-DPAIR', ...main]));
    assert.deepEqual([together.name, together.alternatives], ['feed_cat', ['fill_tank']]);
    const apart = await topOf(
      compile(
        'gcc',
        [pair, main].map((flags) => compile('gcc', ['-c', ...flags], 'part.o')),
      ),
    );
    assert.deepEqual([apart.name, apart.alternatives], ['fill_tank', undefined]);
  });

  it('rustc merges functions, and writes no call sites', async () => {
    const body = '(p: *const i32, n: i32) -> i32 { unsafe { p.read_volatile() + n } }';
    const lines = ['feed_cat', 'fill_tank'].map((name) => `#[inline(never)] pub fn ${name}${body}`);
    const library = compile(
      '/usr/bin/rustc',
      ['-g', '-O', '--crate-type=rlib', scratchFile('farm.rs', lines.join('\n'))],
      'libfarm.rlib',
    );
    const main =
      'extern crate farm; use farm::*; fn main() { let n = std::env::args().count() as i32; let p = (n as usize * 4) as *const i32; std::process::exit(fill_tank(p, n) + feed_cat(p, n + 1)) }';
    const program = compile('/usr/bin/rustc', [
      '-g',
      '-O',
      '--extern',
      `farm=${library}`,
      scratchFile('main.rs', main),
    ]);
    await withDump(crashed(program), ({ stackOf }) => {
      const { name, scope } = stackOf()
        .frames()
        .find(({ kind }) => kind === 'ordinary');
      assert.match(
        name + foldingMark(scope),
        /^farm::(feed_cat \[folded, may be farm::fill_tank|fill_tank \[folded, may be farm::feed_cat)\]$/,
      );
    });
  });

  for (const command of ['gcc -g -O0 -fuse-ld=gold', 'clang-19 -O1 -fuse-ld=lld']) {
    it(`${command} has no call sites, so the frame is marked`, () =>
      withDump(crashed(built(command, [0]), 'tank'), ({ stackOf }) => {
        const { name, scope } = stackOf().top;
        assert.deepEqual([name, ...scope.alternatives].toSorted(), ['feed_cat', 'fill_tank']);
      }));
  }
});

describe('outlined code', () => {
  // Each pattern is code that the unwind tables leave out, so that the test is known to meet it.
  for (const [target, untold] of [
    ['aarch64-linux-gnu', /bl\tOUTLINED\w+\n(\s*\..*\n)*\tldr\tx30, \[sp\], #16/],
    ['aarch64-linux-gnu -fno-asynchronous-unwind-tables -fomit-frame-pointer', /mov\tx30, x/],
    ['arm-linux-gnueabihf -mthumb', /^OUTLINED[^]*\tpop\t/m],
    ['riscv64-linux-gnu', /call\tt0, OUTLINED/],
    ['x86_64-linux-gnu', /OUTLINED/],
  ]) {
    it(`has its callers at every instruction on ${target}`, async () => {
      const flags = `--target=${target} -g -Oz -mllvm -enable-machine-outliner -static -fuse-ld=lld`.split(' ');
      const debuggee = await launch(compile('clang-19', [...flags, source('outlined.c')]));
      assert.match(run('clang-19', [...flags, '-S', '-o-', source('outlined.c')]), untold);
      const unwinder = new Unwinder(debuggee.target, debuggee.reporter);
      await debuggee.runTo('middle');
      const mainSp = readInteger(unwinder.stackOf(debuggee.registers).frame(1).registers, 'sp');
      const seen = new Set();
      let owner;
      for (; debuggee.functionName !== 'main'; await debuggee.resume('step')) {
        const { functionName, pc } = debuggee;
        if (!functionName.startsWith('OUTLINED')) {
          owner = functionName;
          continue;
        }
        const frames = unwinder.stackOf(debuggee.registers).frames();
        const names = frames.map(({ name }) => name).filter((name) => !name?.startsWith('OUTLINED'));
        const where = `in ${functionName} at ${pc.toString(16)}`;
        assert.deepEqual(names, [...new Set([owner, 'middle', 'main'])], where);
        assert.equal(readInteger(frames.at(-1).registers, 'sp'), mainSp, where);
        assert.ok(!frames.some(({ isGuess }) => isGuess), where);
        // Outlined code reuses the registers of its caller's variables.
        const inspection = new Inspection(debuggee.target, debuggee.target.threads()[0]);
        if (owner !== 'middle')
          assert.match(await inspection.text('s', owner), /<sums>|^<(optimized out|not saved)>$/, where);
        seen.add(owner);
      }
      assert.ok(seen.size >= 6, [...seen].join());
    });
  }
});

describe('a build with only line tables', () => {
  for (const command of ['g++ -O1 -g1', 'g++ -O2 -g1 -gdwarf-4', 'clang++-19 -O1 -gline-tables-only']) {
    it(`${command} keeps each method's class`, async () => {
      const [compiler, ...flags] = command.split(' ');
      const program = compile(compiler, [...flags, source('methods.cpp')]);
      const reports = [await reportOf(crashed(program)), await reportOf(crashed(program, 'latch'))];
      const methods = reports.map(({ faultingThread }) =>
        faultingThread.stack.frames
          .filter(({ kind }) => kind !== 'inlined')
          .slice(0, 2)
          .map((frame) => frame.function.replace(/\(int\)$|(?<=long) int/, '')),
      );
      assert.deepEqual(methods, [
        ['farm::Pen<long>::shut', 'farm::Gate::open'],
        ['farm::(anonymous namespace)::Latch::lift', 'farm::Gate::open'],
      ]);
    });
  }
});
