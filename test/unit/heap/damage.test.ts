// A damaged heap may cost answers, and must never give a wrong one. churn.c printed the blocks that it had.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { lazy } from '../../../adapter/base/lazy';
import { Allocator } from '../../../adapter/heap/allocator';
import { FreedBlocks } from '../../../adapter/heap/freed-blocks';
import { Heap } from '../../../adapter/heap/heap';
import { Random } from '../../fuzz/random';
import { withWords } from '../../support/changed-memory';
import { openFixture } from '../../support/cores';
import { fixture } from '../../support/fixtures';

const dump = lazy(() => openFixture('x86_64-churn').dump);
const recorded = lazy(() =>
  readFileSync(fixture('cores/x86_64-churn.txt'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(' '))
    .map(([state, address, size]) => ({ isLive: state === 'L', address: BigInt(address), size: BigInt(size) })),
);

async function read(changes = []) {
  const allocator = Allocator.of(withWords(dump(), changes));
  return { heap: await Heap.read(allocator, async () => {}), freed: new FreedBlocks(allocator, Infinity) };
}

describe('a heap', () => {
  it('has the state of every recorded block, with no file of the C library', async () => {
    const { heap, freed } = await read();
    for (const { isLive, address, size } of recorded()) {
      const block = heap.blockAt(address);
      if (isLive)
        assert.deepEqual(
          [block.address, block.size, block.state, freed.at(address)],
          [address, size, 'in use', undefined],
        );
      else assert.equal(block?.state ?? 'free', 'free');
    }
  });

  it('gives no block of an arena in which an overflow has reached a header', async () => {
    const { address, size } = recorded().find((block) => block.isLive && block.size < 1000n);
    const { heap } = await read([[address + size, 0x4141414141414141n]]);
    assert.deepEqual(
      heap.arenas.map(({ problem }) => problem),
      [`the chunk at 0x${(address + size - 8n).toString(16)} has an impossible size`, undefined],
    );
    assert.equal(heap.blockAt(address), undefined);
  });

  it('calls no block in use free, and no freed one in use, after writes through stale pointers and overflows', async () => {
    const blocks = recorded().filter(({ size }) => size < 10_000n);
    for (let index = 0; index < Number(process.env.CORESCOPE_SEEDS ?? 100); index++) {
      const random = new Random(1, index);
      const [victim, other] = [random.pick(blocks), random.pick(blocks)];
      const place = victim.isLive ? victim.address + victim.size : victim.address + BigInt(8 * random.below(2));
      const value = random.pick([
        0n,
        1n,
        0x4141414141414141n,
        other.address,
        other.address - 16n,
        BigInt(random.below(2000)),
      ]);
      const { heap, freed } = await read([[place, value]]);
      for (const { isLive, address } of blocks) {
        const states = [heap.blockAt(address)?.state, freed.at(address)?.state];
        assert.ok(
          !states.includes(isLive ? 'free' : 'in use'),
          `${states} at ${address}, after ${value} was written at ${place}`,
        );
      }
    }
  });
});
