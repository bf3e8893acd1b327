// Expected values are those of the firmware's sources beside this file.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launchBoard } from '../../../adapter/targets/qemu/launch-board';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { startSession } from '../../support/dap-session';
import { scratchFile, scratchFolder } from '../../support/fixtures';
import { until } from '../remote/support';
import { aarch64, cortexM, explanationOf, namesOf, onBoard, riscv } from './firmware';

async function doing(action, flags?) {
  const session = await onBoard('mps2-an385', cortexM(flags));
  await session.evaluate(`action = ${action}`, 0, 'repl');
  return session;
}

function processesRunning(program) {
  return readdirSync('/proc').filter((id) => {
    try {
      return readFileSync(`/proc/${id}/cmdline`, 'utf8').includes(`-kernel\0${program}`);
    } catch {
      return false;
    }
  });
}

describe('Cortex-M firmware on a simulated board', () => {
  it('stops at a fault with its cause, and again after a restart that resets the board', async () => {
    const session = await doing('BUS_FAULT');
    for (let round = 0; round < 2; round++) {
      await session.run('continue');
      assert.deepEqual(
        [session.stop.reason, session.stop.description],
        ['exception', 'A precise bus fault at 0x5ff00000'],
      );
      assert.match(await explanationOf(session), /0x5ff00000.*poke|poke.*0x5ff00000/s);
      assert.deepEqual(await namesOf(session), ['unexpected', '<exception handler called>', 'poke', 'reset']);
      assert.equal(await session.valueOf('value', 'poke'), '12');
      await session.run('restart');
      assert.equal(await session.valueOf('action'), '0 (IDLE)');
      await session.evaluate('action = BUS_FAULT', 0, 'repl');
    }
  });

  for (const flags of ['-O0', '-O2']) {
    it(`unwinds a task's fault without the stub's psp, and leaves no trace of reading it, at ${flags}`, async () => {
      const session = await doing('IN_TASK', flags);
      const code = await session.valueOf('*(unsigned *)((unsigned)unexpected & ~1)');
      await session.run('continue');
      assert.deepEqual((await namesOf(session)).slice(2, 4), ['poke', 'task']);
      assert.equal(await session.valueOf('$psp > task_stack && $psp < task_stack + 128 ? 1 : 0'), '1');
      await session.evaluate('monitor info status', 0, 'repl');
      assert.equal(await session.valueOf('(unsigned)$pc == ((unsigned)unexpected & ~1) ? 1 : 0'), '1');
      assert.equal(await session.valueOf('$r0'), await session.valueOf('$r0', 'poke'));
      assert.equal(await session.valueOf('*(unsigned *)((unsigned)unexpected & ~1)'), code);
    });
  }

  it('stops at an interrupt that has only the default handler, and not at a fault that is handled', async () => {
    const interrupted = await doing('INTERRUPT');
    await interrupted.run('continue');
    assert.equal(interrupted.stop.description, 'Interrupt 2 has no handler that returns');
    const handled = await doing('HANDLED');
    await handled.breakIn('ready');
    await handled.run('continue');
    assert.deepEqual([handled.stop.reason, await handled.valueOf('skipped')], ['breakpoint', '1']);
  });

  it('passes a fault when the filter is off', async () => {
    const session = await doing('BUS_FAULT');
    await session.request('setExceptionBreakpoints', { filters: [] });
    await session.breakAt(join(__dirname, 'cortex-m.c'), { line: 17, hitCondition: '3' });
    await session.run('continue');
    assert.equal(session.stop.reason, 'breakpoint');
  });

  it('prints and exits by semihosting', async () => {
    const session = await doing('EXIT');
    await session.request('continue', { threadId: session.threadId });
    assert.equal((await session.nextEvent('exited')).body.exitCode, 7);
    assert.equal(session.output, 'goodbye\nThe program exited with code 7.\n');
  });

  it('has a UART that takes keys', async () => {
    let [type, printed] = [undefined, ''];
    const terminal = { lendDevice: () => assert.fail(), readInput: (receive) => (type = receive) };
    const settings = { machine: 'mps2-an385', program: cortexM() };
    const target = await launchBoard(settings, new CollectingReporter(), (text) => (printed += text), terminal);
    try {
      target.memory.write(target.modules.symbolNamed('action').address, Uint8Array.of(5));
      void target.resume({ kind: 'continue', threadId: target.threads()[0].id }).catch(() => {});
      await until(() => printed === '>');
      type(Buffer.from('HAL\x01'));
      await until(() => printed.length >= 5);
      assert.equal(printed, '>IBM\x02');
    } finally {
      target.close();
    }
  });

  it('has no network, and ends even when the adapter is killed', async () => {
    const program = cortexM('-O1');
    const session = await onBoard('mps2-an385', program);
    const { result } = await session.evaluate('monitor info network', 0, 'repl');
    assert.doesNotMatch(result + session.output, /type=(user|tap|socket)/);
    assert.equal(processesRunning(program).length, 1);
    session.process.kill('SIGKILL');
    await until(() => processesRunning(program).length === 0);
  });

  it('says what is wrong with the choice of board', async () => {
    await assert.rejects(
      onBoard('mps2-an358', cortexM()),
      /not a board of .*qemu-system-arm\. Did you mean "mps2-an3\d\d"/,
    );
    await assert.rejects(onBoard('mps2-an385', cortexM('-O0', 0x08000000)), /Is the program linked for this board/);
    await assert.rejects(onBoard('mps2-an385', cortexM(), { cpu: 'cortex-m0' }), /did not start: .*cortex-m3/);
  });
});

const CLANG = 'clang-19 -fuse-ld=lld';
const GCC = 'riscv64-linux-gnu-gcc -fno-pie';

describe('RISC-V firmware on a simulated board', () => {
  for (const compiler of [
    `${CLANG} --target=riscv32 -march=rv32imac -O0`,
    `${CLANG} --target=riscv32 -march=rv32imafc -mabi=ilp32f -O2`,
    `${CLANG} --target=riscv32 -march=rv32ec -mabi=ilp32e -O1`,
    `${GCC} -march=rv32imafdc -mabi=ilp32d -O2`,
    `${GCC} -march=rv64imafdc -mabi=lp64d -O0`,
  ]) {
    it(`calls functions and stops at each kind of unhandled trap, from ${compiler}`, async () => {
      const session = await onBoard('virt', riscv(compiler));
      for (const [call, result] of Object.entries({
        'twice(1LL << 40)': String(2 ** 41),
        'last(1, 2, 3, 4, 5, 6, 7, 1LL << 33, 9)': String(2 ** 33 + 17),
        'same_float(0, 1.5f)': '1.5',
        'same_double(0, -2.25)': '-2.25',
        'pair_of(3, 0.5f).weight': '0.5',
        'sum(triple_of(10))': '33',
      }))
        assert.equal((await session.evaluate(call, 0, 'repl')).result, result, call);

      for (const [handler, above, value] of [
        ['0', 1, 41],
        ['spins', 1, 41],
        ['switches', 2, 41],
        ['serves_calls', 2, 43],
      ]) {
        await session.evaluate(`handler = ${handler}`, 0, 'repl');
        await session.run('continue');
        assert.equal(session.stop.description, 'A store access fault at 0x18000000', handler);
        assert.deepEqual((await namesOf(session)).slice(above), ['poke', 'work', 'main'], handler);
        assert.equal(await session.valueOf('value', 'poke'), String(value));
        assert.equal(await session.valueOf('value', 'work'), String(value - 1));
        assert.match(await explanationOf(session), /poke/);
        await session.run('restart');
      }
    });
  }

  it('opens an RV32 stop again, from a core and from a memory image', async () => {
    const program = riscv(`${CLANG} --target=riscv32 -march=rv32imac -O0`);
    const live = await onBoard('virt', program, { stopAt: 'poke' });
    const coreFile = join(scratchFolder(), 'core');
    await live.request('corescope/saveCore', { path: coreFile });
    const { data } = await live.request('readMemory', { memoryReference: '0x801fff00', count: 256 });
    const image = Buffer.from(data, 'base64');
    for (const [index, name] of ['pc', 'ra', 'sp', 's0'].entries())
      image.writeUInt32LE(Number(await live.valueOf(`(unsigned)$${name}`)), 4 * index);
    const memoryImages = [{ file: scratchFile('ram.bin', image), address: '0x801fff00' }];
    const regset = 'set saved {\n cpu riscv32\n from address 0x801fff00\n pc\n ra\n sp\n s0\n}';
    for (const dump of [{ coreFile }, { memoryImages, regsets: [scratchFile('saved.regset', regset)] }]) {
      const session = await startSession({ program, ...dump });
      assert.deepEqual(
        [await namesOf(session), await session.valueOf('value', 'work')],
        [['poke', 'work', 'main'], '40'],
      );
    }
  });

  it('unwinds RV32 code that has no tables, and disassembles it as RV32', async () => {
    const session = await onBoard(
      'virt',
      riscv(`${GCC} -march=rv32imac_zicsr -mabi=ilp32 -O1 -g0 -fno-asynchronous-unwind-tables`),
      { stopAt: 'poke' },
    );
    assert.deepEqual(
      (await namesOf(session)).map((name) => /\w+/.exec(name)[0]),
      ['poke', 'work', 'main'],
    );
    assert.equal(await session.valueOf('sizeof($sp)'), '4');
    assert.match((await session.evaluate('disassemble work', 0, 'repl')).result + session.output, /swsp ra/);
  });
});

describe('AArch64 firmware on a simulated board', () => {
  it('has SVE and SME at the lengths that were asked for', async () => {
    const session = await onBoard('virt', aarch64(), { stopAt: 'done', vectorLength: 384, streamingVectorLength: 512 });
    const values = ['(int)$x1', '(int)$x2', '$z1.s.u[11]'].map((expression) => session.valueOf(expression));
    assert.deepEqual((await Promise.all(values)).map(Number), [48, 64, 33]);
  });
});
