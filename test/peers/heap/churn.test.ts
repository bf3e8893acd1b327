// The heap reader against a seeded program that records its own mallocs and frees.
import assert from 'node:assert/strict';
import { Allocator } from '../../../adapter/heap/allocator';
import { FreedBlocks } from '../../../adapter/heap/freed-blocks';
import { Heap } from '../../../adapter/heap/heap';
import { fixture } from '../../support/fixtures';
import { withDump } from '../../support/stacks';
import { recorder } from '../support/recorded-crash';

const source = fixture('programs/churn.c');
const noProgress = async () => {};

function compare({ launch, lines }) {
  return withDump(launch, async ({ dump }) => {
    const allocator = Allocator.of(dump);
    const [heap, freed] = [await Heap.read(allocator, noProgress), new FreedBlocks(allocator, Infinity)];
    assert.deepEqual(
      heap.arenas.flatMap(({ problem }) => problem ?? []),
      [],
    );
    const lists = new Set();
    for (const [state, start, length] of lines) {
      const [address, size] = [BigInt(start), BigInt(length)];
      for (const inside of [address, address + size - 1n]) {
        const [block, listed] = [heap.blockAt(inside), freed.at(inside)];
        if (state === 'L') {
          assert.deepEqual([block?.address, block?.size, block?.state], [address, size, 'in use']);
          assert.equal(listed ?? freed.at(address + size), undefined);
          lists.add(block.isMapped ? 'mapped' : 'in use');
        } else if (size > 128 << 10 || !block)
          assert.ok(!block || block.state === 'free', `${start} is unmapped or free`);
        else {
          assert.equal(block.state, 'free', start);
          if (block.list !== 'top') assert.deepEqual(listed, block);
          lists.add(block.list);
        }
      }
    }
    return { lists, arenas: heap.arenas.length };
  });
}

describe("glibc's heap", () => {
  for (const build of [
    {},
    { flags: ['-static'] },
    { cpu: 'aarch64' },
    { cpu: 'arm' },
    { cpu: 'i386' },
    { cpu: 's390x' },
  ]) {
    it(`has the blocks that the program recorded, in ${JSON.stringify(build)}`, async () => {
      const { lists, arenas } = await compare(recorder(source, build)(1, 3000, 4));
      assert.equal(arenas, 3);
      for (const list of ['in use', 'mapped', 'tcache', 'fastbin', 'bin']) assert.ok(lists.has(list), list);
    });
  }

  it('has them for other seeds and numbers of threads', async () => {
    const record = recorder(source, {});
    for (let seed = 2; seed < 2 + Number(process.env.CORESCOPE_SEEDS ?? 4); seed++)
      await compare(record(seed, 50 + ((seed * 7919) % 2000), 1 + (seed % 5)));
  });

  it('is read in proportion to its size', async () => {
    const record = recorder(source, {});
    const cost = (blocks) =>
      withDump(record(1, blocks, 2).launch, async ({ dump }) => {
        const read = dump.memory.read.bind(dump.memory);
        let reads = 0;
        dump.memory.read = (address, length) => (reads++, read(address, length));
        await Heap.read(Allocator.of(dump), noProgress);
        return reads;
      });
    const [small, large] = [await cost(6000), await cost(60_000)];
    assert.ok(large > 2 * small && large < 11 * small, `${small} reads, and then ${large}`);
  });

  it('is not found under musl', async () => {
    const musl = recorder(fixture('programs/hangs.c'), { compiler: 'musl-gcc', flags: ['-static'] })();
    await withDump(musl.launch, ({ dump }) => assert.equal(Allocator.of(dump), undefined));
  });
});
