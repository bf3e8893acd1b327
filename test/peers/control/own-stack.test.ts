// A step belongs to the task that began it. Expected values follow from the fixtures' sources.
import assert from 'node:assert/strict';
import { startSession } from '../../support/dap-session';
import { fixture } from '../../support/fixtures';
import { marksOf } from '../../support/marks';
import { watch } from '../../support/run-control-suite';
import { freePort, start } from '../remote/support';
import { compile } from '../support/tools';
import { CPUS } from './cpus';

const identity = async (session) =>
  `task ${await session.valueOf('id', 'job')}, round ${await session.valueOf('round', 'job')}`;

for (const { name, compiler, sysroot, records } of CPUS) {
  describe(`coroutines on ${name}`, () => {
    const source = fixture('control/tasks.c');
    const line = marksOf(source);
    let program;
    before(() => (program = compile(compiler, ['-g', source, '-Wl,-z,now'])));

    for (const args of [[], ['higher']]) {
      it(`stay apart in every step, from the ${args[0] ?? 'lower'} stack`, async () => {
        const launch = { simulator: 'qemu', program, sysroot, args, debugPaths: [] };
        const session = await startSession(launch, (fresh) =>
          fresh.breakAt(source, { line: line('yield'), condition: 'id == 0 && round == 1' }),
        );
        await session.breakAt(source);
        const step = async (command, place, round) => {
          assert.equal(await session.run(command), place);
          assert.equal(await identity(session), `task 0, round ${round}`);
        };
        if (records) await session.request('corescope/record');
        await step('next', `job:${line('setjmp')}`, 1);
        if (records) {
          await step('next', `job:${line('leap')}`, 1);
          await step('stepBack', `job:${line('setjmp')}`, 1);
          await step('stepBack', `job:${line('yield')}`, 1);
        }
        await session.breakAt(source, { line: line('yield'), condition: 'id == 0 && round == 2' });
        await step('continue', `job:${line('yield')}`, 2);
        await session.breakAt(source);
        await session.run('stepIn');
        await step('next', `yield:${line('switch')}`, 2);
        if (records) {
          await step('next', `yield:${line('switched')}`, 2);
          await step('stepBack', `yield:${line('switch')}`, 2);
        }
        await session.run('stepOut');
        assert.equal(await identity(session), 'task 0, round 2');
      });
    }

    it("keep a watch on one's local while the other runs", async () => {
      const session = await startSession({ simulator: 'qemu', program, sysroot, debugPaths: [] }, (fresh) =>
        fresh.breakAt(source, line('yield')),
      );
      await watch(session, 'round');
      await session.run('continue');
      assert.equal(await identity(session), 'task 1, round 0');
      await session.run('continue');
      assert.equal(session.stop.description, 'round changed from 0 to 1');
      assert.equal(await identity(session), 'task 0, round 1');
    });

    if (records) {
      it('are stepped back from where longjmp landed to the line that jumped', async () => {
        const session = await startSession(
          { simulator: 'qemu', program, sysroot, record: true, debugPaths: [] },
          (fresh) => fresh.breakAt(source, line('landed')),
        );
        const places = [await session.run('stepBack')];
        if (places[0] === `job:${line('setjmp')}`) places.push(await session.run('stepBack'));
        assert.equal(places.at(-1), `job:${line('leap')}`);
      });
    }
  });
}

describe('tasks that a Cortex-M switches in an exception', () => {
  const source = fixture('control/rtos.c');
  const line = marksOf(source);
  let program;
  before(() => {
    const flags = ['-g', '-nostdlib', '-static', '-fno-pie', '-mcpu=cortex-m3', '-mfloat-abi=soft'];
    const layout = '-Wl,--build-id=none,--section-start=.vectors=0,-Ttext=0x100,-Tbss=0x20000000,-ereset';
    program = compile('arm-linux-gnueabihf-gcc', [...flags, layout, source]);
  });

  for (const id of [0, 1]) {
    it(`are stepped one at a time, from task ${id}`, async () => {
      const remote = `127.0.0.1:${await freePort()}`;
      const quiet = ['-display', 'none', '-monitor', 'none', '-serial', 'none', '-nic', 'none'];
      start('qemu-system-arm', ['-M', 'mps2-an385', ...quiet, '-kernel', program, '-S', '-gdb', `tcp:${remote}`]);
      const session = await startSession({ request: 'attach', remote, program, remoteTimeout: 60 });
      await session.breakAt(source, { line: line('yield'), condition: `id == ${id} && round == 1` });
      await session.run('continue');
      await session.breakAt(source);
      for (const mark of ['svc', 'after']) {
        assert.equal(await session.run('next'), `job:${line(mark)}`);
        assert.equal(await identity(session), `task ${id}, round 1`);
      }
    });
  }
});
