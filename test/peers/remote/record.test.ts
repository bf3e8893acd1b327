import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { mock } from 'node:test';
import { scratchFolder } from '../../support/fixtures';
import { build, launch } from './support';

/** Of the stack, whose other megabytes nothing touches. */
const STACK_WINDOW = 64 << 10;

/** All registers, and a digest of each writable region. */
function snapshot(debuggee, regions = debuggee.target.regions().filter(({ writable }) => writable)) {
  const sp = debuggee.register('sp');
  const digests = regions.map(({ start, end }) => {
    const from = start <= sp && sp < end ? end - BigInt(STACK_WINDOW) : start;
    const bytes = debuggee.target.memory.read(from, Number(end - from));
    return `${from.toString(16)} ${bytes.length} ${createHash('sha1').update(bytes).digest('hex')}`;
  });
  return { registers: debuggee.allRegisters(), regions, digests };
}

/** Records from one `mark` to the next, with a snapshot now and then, and meets each again in both directions. */
async function checkRewinding(debuggee, interval) {
  await debuggee.runTo('mark');
  debuggee.target.history.start();
  const snapshots = new Map();
  let steps = 0;
  do {
    if (steps % interval === 0) snapshots.set(steps, snapshot(debuggee));
    const stop = await debuggee.resume('step');
    assert.equal(stop.reason, 'step', stop.description);
    steps++;
  } while (debuggee.pc !== debuggee.symbol('mark').address);
  snapshots.set(steps, snapshot(debuggee));
  assert.notDeepEqual(snapshots.get(0).digests, snapshots.get(steps).digests);

  const compare = (at) => {
    const taken = snapshots.get(at);
    if (taken) assert.deepEqual(snapshot(debuggee, taken.regions), taken, `after ${at} instructions`);
  };
  for (let at = steps - 1; at >= 0; compare(at--)) assert.equal((await debuggee.rewind('step')).reason, 'step');
  assert.equal((await debuggee.rewind('step')).reason, 'historyStart');
  for (let at = 1; at <= steps; compare(at++)) assert.equal((await debuggee.resume('step')).reason, 'step');
  assert.deepEqual(debuggee.reporter.warnings, []);
}

/** Records at a run, which is emulated, and follows that history beside a twin that QEMU steps. */
async function checkAgainstTwin(program, work, settings) {
  const open = () => launch(program, { args: [work], ...settings });
  const [recorded, twin] = [await open(), await open()];
  for (const debuggee of [recorded, twin]) await debuggee.runTo('mark');
  // The two differ in their random bytes and thread ids.
  for (const { start, end } of snapshot(twin).regions) {
    const from = end - start > STACK_WINDOW * 16 ? end - BigInt(STACK_WINDOW) : start;
    recorded.target.memory.write(from, twin.target.memory.read(from, Number(end - from)));
  }
  for (const { name, group, parts } of twin.registers.description.registers) {
    if (!parts && group !== 'Other' && typeof twin.register(name) === 'bigint')
      recorded.setRegister(name, twin.register(name));
  }
  const start = snapshot(twin);
  recorded.target.history.start();
  await recorded.runTo('mark');
  const end = snapshot(recorded);
  await recorded.rewind();
  assert.deepEqual(snapshot(recorded, start.regions), start);
  const general = ({ registers }) =>
    registers.description.registers
      .filter(({ group }) => group === 'General')
      .map((raw) => [...registers.read(raw)])
      .join();
  for (let steps = 0; steps === 0 || twin.pc !== twin.symbol('mark').address; steps++) {
    for (const debuggee of [recorded, twin]) await debuggee.resume('step');
    assert.equal(general(recorded), general(twin));
    if (steps % 17 === 0) assert.deepEqual(recorded.allRegisters(), twin.allRegisters());
  }
  assert.deepEqual(snapshot(twin), end);
}

const common = ['-O1', '-fno-builtin', '-w', '-static', '-Wl,-z,norelro', '-lm'];
const PROGRAMS = {
  AArch64: () => build('aarch64', 'rewind.c', '-march=armv8-a+sve', '-mno-outline-atomics', ...common),
  Thumb: () => build('arm', 'rewind.c', ...common),
  Arm: () => build('arm', 'rewind.c', '-marm', ...common),
};

async function recording(work, cpu = 'AArch64') {
  const debuggee = await launch(PROGRAMS[cpu](), { args: [work] });
  await debuggee.runTo(work);
  debuggee.target.history.start();
  return debuggee;
}

describe('recorded history', () => {
  const cases = [
    ...['AArch64', 'Thumb'].flatMap((cpu) =>
      ['strings', 'printing', 'allocating', 'calling', 'atomics'].map((work) => [cpu, work]),
    ),
    ['Arm', 'atomics'],
    ['AArch64', 'vectors', { vectorLength: 384 }],
    ['AArch64', 'strings', { cpu: 'a64fx' }],
    ['AArch64', 'strings', { cpu: 'cortex-a53' }],
  ];
  for (const [cpu, work, settings] of cases) {
    it(`matches snapshots of ${work} on ${cpu} ${JSON.stringify(settings) ?? ''}`, async () => {
      const interval = ['atomics', 'vectors'].includes(work) ? 13 : 401;
      await checkRewinding(await launch(PROGRAMS[cpu](), { args: [work], ...settings }), interval);
    });
  }

  for (const [cpu, work, settings] of [
    ['AArch64', 'printing'],
    ['AArch64', 'vectors'],
    ['Thumb', 'printing'],
    ['Arm', 'allocating'],
    ['AArch64', 'vectors', { vectorLength: 2048 }],
    ['AArch64', 'computing', { cpu: 'cortex-a53' }],
    ['Thumb', 'computing'],
    ['Arm', 'computing', { cpu: 'cortex-a9' }],
  ]) {
    it(`is the same for ${work} on ${cpu} ${JSON.stringify(settings) ?? ''} when it is recorded at a run`, () =>
      checkAgainstTwin(PROGRAMS[cpu](), work, settings));
  }

  const bare = ['-O2', '-nostdlib', '-static', '-ffreestanding', '-mbig-endian'];
  const BIG_ENDIAN = {
    'Thumb with little-endian code (BE8)': ['arm', '-mthumb', '-mbe8'],
    'Thumb with big-endian code (BE32)': ['arm', '-mthumb', '-mbe32'],
    'Arm with big-endian code (BE32)': ['arm', '-marm', '-mbe32'],
    'AArch64 with SVE': ['aarch64', '-O3', '-march=armv8-a+sve'],
  };
  for (const [name, [cpu, ...flags]] of Object.entries(BIG_ENDIAN)) {
    it(`matches snapshots of big-endian ${name}`, async () => {
      const debuggee = await launch(build(cpu, 'bare.c', ...bare, ...flags));
      await checkRewinding(debuggee, 37);
      assert.equal(debuggee.variable('counter'), 4);
    });
  }

  it('runs back to the last write of a variable, and to a read of another', async () => {
    const debuggee = await recording('counting');
    await debuggee.runTo('mark');
    const watchpoint = debuggee.watch('counter', 'write');
    assert.deepEqual(await debuggee.rewind(), { reason: 'watchpoint', threadId: debuggee.threadId, watchpoint });
    assert.equal(debuggee.variable('counter'), 20);
    debuggee.watch('limit', 'read');
    const values = [];
    while ((await debuggee.rewind()).reason === 'watchpoint') values.push(debuggee.variable('counter'));
    assert.deepEqual(values, [20, 10, 0]);
    debuggee.watch('counter', 'write');
    assert.equal((await debuggee.resume()).reason, 'watchpoint');
    assert.equal(debuggee.variable('counter'), 10);
  });

  it('replays without printing twice, and runs on into new history', async () => {
    const debuggee = await recording('printing', 'Thumb');
    await debuggee.runTo('mark');
    assert.equal((await debuggee.rewind()).reason, 'historyStart');
    assert.deepEqual(await debuggee.resume(), { reason: 'exit', exitCode: 0 });
    assert.equal(debuggee.output, 'sine 42 0.644\n');
  });

  it('takes another course after an edit in the past', async () => {
    const debuggee = await recording('counting');
    await debuggee.runTo('mark');
    debuggee.watch('counter', 'write');
    await debuggee.rewind();
    await debuggee.rewind();
    debuggee.target.setWatchpoints([]);
    debuggee.setVariable('limit', 5);
    await debuggee.runTo('mark');
    assert.equal(debuggee.variable('counter'), 50);
    await debuggee.rewind();
    assert.deepEqual([debuggee.variable('counter'), debuggee.variable('limit')], [0, 3]);
    assert.deepEqual(await debuggee.resume(), { reason: 'exit', exitCode: 50 });
  });

  it('refuses an edit before memory was unmapped', async () => {
    const debuggee = await recording('allocating');
    await debuggee.runTo('mark');
    await debuggee.rewind();
    assert.throws(() => debuggee.setVariable('limit', 5), /has since unmapped/);
    assert.deepEqual(await debuggee.resume(), { reason: 'exit', exitCode: 0 });
  });

  it('never steps back into an aside', async () => {
    const debuggee = await recording('strings');
    const start = snapshot(debuggee);
    await debuggee.resume('step');
    const [pc, lr] = [debuggee.pc, debuggee.register('lr')];
    debuggee.target.history.beginEdit();
    debuggee.setRegister('lr', debuggee.symbol('mark').address);
    debuggee.setRegister('pc', debuggee.symbol('counting').address);
    await debuggee.runTo('mark');
    debuggee.setRegister('lr', lr);
    debuggee.setRegister('pc', pc);
    debuggee.target.history.endEdit();
    await debuggee.rewind('step');
    assert.deepEqual(snapshot(debuggee), start);
    await debuggee.resume('step');
    assert.deepEqual([debuggee.pc, debuggee.variable('counter')], [pc, 30]);
  });

  it('stops before a system call that it does not know, and ends if told to go on', async () => {
    const debuggee = await recording('obscure');
    const stop = await debuggee.resume();
    assert.match(stop.description, /does not know what system call 92 at 0x\w+ changes/);
    await debuggee.rewind();
    assert.equal(debuggee.variable('counter'), 0);
    assert.deepEqual(await debuggee.resume(), stop);
    await debuggee.runTo('mark');
    assert.deepEqual([debuggee.variable('counter'), debuggee.target.history.active], [2, false]);
    assert.match(debuggee.reporter.warnings.join(), /Recording has ended/);
  });

  it('goes back from a fault, and comes to it again', async () => {
    const debuggee = await recording('faulting', 'Thumb');
    assert.equal((await debuggee.resume()).signal.name, 'SIGSEGV');
    const { pc } = debuggee;
    await debuggee.rewind('step');
    assert.notEqual(debuggee.pc, pc);
    assert.equal((await debuggee.resume()).signal.name, 'SIGSEGV');
    await debuggee.rewind();
    debuggee.setVariable('total', debuggee.symbol('counter').address);
    assert.deepEqual(await debuggee.resume(), { reason: 'exit', exitCode: 2 });
  });

  it('leaves few floating-point instructions and indirect calls to steps', async () => {
    for (const cpu of ['AArch64', 'Thumb']) {
      const debuggee = await recording('computing', cpu);
      const steps = mock.method(debuggee.target.remote, 'stepSaving').mock;
      await debuggee.runTo('mark');
      let instructions = 0;
      while ((await debuggee.rewind('step')).reason === 'step') instructions++;
      assert.ok(steps.callCount() < instructions / 12, `${steps.callCount()} steps for ${instructions} on ${cpu}`);
    }
  });

  it('records the same when no second QEMU can be started', async () => {
    const debuggee = await recording('vectors');
    const { PATH } = process.env;
    process.env.PATH = scratchFolder();
    await debuggee.runTo('mark').finally(() => (process.env.PATH = PATH));
    assert.equal(Buffer.from(debuggee.target.memory.read(debuggee.symbol('xs').address, 160)).readFloatLE(4 * 36), 36);
  });

  it('stops a run at a vector store that is watched, and at a breakpoint among vector instructions', async () => {
    const debuggee = await recording('computing');
    const { address } = debuggee.symbol('results');
    const isSet = (index) => debuggee.target.memory.read(address + BigInt(4 * index), 4).some(Boolean);
    debuggee.target.setWatchpoints([{ address: address + 4n * 7n, size: 4, access: 'write' }]);
    assert.deepEqual([(await debuggee.resume()).reason, isSet(7), isSet(8)], ['watchpoint', true, false]);
    const { pc } = debuggee;
    debuggee.target.setBreakpoints(new Set([pc]));
    assert.deepEqual([(await debuggee.resume()).reason, debuggee.pc], ['breakpoint', pc]);
    assert.deepEqual([isSet(8), isSet(9)], [true, false]);
  });

  for (const cpu of ['AArch64', 'Thumb']) {
    it(`faults at the first load from a protected page on ${cpu}`, async () => {
      const debuggee = await recording('guarding', cpu);
      assert.deepEqual([(await debuggee.resume()).signal.name, debuggee.variable('counter')], ['SIGSEGV', 64]);
    });
  }

  it('reports an illegal vector instruction', async () => {
    const debuggee = await recording('misbehaving');
    assert.equal((await debuggee.resume()).signal.name, 'SIGILL');
    assert.equal(Buffer.from(debuggee.target.memory.read(debuggee.pc, 4)).readUInt32LE(), 0x1ea02800);
  });

  it('runs code that was changed through another mapping', async () => {
    const debuggee = await recording('patching');
    await debuggee.runTo('mark');
    assert.equal(debuggee.variable('counter'), 1 + 2 + 3 + 4 + 5);
  });

  for (const cpu of ['AArch64', 'Thumb']) {
    it(`starts anew in a signal handler on ${cpu}`, async () => {
      const debuggee = await recording('signalling', cpu);
      await debuggee.runTo('mark');
      assert.equal(debuggee.variable('counter'), 14);
      assert.equal((await debuggee.rewind()).reason, 'historyStart');
      assert.deepEqual([debuggee.functionName, debuggee.variable('counter')], ['on_alarm', 0]);
      assert.deepEqual(debuggee.reporter.warnings, ['History starts anew, because a signal was delivered.']);
    });
  }

  for (const job of ['spin', 'block']) {
    it(`pauses a program that ${job}s, and goes back from there`, async () => {
      const debuggee = await launch(build('arm', 'process.c', '-static', '-w'), { args: [job] });
      await debuggee.runTo('mark');
      const start = snapshot(debuggee);
      debuggee.target.history.start();
      setTimeout(() => debuggee.target.interrupt(), 500);
      assert.equal((await debuggee.resume()).reason, 'interrupt');
      assert.equal((await debuggee.rewind()).reason, 'historyStart');
      assert.deepEqual(snapshot(debuggee), start);
    });
  }

  it('forgets the oldest instructions at its cap', async () => {
    const debuggee = await launch(PROGRAMS.AArch64(), { args: ['printing'] });
    await debuggee.runTo('printing');
    debuggee.target.capacity = 50_000;
    debuggee.target.history.start();
    const trail = [];
    for (let count = 0; count < 500; count++, await debuggee.resume('step')) trail.push(debuggee.pc);
    while ((await debuggee.rewind('step')).reason === 'step') assert.equal(debuggee.pc, trail.pop());
    assert.ok(trail.length > 350 && trail.length < 450, `${trail.length} forgotten`);
  });
});
