import assert from 'node:assert/strict';
import { join } from 'node:path';
import { projectRoot } from '../../support/fixtures';
import { compile, crash, run } from '../support/tools';

const source = join(__dirname, 'ranks.c');

function ranksOf(cores, ...options) {
  const args = [join(projectRoot, 'dist/corescope.js'), 'report', '--json', ...options, ...cores];
  const { groups } = JSON.parse(run(process.execPath, args));
  assert.equal(groups.length, 1);
  return cores.map((path) => groups[0].cores.find(({ file }) => file === path).rank);
}

describe('the rank of a core', () => {
  it("comes from the environment, never from an argument, in the kernel's cores", () => {
    const program = compile('gcc', ['-g', source]);
    const cores = [
      ['PMI_FD=6', 'PMI_SIZE=2000', 'PMI_RANK=1999', program],
      ['SLURM_PROCID=0', `LONG=${'x'.repeat(100_000)}`, 'OMPI_COMM_WORLD_RANK=7', program, 'PMI_RANK=5'],
      [program, 'PMI_RANK=5'],
      ['PMI_FD=6', program, 'PMI_RANK=5'],
    ].map((args) => crash('env', ['-i', ...args]));
    assert.deepEqual(ranksOf(cores), [1999, 7, undefined, undefined]);
  });

  for (const [cpu, triple] of [
    ['arm', 'arm-linux-gnueabihf'],
    ['s390x', 's390x-linux-gnu'],
  ]) {
    it(`is read on ${cpu}`, () => {
      const program = compile(`${triple}-gcc`, ['-g', source]);
      const sysroot = `/usr/${triple}`;
      const cores = [3, 40].map((rank) => crash(`qemu-${cpu}`, ['-L', sysroot, '-E', `PMIX_RANK=${rank}`, program]));
      assert.deepEqual(ranksOf(cores, '--sysroot', sysroot, '--program', program), [3, 40]);
    });
  }
});
