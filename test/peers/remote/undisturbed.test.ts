// A program computes the same whatever the debugger does to it.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../support/fixtures';
import { run } from '../support/tools';
import { attachUnder, build, compilers, host, launch, SERVERS } from './support';

const SUCCESS = { reason: 'exit', exitCode: 0 };
const programFor = (cpu) => build(cpu, 'undisturbed.c');

for (const server of Object.keys(SERVERS)) {
  describe(`a program under ${server}`, () => {
    const open = (job) => attachUnder(server, programFor(host), [job]);

    it('has children by system, posix_spawn, vfork and fork that pass a breakpoint on execve', async () => {
      const debuggee = await open('children');
      await debuggee.runTo('main');
      debuggee.breakIn('execve', 'mark');
      assert.deepEqual([(await debuggee.resume()).reason, debuggee.functionName], ['breakpoint', 'mark']);
      assert.deepEqual(await debuggee.resume(), SUCCESS);
    });

    it('does not stop for a breakpoint that was removed after several threads had met it', async () => {
      for (let round = 0; round < 3; round++) {
        const debuggee = await open('meet');
        await debuggee.runTo('mark');
        assert.deepEqual(await debuggee.resume(), SUCCESS);
      }
    });

    it('gets every signal when its threads stop together', async () => {
      assert.deepEqual(await (await open('alarms')).resume(), SUCCESS);
    });
  });
}

describe('a program that is left in mid-run', () => {
  // The breakpoint is met before the interrupt is sent, so the interrupt's signal is still pending.
  it('does not die of the interrupt that stopped it', async () => {
    const debuggee = await attachUnder('gdbserver', programFor(host), ['nap']);
    const { target } = debuggee;
    await debuggee.runTo('main');
    debuggee.breakIn('mark');
    const running = debuggee.resume().catch((error) => error);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
    target.close();
    await Promise.all([running, debuggee.server.ended]);
    assert.match(debuggee.server.printed, /^rested$/m);
  });
});

describe('a program under QEMU', () => {
  /** Interrupts it once it is asleep, unless it stops first. */
  async function interruptInCall(debuggee) {
    const isAsleep = () => /\) S /.test(readFileSync(`/proc/${debuggee.target.process.id}/stat`, 'utf8'));
    const timer = setInterval(() => isAsleep() && debuggee.target.interrupt(), 20);
    return debuggee.resume().finally(() => clearInterval(timer));
  }

  for (const [cpu, isRecorded] of [...Object.keys(compilers).map((cpu) => [cpu, false]), ['aarch64', true]]) {
    it(`goes on with poll, read, nanosleep and futex after a pause on ${cpu}${isRecorded ? ', recorded' : ''}`, async () => {
      const pipe = join(scratchFolder(), 'pipe');
      run('mkfifo', [pipe]);
      const debuggee = await launch(programFor(cpu), { args: ['calls', pipe] });
      await debuggee.runTo('mark');
      if (isRecorded) debuggee.target.history.start();
      debuggee.breakIn('mark');
      for (const call of ['poll', 'read']) {
        for (let round = 0; round < 3; round++) assert.equal((await interruptInCall(debuggee)).reason, 'interrupt');
        writeFileSync(pipe, 'x');
        assert.equal((await debuggee.resume()).reason, 'breakpoint', call);
      }
      // On a loaded machine, a timed call may be over before it is interrupted.
      const outlast = async () => {
        const stop = await interruptInCall(debuggee);
        return stop.reason === 'interrupt' ? debuggee.resume() : stop;
      };
      assert.equal((await outlast()).reason, 'breakpoint', 'nanosleep');
      assert.deepEqual([await outlast(), debuggee.reporter.warnings], [SUCCESS, []]);
    });
  }

  it('is woken from pause() by a signal that came while it was stopped', async () => {
    const debuggee = await launch(programFor('aarch64'), { args: ['pause'] });
    await debuggee.runTo('mark');
    do await interruptInCall(debuggee);
    while (debuggee.functionName !== 'pause');
    process.kill(debuggee.target.process.id, 'SIGALRM');
    assert.deepEqual(await debuggee.resume(), SUCCESS);
  });

  it('brings a warning when it starts a thread, though nothing stops it', async () => {
    const debuggee = await launch(programFor('aarch64'), { args: ['meet'] });
    assert.deepEqual(await debuggee.resume(), SUCCESS);
    assert.match(debuggee.reporter.warnings.join(), /has started a thread/);
  });
});
