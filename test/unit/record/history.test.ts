// Recording bare.c against a stub that replays QEMU's run of it. Expected values are QEMU's, or follow from the source.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { attachRemote } from '../../../adapter/session/attach';
import { startSession } from '../../support/dap-session';
import { Debuggee } from '../../support/debuggee';
import { fixture } from '../../support/fixtures';
import { startStub } from '../../support/mock-stub';
import { lineWith } from '../../support/programs';
import { captured } from './captures';

const ARCHITECTURES = { aarch64: 'aarch64', thumb: 'arm', arm: 'arm' };
const cleanUps = [];

async function replay(name) {
  const run = captured(`run-${name}`);
  const program = fixture('recording', `${name}.elf`);
  const stub = await startStub(join(__dirname, 'replay-stub.mjs'), { run, program, architecture: ARCHITECTURES[name] });
  cleanUps.push(stub.stop);
  return { run, stub, settings: { remote: stub.remote, program } };
}

/** Stopped at the entry, with recording on. */
async function recording(name, capacity?) {
  const { run, stub, settings } = await replay(name);
  const debuggee = await new Debuggee().open(attachRemote, settings);
  cleanUps.unshift(() => debuggee.target.close());
  if (capacity) debuggee.target.capacity = capacity;
  debuggee.target.history.start();
  return { debuggee, run, stub };
}

async function runToEnd(debuggee) {
  await debuggee.runTo('work');
  await debuggee.runTo('mark');
}

/** QEMU's registers and memory before each step, and after the last. */
function statesOf({ registers, windows, steps }) {
  const states = [{ registers, memory: windows.map(({ size }) => Buffer.alloc(size)) }];
  for (const step of steps) {
    const last = states.at(-1);
    const memory = last.memory.map((bytes) => Buffer.from(bytes));
    for (const [address, byte] of step.stores) {
      const at = windows.findIndex((window) => window.address <= address && address < window.address + window.size);
      memory[at][address - windows[at].address] = byte;
    }
    states.push({ registers: { ...last.registers, ...step.registers }, memory });
  }
  return states;
}

const stateOf = (debuggee, { windows }) => ({
  registers: debuggee.allRegisters(),
  memory: windows.map(({ address, size }) => Buffer.from(debuggee.target.memory.read(BigInt(address), size))),
});

const stepsAskedOf = (stub) => stub.packets().filter((packet) => packet.startsWith('vCont;s')).length;

async function checkBothWays({ debuggee, run, stub }) {
  const states = statesOf(run);
  for (let at = run.steps.length; at >= 0; at--) {
    assert.deepEqual(stateOf(debuggee, run), states[at], `back at instruction ${at}`);
    assert.equal((await debuggee.rewind('step')).reason, at > 0 ? 'step' : 'historyStart');
  }
  for (let at = 1; at < states.length; at++) {
    await debuggee.resume('step');
    assert.deepEqual(stateOf(debuggee, run), states[at], `again at instruction ${at}`);
  }
  assert.equal(stepsAskedOf(stub), 0);
  assert.deepEqual(debuggee.reporter.warnings, []);
}

for (const name of Object.keys(ARCHITECTURES)) {
  describe(`the recorded history of a run on ${name}`, () => {
    afterEach(async () => {
      for (const cleanUp of cleanUps.splice(0)) await cleanUp();
    });

    it("has each of QEMU's states, when it is recorded by steps", async () => {
      const session = await recording(name);
      const { length } = session.run.steps;
      for (let count = 0; count < length; count++) await session.debuggee.resume('step');
      assert.equal(stepsAskedOf(session.stub), length);
      await checkBothWays(session);
    });

    it('has them too when it is recorded at a run, which leaves few steps to the stub', async () => {
      const session = await recording(name);
      await runToEnd(session.debuggee);
      const steps = stepsAskedOf(session.stub);
      assert.ok(steps < session.run.steps.length / 3, `${steps} steps`);
      await checkBothWays(session);
    });

    it('stops at each write of a watched variable, in both directions', async () => {
      const { debuggee } = await recording(name);
      await debuggee.runTo('work');
      debuggee.breakIn('mark');
      debuggee.watch('counter', 'write');
      const values = [];
      while ((await debuggee.resume()).reason === 'watchpoint') values.push(debuggee.variable('counter'));
      while ((await debuggee.rewind()).reason === 'watchpoint') values.push(debuggee.variable('counter'));
      assert.deepEqual(values, [1, 2, 3, 4, 3, 2, 1, 0]);
      assert.equal(debuggee.functionName, 'mark');
    });

    it('runs back to each read of a watched variable', async () => {
      const { debuggee } = await recording(name);
      await runToEnd(debuggee);
      debuggee.watch('counter', 'read');
      const values = new Set();
      while ((await debuggee.rewind()).reason === 'watchpoint') values.add(debuggee.variable('counter'));
      assert.deepEqual([...values], [4, 3, 2, 1, 0]);
    });

    it('gives the stub the past after an edit there, and runs on from it', async () => {
      const { debuggee, run, stub } = await recording(name);
      await runToEnd(debuggee);
      debuggee.watch('counter', 'write');
      await debuggee.rewind();
      debuggee.target.setWatchpoints([]);
      // The stub knows only one run, so the second edit undoes the first.
      for (const value of [9, 3]) debuggee.setVariable('counter', value);
      stub.packets();
      await debuggee.runTo('mark');
      assert.ok(stepsAskedOf(stub) > 0);
      assert.deepEqual(stateOf(debuggee, run), statesOf(run).at(-1));
    });

    it('forgets the oldest instructions at its cap', async () => {
      const { debuggee, run } = await recording(name, 50_000);
      await runToEnd(debuggee);
      let at = run.steps.length;
      while ((await debuggee.rewind('step')).reason === 'step') at--;
      assert.ok(at > 0 && at < run.steps.length, `history begins at ${at}`);
      assert.deepEqual(stateOf(debuggee, run), statesOf(run)[at]);
    });

    it('serves Reverse Continue and Step Back', async () => {
      const source = fixture('programs/live/bare.c');
      const { settings } = await replay(name);
      const sourceMap = { '/build/src': fixture('programs') };
      const session = await startSession({ request: 'attach', ...settings, sourceMap, record: true });
      await session.breakIn('mark');
      await session.run('continue');
      await session.run('continue');
      assert.equal(await session.valueOf('samples[3]'), '5.5');
      await session.breakIn('clamp');
      await session.run('reverseContinue');
      assert.deepEqual([await session.valueOf('counter'), await session.valueOf('samples[3]')], ['3', '0']);
      await session.breakIn();
      assert.equal(await session.run('stepBack'), `work:${lineWith(source, 'clamp(i * k')}`);
      await session.close();
    });
  });
}
