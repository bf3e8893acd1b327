// Real devices: those of QEMU's MPS2 board, as the example's firmware leaves them.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startSession } from '../../support/dap-session';
import { projectRoot } from '../../support/fixtures';

const example = (name) => join(projectRoot, 'examples/board', name);

async function board(more = {}) {
  const files = { program: example('console.elf'), svdFile: example('board.svd') };
  const session = await startSession({ simulator: 'qemu', machine: 'mps2-an386', stopAt: 'main', ...files, ...more });
  await session.breakIn('read_line');
  await session.run('continue');
  return session;
}

describe("a board's peripherals", () => {
  it('are read and written, and the program sees what was written', async () => {
    const session = await board();
    assert.equal(await session.valueOf('$UART0.CTRL'), '0x00000003 [TXEN RXEN]');
    assert.equal(await session.valueOf('$UART0.BAUDDIV,d'), '217');
    assert.equal(await session.valueOf('$FPGAIO.LEDS.LED1 = 1'), '1 (On)');
    await session.evaluate('obey("led")', 0, 'repl');
    assert.equal(await session.valueOf('$FPGAIO.LEDS'), '0x00000003 [LED0 LED1]');
  });

  it("include the Cortex-M4's own", async () => {
    const session = await board({ svdFile: undefined });
    assert.equal(await session.valueOf('$SCB.CPUID.PARTNO'), '0xc24');
    assert.equal(await session.valueOf('$SCB.AIRCR.VECTKEY'), '0xfa05');
    assert.equal(await session.valueOf('$NVIC.ISER[0].IRQ5'), '0');
    assert.equal((await session.evaluate('$SysTick.CTRL', 0, 'hover')).result, '<not read: reading changes it>');
  });

  it('are not known in the recorded past', async () => {
    const session = await board({ record: true });
    assert.equal(await session.valueOf('$UART0.CTRL.TXEN'), '1 (On)');
    await session.run('stepBack');
    assert.equal(await session.valueOf('$UART0.CTRL.TXEN'), '<not recorded>');
    await assert.rejects(session.evaluate('$FPGAIO.LEDS = 1'), /end of the recorded history/);
  });
});
