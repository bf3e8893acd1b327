import assert from 'node:assert/strict';
import { cyclesAmong } from '../../../adapter/threads/waits/cycles';
import { Random } from '../../fuzz/random';

describe('cycles of waits', () => {
  it('hold just the threads that come back to themselves by following owners', () => {
    for (let index = 0; index < 300; index++) {
      const random = new Random(1, index);
      const length = 1 + random.below(12);
      const waits = Array.from({ length }, (_, at) => ({
        thread: at + 1,
        kind: 'mutex',
        owner: random.below(length + 2) || undefined,
        isTimed: random.oneIn(8),
      }));
      const returns = (start) => {
        let wait = start;
        for (let step = 0; step < length && wait && !wait.isTimed; step++) {
          wait = waits[wait.owner - 1];
          if (wait === start) return true;
        }
        return false;
      };
      assert.deepEqual(
        cyclesAmong(waits)
          .flat()
          .sort((a, b) => a.thread - b.thread),
        waits.filter(returns),
      );
    }
  });

  it('are found with a bounded number of looks at each thread, however long', () => {
    let looks = 0;
    const length = 50_000;
    const waits = Array.from({ length }, (_, at) => ({
      thread: at + 1,
      kind: 'mutex',
      get owner() {
        looks++;
        return ((at + 1) % length) + 1;
      },
    }));
    assert.equal(cyclesAmong(waits)[0].length, length);
    assert.ok(looks < 4 * length);
  });
});
