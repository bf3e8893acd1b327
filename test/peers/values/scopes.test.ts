// Which variable a name means, where a function is written inside another or little is described.
import assert from 'node:assert/strict';
import { scratchFile } from '../../support/fixtures';
import { Inspection } from '../../support/inspection';
import { compile } from '../support/tools';
import { build, closeTargets, crashed, statedValues, unmetExpectations } from './builds';

const BUILDS = {
  'nested.c': ['gcc -O0', 'gcc -O2', 'gcc -O0 -flto', 'aarch64 gcc -O0'],
  'regions.c': ['gcc -O0', 'gcc -O2', 'gcc -O0 -flto', 'clang -O0', 'clang -O2'].map((each) => `${each} -fopenmp`),
  'lambdas.cpp': ['g++ -O0', 'g++ -O2', 'g++ -O2 -flto', 'clang++ -O0', 'clang++ -O2'],
};

describe('a name in a function that is inside another', () => {
  afterEach(closeTargets);

  for (const [name, commands] of Object.entries(BUILDS)) {
    for (const command of commands) {
      it(`${name}, ${command}`, async () => {
        const built = await build(name, command);
        const problems = await unmetExpectations(name, built);
        // An optimised build may lose a value or be unsure of it, but never gives another as certain.
        const isOptimised = !command.includes('-O0');
        for (const { frame, needs, expression, expected } of statedValues(name)) {
          const text = needs.length > 0 ? await built.inspection.text(expression, frame) : expected;
          if (text !== expected && !(isOptimised && /<.+>/.test(text))) problems.push(`${expression} is ${text}`);
        }
        problems.push(...(await built.inspection.misnamedRows(built.inspection.scope('locals'), 0, 1)));
        assert.deepEqual(problems, []);
      });
    }
  }

  for (const [loops, expression, text] of [
    ['for (long i = 20; i > n; i -= 3) if (i == 11)', 'i', '11 <place guessed>'],
    ['for (int i = 9; i > n; i--) if (i == 4)', 'i', '4'],
    [
      'collapse(2)\nfor (int i = 0; i < 4 * n; i++) for (int j = 0; j < 9 * n; j++) if (i == 2 && j == 7)',
      'i * 10 + j',
      '27 <place guessed>',
    ],
  ]) {
    it(`is the counter that Clang leaves undescribed: ${text}`, async () => {
      const source = `int main(int n, char **words) {
        #pragma omp parallel for num_threads(1) ${loops.replace(/^for/, '\nfor')} *(volatile int *)8 = 1;
      }`;
      const { inspection } = await crashed(
        compile('clang-19', ['-g', '-fopenmp', scratchFile('loop.c', source)]),
        'x86_64',
      );
      assert.equal(await inspection.text(expression), text);
    });
  }

  it("lists a Clang lambda's captures as its locals", async () => {
    const { inspection } = await build('lambdas.cpp', 'clang++ -O0');
    assert.deepEqual(
      inspection.scope('locals').map(({ name }) => name),
      ['this', 'price', 'middle'],
    );
  });
});

describe('a variable under -g1', () => {
  afterEach(closeTargets);

  const source = `
    int visits = 12; float gain = 1.5; char tag[5] = "bare"; thread_local short own = 3;
    namespace barn { int count = 1; }
    namespace farm { int count = 2; __attribute__((noinline)) int open() { return *(volatile int *)8 + own; } }
    int main() { return farm::open() + 1; }`;

  for (const [compiler, flag] of [
    ['g++', '-g1'],
    ['clang++-19', '-gline-tables-only'],
  ]) {
    it(`is a bare symbol, with ${compiler}`, async () => {
      const { inspection } = await crashed(compile(compiler, [flag, scratchFile('farm.cpp', source)]), 'x86_64');
      const expected = {
        'visits,d': '12 <type guessed>',
        '(float)gain': '1.5',
        tag: '"bare" <type guessed>',
        '(short)own': '3',
        '(int)count': '2',
        '(int)barn::count': '1',
      };
      for (const [expression, text] of Object.entries(expected))
        assert.equal(await inspection.text(expression), text, expression);
    });
  }
});

describe('a function that was inlined everywhere', () => {
  afterEach(closeTargets);

  it('has no address', async () => {
    const source = 'static int poke(int n) { return *(volatile int *)8 + n; } int main(int n) { return poke(n); }';
    const { inspection } = await crashed(compile('gcc', ['-g', '-O2', scratchFile('poke.c', source)]), 'x86_64');
    assert.equal(await inspection.text('poke'), '<optimized out>');
  });
});

describe('errno', () => {
  afterEach(closeTargets);

  const source = `
    #include <errno.h>
    #include <pthread.h>
    static volatile int isSet;
    static void *work(void *unused) { while (!isSet); errno = 34; return *(void *volatile *)8; }
    int main(void) { pthread_t thread; pthread_create(&thread, 0, work, 0); errno = 2; for (isSet = 1;;); }`;

  it("is found in musl's layout for a CPU whose storage is above the thread pointer", async () => {
    const descriptor = `
      struct thread { struct thread *self, *prev, *next; long sysinfo; int tid, errno_val; void *rest[8], *list, *more[11]; } it;
      void _start(void) {
        it.self = it.prev = it.next = &it, it.tid = 900, it.errno_val = 34, it.list = &it.list;
        __asm__ volatile("mv tp, %0" : : "r"(&it + 1));
        *(volatile int *)8 = 1;
      }`;
    const flags = ['-g', '-static', '-nostdlib', '-Wl,--no-relax', scratchFile('thread.c', descriptor)];
    const { inspection } = await crashed(compile('riscv64-linux-gnu-gcc', flags), 'riscv64');
    assert.equal(await inspection.text('errno'), '34');
  });

  for (const command of ['musl-gcc', 'musl-gcc -static', 'musl-gcc -static -s', 'gcc', 'gcc -static']) {
    it(`is each thread's own, with ${command}`, async () => {
      const [compiler, ...flags] = command.split(' ');
      const program = compile(compiler, ['-g', '-pthread', ...flags, scratchFile('errno.c', source)]);
      const { target } = await crashed(program, 'x86_64');
      const texts = await Promise.all(target.threads().map((thread) => new Inspection(target, thread).text('errno')));
      assert.deepEqual(texts.sort(), ['2', '34']);
    });
  }
});
