import assert from 'node:assert/strict';
import { openDump } from './cores';
import { coreBytes } from './fixtures';

/** A core of AArch64's `faults`, as if a launcher had given it a rank of one digit. It ran with no environment. */
export function coreOfRank(name, rank) {
  const core = coreBytes(name);
  const { auxiliaryVector } = openDump(core).dump.process;
  // On the stack, "2, path, argument, 0, 0" becomes "1, argument, 0, path, 0", and the path's text the variable.
  const start = core.lastIndexOf(auxiliaryVector.subarray(0, 32)) - 5 * 8;
  const [count, path, argument] = [0, 8, 16].map((offset) => core.readBigUInt64LE(start + offset));
  assert.equal(count, 2n);
  [1n, argument, 0n, path].forEach((word, index) => core.writeBigUInt64LE(word, start + 8 * index));
  core.write(`PMI_RANK=${rank}\0`, core.indexOf('/app/faults\0', start));
  return core;
}

/** The files of a job of six ranks. Rank 2 failed an assertion, the others called a null pointer, and one core is empty. */
export function jobFiles() {
  const cores = [0, 1, 2, 3, 4, 5].map((rank) => [
    `job/core.${900 - rank}`,
    coreOfRank(rank === 2 ? 'aarch64-abort' : 'aarch64-nullcall', rank),
  ]);
  return { ...Object.fromEntries(cores), 'job/core.7': '' };
}
