import assert from 'node:assert/strict';
import { FLASH, serveBoard } from './board/openocd';
import { attach, build } from './support';

const RTOS = 'm3.cpu configure -rtos FreeRTOS';
const LAYOUT = '-Wl,--section-start=.vectors=0,-Ttext=0x100,--section-start=.ramcode=0x20001000,-Tbss=0x20000000';
const FLAGS = [
  '-mcpu=cortex-m3',
  '-mfloat-abi=soft',
  '-nostdlib',
  '-static',
  '-fno-pie',
  '-Wl,--build-id=none,-ereset',
];

async function board(...configuration) {
  const program = build('arm', 'board.c', ...FLAGS, LAYOUT);
  const remote = await serveBoard(program, ...configuration);
  const connect = () => attach(remote, { program, remoteTimeout: 60 });
  return Object.assign(await connect(), { connect });
}

describe('attaching to OpenOCD', () => {
  for (const [name, configuration] of Object.entries({ 'a memory map': [FLASH], 'no memory map': [] })) {
    it(`stops in flash while comparators last, and in RAM without one, with ${name}`, async () => {
      const debuggee = await board(...configuration);
      const { target } = debuggee;
      const [tick, inRam, mark] = ['tick', 'in_ram', 'mark'].map((name) => debuggee.symbol(name).address);
      const code = [...target.memory.read(inRam, 4)];
      const unreached = [0x800n, 0x804n, 0x808n, 0x80cn, 0x810n];
      assert.deepEqual(target.setBreakpoints(new Set([tick, ...unreached, mark, inRam])), [mark]);
      assert.match(target.whyRefused(mark), /no hardware breakpoint left/);
      // The refused one must not take the comparator that is free while the thread leaves `tick`.
      for (const expected of [tick, inRam, tick, inRam]) {
        assert.deepEqual([(await debuggee.resume()).reason, debuggee.pc], ['breakpoint', expected]);
      }
      assert.deepEqual([...target.memory.read(inRam, 4)], code);
      assert.equal((await debuggee.resume('step')).reason, 'step');
      assert.deepEqual([debuggee.pc, debuggee.variable('ticks')], [inRam + 2n, 102]);
    });
  }

  it('refuses to write to flash, carries out commands, and leaves the CPU running', async () => {
    const debuggee = await board(FLASH);
    const { target } = debuggee;
    await debuggee.runTo('mark');
    assert.throws(() => debuggee.setVariable('constant', 8), /is in flash or ROM/);
    assert.match(await target.monitor('targets'), /m3\.cpu +cortex_m .* halted\n/);
    await assert.rejects(target.monitor('nonsense'), /invalid command name "nonsense"/);
    assert.equal(debuggee.variable('ticks'), 0);
    await target.monitor(`mww ${debuggee.symbol('ticks').address} 5`);
    assert.deepEqual([debuggee.variable('ticks'), debuggee.output], [5, '']);

    debuggee.breakIn('tick');
    target.close();
    assert.ok((await debuggee.connect()).variable('ticks') > 5);
  });

  it("lists an RTOS's tasks, and keeps the CPU's registers apart from a saved task's", async () => {
    const first = await board(FLASH, RTOS);
    await first.runTo('mark');
    first.target.close();
    const debuggee = await first.connect();
    const { target } = debuggee;
    const [running, saved] = target.threads();
    assert.deepEqual([running.name, saved.name], ['A', 'B']);
    assert.equal(debuggee.threadId, running.id);
    await debuggee.runTo('tick');

    debuggee.threadId = saved.id;
    assert.deepEqual([debuggee.functionName, debuggee.register('r4')], ['sleeper', 44n]);
    assert.equal(String(debuggee.register('msp')), '<unavailable>');
    assert.throws(() => debuggee.setRegister('r4', 1), /not running/);
    await assert.rejects(debuggee.resume('step'), /not running/);
    await debuggee.runTo('in_ram');
    assert.equal(debuggee.threadId, running.id);
  });
});
