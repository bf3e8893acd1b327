// A slice of scripts/expression-rates.ts. What may be named comes from the generator, which wrote the source.
import assert from 'node:assert/strict';
import { trial } from './trial';

const BUILDS = [
  ['x86-64', 'gcc', '-O2', 0.75],
  ['x86-64', 'clang', '-O0', 0.9],
  ['AArch64', 'gcc', '-O0', 0.9],
  ['AArch64', 'clang', '-O2', 0.75],
  ['Arm', 'gcc', '-O2', 0.6],
] as const;

describe('the expression of a generated crash', () => {
  for (const [seed, [cpu, compiler, level, rate]] of BUILDS.entries()) {
    it(`is never wrong and mostly named, for ${cpu} with ${compiler} ${level}`, async () => {
      const results = await trial({ cpu, compiler, level, seed, count: 12 });
      const having = (wanted) => results.filter(({ outcome }) => outcome === wanted);
      assert.deepEqual(having('wrong'), []);
      assert.ok(having('right').length >= rate * results.length, `${having('unnamed').length} are not named`);
    });
  }
});
