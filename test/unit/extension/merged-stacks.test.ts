import assert from 'node:assert/strict';
import { mergeStacks } from '../../../src/webviews/overview/merged-stacks';

/** `path` is outermost first. A number stands for that many frames that are not listed. */
function group(ids, path) {
  const names = path.split(' ').flatMap((word) => (Number(word) ? Array(Number(word)).fill('') : word));
  const frames = names.reverse().map((name, index) => ({ index, function: name, address: '0x1', kind: 'ordinary' }));
  return {
    threads: ids.map((id) => ({ id })),
    stack: { frames: frames.filter((f) => f.function), depth: names.length },
  };
}

const outline = ({ count, calls, ending, branches }) => [
  `${count}: ${calls.map(({ visits }) => visits[0].frame.function).join(' ')} [${ending.map(({ id }) => id)}]`,
  ...branches.map(outline),
];

describe('the merged stacks', () => {
  it('part where the threads do, with the first group and then the largest first', () => {
    const tree = mergeStacks([
      group([1], 'start work crash'),
      group([2], 'main'),
      group([3], 'start work read'),
      group([4, 5], 'start work lock futex'),
      group([6], 'start work'),
      group([7], ''),
    ]);
    assert.deepEqual(tree.map(outline), [
      ['5: start work [6]', ['1: crash [1]'], ['2: lock futex [4,5]'], ['1: read [3]']],
      ['1: main [2]'],
    ]);
  });

  it("make one call of a recursion at any depth, and keep each thread's own level", () => {
    const [{ calls }] = mergeStacks([group([1], 'main walk walk walk wait'), group([2], 'main walk wait')]);
    const levels = calls.map(({ visits }) => visits.map(({ frame, repeats }) => `${frame.index}×${repeats}`).join());
    assert.deepEqual(levels, ['4×1,2×1', '1×3,1×1', '0×1,0×1']);
  });

  it('join nothing across frames that are not listed', () => {
    const tree = mergeStacks([group([1], 'main walk 500 walk'), group([2], 'main walk walk')]);
    assert.deepEqual(tree.map(outline), [['2: main walk [2]', ['1: walk [1]']]]);
    assert.equal(tree[0].branches[0].calls[0].visits[0].unlisted, 500);
  });
});
