import assert from 'node:assert/strict';
import { startSession } from '../../support/dap-session';
import { build, freePort, start } from '../remote/support';

describe("the console's monitor command", () => {
  it("gives QEMU's answer", async () => {
    const flags = ['-nostdlib', '-static', '-ffreestanding', '-DMACHINE', '-Wl,-Ttext-segment=0x40100000'];
    const program = build('aarch64', 'bare.c', ...flags);
    const remote = `127.0.0.1:${await freePort()}`;
    const quiet = ['-display', 'none', '-monitor', 'none', '-serial', 'none', '-nic', 'none'];
    start('qemu-system-aarch64', [
      '-M',
      'virt',
      '-cpu',
      'max',
      ...quiet,
      '-kernel',
      program,
      '-S',
      '-gdb',
      `tcp:${remote}`,
    ]);
    const session = await startSession({ request: 'attach', remote, program, remoteTimeout: 60, stopOnEntry: true });
    const answer = async (line) => (await session.evaluate(line, 0, 'repl')).result;
    assert.match(await answer('monitor info status'), /^VM status: paused/);
    await answer('set var $x5 = 0x1234');
    assert.match(await answer('-exec monitor info registers'), /X05=0+1234\b/);
    assert.match(await answer('bt'), /^#0 /);
  });
});
