// CPython's structures in assembled memory, sound and damaged. test/peers/python has real interpreters.
import assert from 'node:assert/strict';
import { evaluate } from '../../../adapter/values/evaluate';
import { scopesOf } from '../../../adapter/values/scopes';
import { framesIn } from '../../support/python-frames';
import { pythonHeap } from '../../support/python-heap';

const places = (heap) => framesIn(heap).contexts.map(({ frame }) => `${frame.name}:${frame.position?.line}`);

function locals(heap) {
  const [scope] = scopesOf(framesIn(heap).contexts[0]);
  return Object.fromEntries(scope.children().map((row) => [row.name, row.text().replace(/0x[\da-f]+/, '0x')]));
}

describe("CPython's frames and objects", () => {
  it('are read by the offsets that the interpreter publishes', () => {
    assert.deepEqual(places(pythonHeap()), ['pay:12', '<module>:1']);
    assert.deepEqual(locals(pythonHeap()), {
      count: '-5',
      tags: "{'kind': ['elf', 1.5, b'x', {7}, (None,)]}",
      order: '<shop.Order object at 0x>',
      held: "'é'",
      gone: '<unbound>',
    });
  });

  it("take Python's meaning in expressions", async () => {
    const [context] = framesIn(pythonHeap()).contexts;
    const expected = {
      "tags['kind'][-4]": '1.5',
      'count / 2': '-2.5',
      'count // 2': '-3',
      'not order.number < LIMIT': 'False',
    };
    for (const [text, value] of Object.entries(expected)) assert.equal((await evaluate(text, context)).text(), value);
    await assert.rejects(evaluate('LIMIT ** LIMIT ** 9', context), /too large/);
  });

  it('are not read for a later version, or a free-threaded one', () => {
    for (const fields of [{ 8: 0x031000f0 }, { 16: 1 }]) {
      const heap = pythonHeap();
      heap.put(heap.runtime, fields);
      assert.equal(framesIn(heap).problem, 'no layout');
    }
  });

  it('say where a list of frames loops', () => {
    const heap = pythonHeap();
    heap.put(heap.outer, { 8: heap.inner });
    assert.match(framesIn(heap).problem, /The list of frames loops at 0x/);
  });

  it('keep the frames around a damaged one', () => {
    const heap = pythonHeap();
    heap.put(heap.inner, { 0: heap.items });
    assert.match(places(heap).join(), /^Python frame at 0x\w+ <invalid: a code was expected.*,<module>:1$/);
  });

  const damage = [
    ['items', { 0: 0 }, 'tags', "{'kind': <freed list object at 0x>}"],
    ['items', { 8: 0xdead0000 }, 'tags', "{'kind': <invalid: it is not a Python object>}"],
    ['items', { 16: 2n ** 64n - 1n }, 'tags', "{'kind': <invalid: its size is -1>}"],
  ] as const;
  for (const [object, fields, name, text] of damage) {
    it(`show ${text}`, () => {
      const heap = pythonHeap();
      heap.put(heap[object], fields);
      assert.equal(locals(heap)[name], text);
    });
  }
});
