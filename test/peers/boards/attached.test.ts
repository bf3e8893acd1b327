import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { startSession } from '../../support/dap-session';
import { scratchFolder } from '../../support/fixtures';
import { FLASH, serveBoard } from '../remote/board/openocd';
import { start, until } from '../remote/support';
import { cortexM, explanationOf, namesOf, riscv } from './firmware';

const attach = (remote, program, more = {}) =>
  startSession({ request: 'attach', remote, program, remoteTimeout: 60, ...more });

async function faultIn(session) {
  await session.evaluate('action = BUS_FAULT', 0, 'repl');
  await session.run('continue');
  assert.match(await explanationOf(session), /bus fault.*0x5ff00000/s);
  assert.equal(await session.valueOf('value', 'poke'), '12');
}

describe('a board behind OpenOCD', () => {
  it('is flashed between commands, stops at a fault, and is reset by Restart while it runs', async () => {
    const program = cortexM();
    const remote = await serveBoard(program, FLASH);
    const commands = { monitorBefore: ['echo first'], monitorAfter: ['monitor mww 0x20004000 77', 'echo last'] };
    const session = await attach(remote, program, { load: true, stopAt: 'ready', ...commands });
    assert.match(session.output, /first\nLoaded \d+ bytes\.\nlast\n/);
    assert.equal(await session.valueOf('*(int *)0x20004000'), '77');
    await faultIn(session);

    await session.request('setExceptionBreakpoints', { filters: [] });
    await session.request('continue', { threadId: session.threadId });
    await session.run('restart', { arguments: { remote, program, remoteTimeout: 60 } });
    assert.deepEqual([await namesOf(session), await session.valueOf('*(int *)0x40004010')], [['reset'], '0']);
  });

  it('runs a program that is loaded to RAM, with its own vectors', async () => {
    const session = await attach(await serveBoard(cortexM(), FLASH), cortexM('-O0', 0x20001000), {
      load: true,
      stopAt: 'ready',
    });
    assert.deepEqual(await namesOf(session), ['ready', 'reset']);
    await faultIn(session);
  });

  it('is not believed when its flash does not change', async () => {
    const remote = await serveBoard(cortexM(), FLASH);
    await assert.rejects(attach(remote, cortexM('-O2'), { load: true }), /does not hold what was written/);
  });
});

describe("a board behind QEMU's stub", () => {
  it('is loaded and reset, and a failed command is named', async () => {
    const remote = join(scratchFolder(), 'stub');
    const options = '-M virt -bios none -display none -nic none -S -gdb'.split(' ');
    start('qemu-system-riscv32', [...options, `unix:${remote},server=on,wait=off`]);
    await until(() => existsSync(remote));
    const program = riscv('clang-19 -fuse-ld=lld --target=riscv32 -march=rv32imac -O0');
    const session = await attach(remote, program, { load: true, stopAt: 'work' });
    await session.evaluate('calls = 5', 0, 'repl');
    await session.run('restart');
    assert.deepEqual([await namesOf(session), await session.valueOf('value')], [['work', 'main'], '45']);
    const tooLong = { remote, program, monitorAfter: ['x'.repeat(9000)] };
    await assert.rejects(
      session.request('restart', { arguments: tooLong }),
      /in "monitorAfter" failed: The command is too long/,
    );
  });
});
