import assert from 'node:assert/strict';
import { scratchFile } from '../../support/fixtures';
import { compile } from '../support/tools';
import { build, closeTargets, crashed, statedValues, unmetExpectations } from './builds';
import { agrees, compareWithGdb } from './gdb-comparison';

const SVE = '-march=armv8.2-a+sve';

const MATRIX = {
  'kinds.c': [
    'gcc -O0',
    'gcc -O1 -gdwarf-2',
    'gcc -O2 -gdwarf-3',
    'gcc -O0 -gdwarf64',
    'gcc -O2 -flto',
    'gcc -O0 -gdwarf-4 -gsplit-dwarf',
    'gcc -O1 dwz',
    'clang -O0',
    'clang -O0 -gdwarf-2',
    'clang -O3 -gdwarf-4',
    'musl-gcc -O1',
    'gcc -O0 -fsanitize=address',
    'gcc -O0 -fsanitize=undefined -fuse-ld=gold -Wl,--gdb-index',
    'clang -O0 -fsanitize=address -fuse-ld=lld',
    'aarch64 gcc -O0',
    'arm gcc -O0',
    'riscv64 gcc -O0',
    'i386 gcc -O0 -static',
    'mipsel gcc -O0 -static',
    'ppc gcc -O0 -static',
    'ppc64 gcc -O0 -static',
    'ppc64le gcc -O0 -static',
    's390x gcc -O1 -static',
    's390x gcc -O1 -gdwarf-3 -static',
  ],
  'optimised.c': [
    'gcc -O1',
    'gcc -O2',
    'gcc -O2 -gdwarf-4',
    'gcc -O3 -gdwarf64',
    'gcc -O2 -gsplit-dwarf',
    'gcc -O2 -ffunction-sections -Wl,--gc-sections dwz',
    'gcc -Os',
    'gcc -O2 -fuse-ld=mold -ffunction-sections -Wl,--gc-sections',
    'clang -O2 -fuse-ld=lld -flto=thin',
    'clang -O1 -gdwarf-4',
    'clang -O2',
    'clang -O2 -gsplit-dwarf',
    'aarch64 gcc -O2',
    'aarch64 clang -O2',
    'arm gcc -O2',
    'riscv64 gcc -O2',
    'i386 gcc -O2 -static',
    'mipsel gcc -O2 -static',
    'ppc gcc -O2 -static',
    'ppc64 gcc -O2 -static',
    'ppc64le gcc -O2 -static',
    's390x gcc -O2 -static',
  ],
  'library.cpp': [
    'g++ -O0',
    'g++ -O2 -flto',
    'g++ -O1 -gdwarf-4 -fdebug-types-section',
    'clang++ -O0 -fdebug-types-section',
    'clang++ -O0 -stdlib=libc++',
    'clang++ -O1 -stdlib=libc++',
    'clang++ -O0 -gsimple-template-names',
    'clang++ -O0 -gsimple-template-names -stdlib=libc++',
    'aarch64 g++ -O0 dwz',
  ],
  'rarer.cpp': ['g++ -O0', 'g++ -O0 -D_GLIBCXX_USE_CXX11_ABI=0', 'clang++ -O0 -stdlib=libc++'],
  'rarer.rs': ['rustc -Copt-level=0'],
  'lookalikes.cpp': ['g++ -O0', 'clang++ -O0 -stdlib=libc++'],
  'kinds.rs': ['rustc -Copt-level=0', 'rustc -Copt-level=2'],
  'scalable.c': [`aarch64 gcc -O0 ${SVE}`, `aarch64 clang -O0 ${SVE}`, `aarch64 clang -O2 ${SVE}`],
};

const isGcc = (frame) => frame.subprogram.unit.producer?.startsWith('GNU');

/** Each way in which GDB 13 may differ. */
const REASONS = {
  "GDB shows a register that the callee was free to overwrite, which only GCC's location lists rule out": ({
    ours,
    frame,
  }) => ours === '<not saved>' && !isGcc(frame),
  'GDB shows zeros for the end of an object that no piece describes': ({ gdb, ours, value }) =>
    /^0(\.0)?$/.test(gdb) && ours === '<optimized out>' && value?.storage.inPieces,
  'GDB lists again, as optimised out, what the abstract instance of an inlined function declares': ({
    gdb,
    ours,
    frame,
  }) => gdb === undefined && ours.startsWith('Nothing is named') && frame.scope.die.origin !== undefined,
  'GDB gives up on a Rust unit, which has only one value': ({ gdb, ours }) => gdb === undefined && ours === '()',
  'GDB gives up on a structure in which Clang 19 itself describes a bit-field of 7 as DW_OP_lit0': ({
    gdb,
    ours,
    frame,
    path,
  }) =>
    gdb === undefined &&
    !isGcc(frame) &&
    ['flags.low 0', 'flags {low = 0, high = 51, tail = -2}'].includes(`${path} ${ours}`),
  "GDB's `this` in a Clang lambda is the closure, not the object that it captured": ({ frame, path }) =>
    !isGcc(frame) && frame.name.endsWith('{lambda}::operator()') && path === 'this',
  'GDB takes None for Some when the Option is a constant': ({ ours }) => ours.startsWith('None has no member'),
  'GDB reads an SVE predicate as bytes, not bits': ({ gdb, value }) =>
    gdb !== undefined && value?.bits?.size === 1 && value.type.label() === 'bit',
};

/**
 * Whether the source states our value. GDB gives up on an object when part of it, or its size, is not known, and on the
 * location lists of Clang's split DWARF 5. No source can state an address, so it states the `int` that is there.
 */
async function isStated(name, { inspection }, { frame, path, ours }) {
  const level = inspection.frames.indexOf(frame);
  for (const stated of statedValues(name)) {
    const isHere = stated.frame === 0 ? level === 0 : frame.name.endsWith(stated.frame);
    if (!isHere) continue;
    if (stated.expression === path && stated.expected === ours) return true;
    if (stated.expression === `*(int *)${path}`)
      return stated.expected === (await inspection.text(stated.expression, level));
  }
  return false;
}

async function differencesFromGdb(name, built) {
  const results = await compareWithGdb(built);
  assert.ok(
    results.some(({ gdb, ours }) => gdb === ours),
    'no value was compared',
  );
  const differences = [];
  for (const result of results) {
    const { frame, path, gdb, ours } = result;
    if (agrees(result) || Object.values(REASONS).some((explains) => explains(result))) continue;
    if (gdb === undefined && (await isStated(name, built, result))) continue;
    differences.push(`${frame.name}: ${path} is ${ours}, and in GDB ${gdb}`);
  }
  return differences;
}

describe('values against GDB and the source', () => {
  const { ASAN_OPTIONS = '' } = process.env;
  // Otherwise the sanitizer reports the fault and exits with no core.
  before(() => (process.env.ASAN_OPTIONS = 'handle_segv=0:disable_coredump=0'));
  after(() => (process.env.ASAN_OPTIONS = ASAN_OPTIONS));
  afterEach(closeTargets);

  for (const [name, commands] of Object.entries(MATRIX)) {
    for (const command of commands) {
      it(`${name}, ${command}`, async () => {
        const qemuCpu = command.includes(SVE) ? 'max,sve-default-vector-length=32' : undefined;
        const built = await build(name, command, { qemuCpu });
        const { inspection } = built;
        const problems = await unmetExpectations(name, built);

        // GDB 13 spells these classes with arguments missing, so its paths name no base class.
        if (!command.includes('-gsimple-template-names')) problems.push(...(await differencesFromGdb(name, built)));
        for (const [level, frame] of inspection.frames.entries()) {
          if (frame.scope.die)
            problems.push(...(await inspection.misnamedRows(inspection.scope('locals', level), level, 2)));
        }
        assert.deepEqual(problems, []);
      });
    }
  }
});

describe('a lambda', () => {
  afterEach(closeTargets);

  const source = `
    namespace shop {
    struct Till {
      int ring(int price) {
        auto outer = [&](int tax) { return [&] { return price + tax + *(volatile int *)8; }(); };
        return outer(2);
      }
    };
    }
    int main() { return shop::Till().ring(1); }`;

  for (const compiler of ['g++', 'clang++-19']) {
    it(`is named after the function that it is in, and has its captures, with ${compiler}`, async () => {
      const { inspection } = await crashed(compile(compiler, ['-g', scratchFile('till.cpp', source)]), 'x86_64');
      assert.deepEqual(
        inspection.frames.slice(0, 3).map(({ name }) => name),
        [
          'shop::Till::ring::{lambda}::operator()::{lambda}::operator()',
          'shop::Till::ring::{lambda}::operator()',
          'shop::Till::ring',
        ],
      );
      assert.equal(await inspection.text('price * 10 + tax'), '12');
    });
  }
});

describe('values of a Fortran program', () => {
  afterEach(closeTargets);

  it('are shown as the source states', async () =>
    assert.deepEqual(await unmetExpectations('arrays.f90', await build('arrays.f90', 'gfortran -O0')), []));
});
