// The expressions are those of idioms.c and idioms.cpp.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { crasher, findingOf } from './trial';

const NAMED = {
  member: /`order->customer` is null/,
  handled: /`order->customer` is null/,
  copy: /`buyer` is null/,
  passes: /`who` is null/,
  loop: /`order->items\[[i2…]\]` is null/,
  global: /`current->customer` is null/,
  local_array: /`some\[i\]` is null/,
  past_end: /`values\[i\]`, where `i` is 100000000/,
  past_table: /`table\[i\]`, where `i` is 100000000/,
  unset: /`getenv\(…\)` returned null/,
  callback: /`order->payer->notify` is null/,
  literal: /^Read-only memory was written .* through `text`/,
  wild: /`order->next` is 0x(41)+40/,
  inlined: /in visits_of .* `who` is null|in inlined .* `order->customer` is null/,
};
/** What may be named, if anything is. */
const MISLEADING = {
  cast: [],
  in_union: ['either->order'],
  advanced: ['order->items[2]', 'order->items[…]'],
  chosen: ['order->items[2]'],
  jumped_on: [],
};
const ON_64_BITS = { by_value: /`span.start` is null/, library: /`order->payer->name` is null/ };
const DIVISION = { divide: /divided by zero .* `order->payer->rate` is 0/ };
const ON_X86 = { ...ON_64_BITS, ...DIVISION, wild_call: /`order->payer->notify` points to 0x4141414141414140/ };

describe('the expression that faulted', () => {
  for (const [cpu, compiler, level, others] of [
    ['x86-64', 'gcc', '-O2', ON_X86],
    ['AArch64', 'clang', '-O2', ON_64_BITS],
    ['Arm', 'gcc', '-O0', DIVISION],
  ] as const) {
    describe(`for ${cpu} with ${compiler} ${level}`, () => {
      let causeOf;
      before(() => {
        causeOf = crasher(cpu, compiler, [level, join(__dirname, 'idioms.c')]);
      });

      for (const [name, pattern] of Object.entries({ ...NAMED, ...others }))
        it(`is named in ${name}`, async () => assert.match((await causeOf(name)).summary, pattern));

      for (const [name, allowed] of Object.entries(MISLEADING)) {
        it(`is not mistaken in ${name}`, async () => {
          const expression = findingOf(await causeOf(name), 'expression')?.expression;
          assert.ok([undefined, ...allowed].includes(expression), expression);
        });
      }

      it('is traced to what the caller passed', async () => {
        const { evidence } = findingOf(await causeOf('passes'), 'expression');
        assert.ok(evidence.includes('`passes` passed `order->customer` for it.'), evidence.join('\n'));
      });
    });
  }

  it("goes through C++'s references, base classes and smart pointers", async () => {
    const causeOf = crasher('x86-64', 'g++', ['-O2', join(__dirname, 'idioms.cpp')]);
    const expected = { virtual_call: 'layer.top', in_base: 'layer->name', smart: 'layer->owned' };
    for (const [name, expression] of Object.entries(expected))
      assert.equal(findingOf(await causeOf(name), 'expression')?.expression, expression);
  });
});
