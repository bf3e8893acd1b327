// Expected values are those of test/fixtures/rtos/firmware.c.
import assert from 'node:assert/strict';
import { lazy } from '../../../adapter/base/lazy';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { readUnsigned } from '../../../adapter/binary/memory';
import { buildReport } from '../../../adapter/report/build-report';
import { titleOf } from '../../../adapter/threads/runtime';
import { ThreadStacks } from '../../../adapter/threads/thread-stacks';
import { freeRtosContexts } from '../../../adapter/unwind/tasks';
import { evaluate } from '../../../adapter/values/evaluate';
import { withWords } from '../../support/changed-memory';
import { RTOS_DUMPS, rtosLaunch, withDump } from '../../support/rtos';

const FREERTOS_TITLES = [
  'boss: running, priority 4',
  'idle: ready, priority 0',
  'late: suspended, priority 2',
  'mixer: blocked, priority 1',
  'reader: blocked, priority 3',
  'sleeper: blocked, priority 2',
  'twin: ready, priority 4',
];
const TITLES = {
  'freertos-arm': FREERTOS_TITLES,
  'freertos-riscv32': FREERTOS_TITLES,
  'zephyr-arm': [
    'boss: running, priority -4',
    'idle: ready, priority 0',
    'inner: suspended, priority -2',
    'pool[0]: sleeping, priority -2',
    'pool[2]: sleeping, priority -1',
    'queue.thread: pending, priority -3',
    'twin_thread: ready, priority -4',
  ],
  'zephyr-riscv32': [
    'boss: running, priority -4',
    'idle: ready, priority 0',
    'late: suspended, priority -2',
    'mixer: sleeping, priority -1',
    'reader: pending, priority -3',
    'sleeper: sleeping, priority -2',
    'twin: ready, priority -4',
  ],
};

const opened = (name, use) => withDump(rtosLaunch(name), use);
const addressOf = async (debuggee, text) => (await evaluate(text, { debuggee })).value.address;
const titlesOf = (stacks) => stacks.threads().map(titleOf).sort();

function changed(target, changes) {
  const reporter = new CollectingReporter();
  const dump = withWords(target, changes);
  return { dump, reporter, stacks: new ThreadStacks(dump, reporter) };
}

describe("an RTOS's tasks in a bare-metal dump", () => {
  for (const name of RTOS_DUMPS) {
    it(`have names, states, priorities, variables and stack use in ${name}`, () =>
      opened(name, async ({ stacks, target }, reporter) => {
        assert.deepEqual(titlesOf(stacks), TITLES[name]);
        const frames = stacks.threads().flatMap(({ id }) => stacks.of(id).frames());
        const valueIn = async (where, text) =>
          (await evaluate(text, { debuggee: target, frame: frames.find(({ name }) => name === where) })).text();
        assert.deepEqual([await valueIn('nap', 'kept'), await valueIn('mixer', 'gain')], ['42', '3']);
        for (const thread of stacks.threads()) {
          const { size, used, mostUsed, neverUsed } = thread.stackUse();
          assert.deepEqual([size, mostUsed + neverUsed], [512, 512]);
          assert.ok(used <= mostUsed && mostUsed < 256, `${thread.name} used ${used} and ${mostUsed}`);
        }
        assert.deepEqual(reporter.warnings, []);
      }));

    it(`have an overrun diagnosed by the last word of a stack in ${name}`, () =>
      opened(name, async ({ target, sources }) => {
        const findingsIn = async ({ dump, reporter }) => (await buildReport(dump, sources, reporter)).cause.findings;
        assert.equal(await findingsIn(changed(target, [])), undefined);
        const damaged = changed(target, [[await addressOf(target, 'twin_stack'), 7n]]);
        const [finding, ...others] = await findingsIn(damaged);
        assert.match(finding.summary, /^The task `twin(_thread)?` overran its stack of 512 bytes\.$/);
        assert.deepEqual([finding.kind, others], ['stack-overrun', []]);
        assert.equal(titlesOf(damaged.stacks).filter((title) => title.includes('ready, stack overrun')).length, 1);
      }));
  }

  for (const name of ['freertos-arm', 'freertos-riscv32']) {
    it(`have stacks that end at their functions in ${name}`, () =>
      opened(name, ({ stacks }) => {
        const outermost = stacks.threads().map(({ id, name }) => {
          const stack = stacks.of(id);
          return `${name} ${stack.frames().at(-1).name} ${stack.end.reason}`;
        });
        const functions = {
          boss: 'boss',
          idle: 'twin',
          late: 'unstarted',
          mixer: 'mixer',
          reader: 'reader',
          sleeper: 'sleeper',
          twin: 'twin',
        };
        assert.deepEqual(
          outermost.sort(),
          Object.entries(functions).map((pair) => `${pair.join(' ')} outermost`),
        );
      }));
  }

  const damages = [
    ['freertos-arm', 'blocks[2].xStateListItem.pxNext', 0x1234n, /xDelayedTaskList1 is damaged at 0x/],
    ['freertos-arm', 'blocks[2].xStateListItem.pxNext', 'blocks[4].xStateListItem', /xDelayedTaskList1 is damaged/],
    ['freertos-riscv32', 'pxCurrentTCB', 'queue', /pxCurrentTCB is 0x\w+, which is not a task/],
    ['zephyr-riscv32', 'twin_thread.next_thread', 'z_idle_threads', /_kernel.threads is damaged/],
    ['zephyr-riscv32', 'twin_thread.next_thread', 'spare', /_kernel.threads is damaged/],
  ];
  for (const [name, place, value, reason] of damages) {
    it(`give way to the CPU's thread when ${place} is ${value}`, () =>
      opened(name, async ({ target }) => {
        const word = typeof value === 'bigint' ? value : await addressOf(target, value);
        const { stacks, reporter } = changed(target, [[await addressOf(target, place), word]]);
        assert.match(titlesOf(stacks).join(), /^CPU: \w+'s list of tasks is damaged$/);
        assert.equal(stacks.of(stacks.threads()[0].id).top.name, 'ready');
        assert.match(reporter.warnings.join(), reason);
      }));
  }

  it('have no frames made up from a context that is damaged', () =>
    opened('freertos-arm', async ({ target }) => {
      const top = await addressOf(target, 'blocks[2].pxTopOfStack');
      const { stacks } = changed(target, [[top, readUnsigned(target.memory, top) + 12n]]);
      const { id, state } = stacks.threads().find(({ name }) => name === 'sleeper');
      assert.deepEqual([state, stacks.of(id).frames()], ['blocked, saved registers unreadable', []]);
    }));

  it('are not listed again where the stub lists them', () =>
    opened('freertos-arm', async ({ target, stacks }) => {
      const addresses = await Promise.all([0, 1, 2, 3, 4, 5, 6].map((n) => addressOf(target, `blocks[${n}]`)));
      for (const ids of [addresses.map(Number), [1, 2, 3, 4, 5, 6, 7]]) {
        const threads = lazy(() => stacks.threads().map(({ registers }, n) => ({ id: ids[n], registers })));
        const listed = new ThreadStacks({ ...target, threads }, new CollectingReporter());
        assert.deepEqual(
          listed.threads().map(({ id }) => id),
          ids,
        );
        assert.deepEqual(titlesOf(listed), FREERTOS_TITLES);
      }
    }));
});

describe("the choice among FreeRTOS's ports", () => {
  const port = (offset, fits) => (top) =>
    fits.includes(top) ? { saved: { pc: { value: 2n }, r4: { address: top + offset } } } : undefined;

  it('is of the one that fits most tasks, also for a task that fits another', () => {
    const contexts = freeRtosContexts([port(0n, [10n, 30n]), port(4n, [10n, 20n, 40n])], [10n, 20n, 30n, 40n]);
    assert.deepEqual(
      contexts.map((context) => context?.saved.r4.address),
      [14n, 24n, undefined, 44n],
    );
  });

  it('leaves out the registers that equals disagree on', () => {
    assert.deepEqual(freeRtosContexts([port(0n, [10n]), port(4n, [10n])], [10n]), [{ saved: { pc: { value: 2n } } }]);
  });
});
