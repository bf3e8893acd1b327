import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startSession } from '../support/dap-session';
import { blinkFolder, blinkLaunch } from '../unit/msp430/support';

describe("the MSP430's board", () => {
  const start = () =>
    startSession({ ...blinkLaunch, program: join(blinkFolder, 'button.elf') }, (starting) =>
      starting.breakAt(join(blinkFolder, 'button.c'), 22),
    );
  const board = (session) => session.request('corescope/board', { seconds: 10 });

  it('takes input from requests, which the registers show', async () => {
    const session = await start();
    await session.request('corescope/boardInput', { pin: 'P1.3', isHigh: false });
    assert.equal(await session.valueOf('P1IFG & 8'), '8');
    await session.run('continue');
    assert.equal(await session.valueOf('presses'), '1');
  });

  it('takes input from expressions, which it shows', async () => {
    const session = await start();
    for (const input of ['P1IN = 0', "UCA0RXBUF = 'a'", 'ADC10CTL0 = 0x10', 'ADC10MEM = 1023'])
      await session.evaluate(input, 0, 'repl');
    await session.run('continue');
    const { ports, analogInputs } = await board(session);
    assert.deepEqual([ports[0].pins[3].isDriven, ports[0].pins[6].isHigh], [true, true]);
    assert.deepEqual(analogInputs, [{ name: 'A0', volts: 3.3 }]);
    assert.match(session.output, /\nApressed/);
  });
});
