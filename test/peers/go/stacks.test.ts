// The peer is the traceback that the runtime prints as it dies.
import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { buildReport } from '../../../adapter/report/build-report';
import { isOwnFrame } from '../../../adapter/threads/own-frames';
import { startSession } from '../../support/dap-session';
import { goCrash, goProgram, goroutinesOf, goSource, withSession } from '../../support/go';
import { Inspection } from '../../support/inspection';
import { marksOf } from '../../support/marks';
import { freePort, host, start, until } from '../remote/support';

const place = (name, path, line) => `${name} ${basename(path)}:${line}`;

/** Each goroutine's state and frames, by its name. */
function printedGoroutines(printed) {
  const goroutines = new Map();
  for (const block of printed.split('\n\n')) {
    const [, number, state, body] = /^goroutine ([1-9]\d*).*? \[([^\],]+).*?\]:\n([^]*)/m.exec(block) ?? [];
    const calls = [...(body ?? '').matchAll(/^(?!created by )(\S+)\(.*\)\n\t(\S+):(\d+)/gm)];
    const frames = calls.map(([, name, path, line]) => place(name === 'panic' ? 'runtime.gopanic' : name, path, line));
    if (frames.length > 0) goroutines.set(`Goroutine ${number}`, { state, frames });
  }
  return goroutines;
}

/** The runtime prints itself from within, so what it was doing then is not what the core shows. */
const isPrinting = (frame) => /^runtime\.(systemstack_switch|fatalthrow|fatalpanic) /.test(frame);

const BUILDS = [
  ['x86_64', 'optimised'],
  ['x86_64', 'stripped'],
  ['x86_64', 'stripped PIE'],
  ['aarch64', 'optimised'],
  ['aarch64', 'stripped'],
];

describe('the stacks of Go programs', () => {
  const line = marksOf(goSource('shop'));

  for (const [cpu, kind] of BUILDS) {
    for (const how of ['inlined', 'parked']) {
      it(`are those that the runtime prints: ${cpu}, ${kind}, ${how}`, () => {
        const { launch, printed } = goCrash('shop', cpu, kind, how);
        return withSession(launch, (session, reporter) => {
          const expected = printedGoroutines(printed);
          // A helper of the runtime's that has yet to park may move while the others are printed.
          const settled = [...expected].filter(([name, { state }]) => name === 'Goroutine 1' || !/^run/.test(state));
          assert.ok(settled.length >= (how === 'parked' ? 4 : 1), printed);
          for (const [name, { state, frames }] of settled) {
            const thread = goroutinesOf(session).find((each) => each.name === name);
            assert.equal(thread?.state, state, name);
            const stack = session.stacks.of(thread.id);
            const ours = stack.frames().map(({ name, position }) => place(name, position?.path ?? '', position?.line));
            const theirs = frames.filter((frame) => !isPrinting(frame));
            assert.deepEqual(ours.slice(-theirs.length), theirs);
            assert.deepEqual(
              [stack.end, stack.frames().some(({ isGuess }) => isGuess)],
              [{ reason: 'outermost' }, false],
            );
          }
          assert.deepEqual(reporter.warnings, []);
        });
      });
    }
  }

  for (const cpu of ['x86_64', 'aarch64']) {
    const ownFrames = (launch) =>
      withSession(launch, ({ stacks, target }) =>
        stacks
          .of(target.faultingThread.id)
          .frames()
          .filter(isOwnFrame)
          .map(({ name, position }) => `${name}:${position?.line}`),
      );

    it(`have the line of a fault in a function's first instruction, and of a nil call: ${cpu}`, async () => {
      const [first, second] = await ownFrames(goCrash('shop', cpu, 'optimised', 'nil').launch);
      assert.deepEqual([first, second.split(':')[0]], [`main.count:${line('first')}`, 'main.main']);
      assert.deepEqual(await ownFrames(goCrash('shop', cpu, 'optimised', 'nil-func').launch), [
        `main.main:${line('nil-func')}`,
      ]);
    });

    it(`go through C and back: ${cpu}`, async () => {
      const { launch } = goCrash('bridge', cpu, 'optimised', '2');
      const names = (await ownFrames(launch)).map((frame) => frame.split(':')[0]);
      assert.deepEqual(names, ['poke', 'relay', 'main.descend', 'relay', 'main.descend', 'relay', 'main.main']);
      await withSession(launch, async ({ target }) => {
        const inspection = new Inspection(target);
        const levels = inspection.frames.flatMap(({ name }, level) => (name === 'relay' ? level : []));
        const scaled = await Promise.all(levels.map((level) => inspection.text('scaled', level)));
        assert.deepEqual(scaled, ['0', '100', '200']);
        assert.match(await inspection.text('target', 'poke'), /^(0x0|<not saved>)$/);
      });
    });
  }

  it('reach the editor as threads, which open on their own code', async () => {
    const session = await startSession(goCrash('shop', 'x86_64', 'unoptimised', 'parked').launch);
    const { threads } = await session.request('threads');
    assert.match(threads[0].name, /^Goroutine 1: running/);
    session.threadId = threads.find(({ name }) => name.endsWith('in main.await')).id;
    assert.ok(threads.some(({ name }) => /^Goroutine \d+: chan receive in main.await$/.test(name)));
    const opened = (await session.frames()).find(({ presentationHint }) => presentationHint !== 'subtle');
    assert.equal(opened.name, 'main.await');
    assert.equal(await session.valueOf('lane', 'main.await'), '63');
    assert.equal(await session.valueOf('orders', 'main.await'), 'size=0/0 (a receiver waits) {}');
  });

  it('are listed in a live target, where a parked one cannot be stepped', async () => {
    // Not under QEMU's user mode, which loses the session when two of Go's threads stop at once.
    const program = goProgram('shop', host, 'unoptimised');
    const remote = `127.0.0.1:${await freePort()}`;
    const server = start('gdbserver', ['--once', remote, program, 'parked']);
    await until(() => server.printed.includes('Listening'));
    const session = await startSession({ request: 'attach', remote, program });
    await session.breakIn('main.release');
    assert.match(await session.run('continue'), /^main\.release:/);
    const { threads } = await session.request('threads');
    const parked = threads.find(({ name }) => name.endsWith('in main.await'));
    assert.ok((await session.frames(parked.id)).some(({ name }) => name === 'main.await'));
    await assert.rejects(session.request('next', { threadId: parked.id }), /Goroutine \d+ is not running/);
    await session.breakIn('runtime.fatal');
    assert.match(await session.run('continue', { threadId: parked.id }), /^runtime\.fatal:/);
    await session.request('disconnect', { terminateDebuggee: true });
  });
});

describe('the last words of Go programs', () => {
  const CASES = {
    index: ['main.values', 'runtime error: index out of range [42] with length 3'],
    inlined: [
      'main.weigh',
      'runtime error: invalid memory address or nil pointer dereference [SIGSEGV at address 0x10]',
    ],
    fatal: ['main.release', 'sync: unlock of unlocked mutex'],
    text: ['main.raise', 'out of ink'],
    number: ['main.raise', 'main.Colour(7)'],
    wrapped: ['main.raise', 'no stock: file does not exist'],
    custom: ['main.raise', 'refused'],
    twice: ['main.raise', 'second, during the panic: first'],
    divide: ['main.divide', 'runtime error: integer divide by zero'],
    assertion: ['main.main', 'interface conversion: interface {} is string, not int'],
    'nil-map': ['main.main', 'assignment to entry in nil map'],
    overflow: ['main.descend', 'stack overflow'],
    spinning: ['main.raise', 'gave up'],
    deadlock: [undefined, 'all goroutines are asleep - deadlock!'],
  };
  const runs = [
    ...Object.keys(CASES).map((how) => ['x86_64', 'stripped', how]),
    ...['inlined', 'fatal', 'overflow'].map((how) => ['aarch64', 'optimised', how]),
  ];

  for (const [cpu, kind, how] of runs) {
    it(`are in the report: ${cpu}, ${kind}, ${how}`, () =>
      withSession(goCrash('shop', cpu, kind, how).launch, async ({ target, sources }, reporter) => {
        const { cause, faultingThread } = await buildReport(target, sources, reporter);
        const blamed = faultingThread.stack.frames.find(({ index }) => index === cause.frame)?.function;
        assert.deepEqual([blamed, cause.message], CASES[how], cause.summary);
      }));
  }
});
