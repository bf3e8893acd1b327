import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startSession } from '../support/dap-session';
import { fixture } from '../support/fixtures';
import { reopened } from '../support/saved-cores';
import { blinkFolder, blinkLaunch as blink } from '../unit/msp430/support';

const source = join(blinkFolder, 'blink.c');
const names = async (session) => (await session.frames()).map(({ name }) => name);

describe('MSP430 firmware with interrupts', () => {
  it('shows the code that a handler interrupted, and the output so far', async () => {
    const session = await startSession(blink, (starting) =>
      starting.breakAt(source, { line: 13, condition: 'blinks == 2' }),
    );
    assert.deepEqual(await names(session), ['on_timer', 'main']);
    assert.match(await session.valueOf('$sr', 'main'), /CPUOFF/);
    assert.match(session.output, /^Simulating the msp430g2553.*\nblink 1\nblink 1\nblink 2\n$/);
  });

  it('steps over a sleep, and back', async () => {
    const session = await startSession(blink, (starting) => starting.breakAt(source, 57));
    await session.breakAt(source);
    await session.run('next');
    assert.deepEqual([await session.run('next'), await session.valueOf('blinks')], ['main:53', '1']);
    await session.run('stepBack');
    assert.deepEqual([await session.run('stepBack'), await session.valueOf('blinks')], ['main:57', '0']);
  });

  it('says why it sleeps for good, and can still call a function', async () => {
    const session = await startSession(blink);
    assert.match(session.stop.description, /asleep and nothing can wake it/);
    assert.equal((await session.evaluate('next_fibonacci()', 0, 'repl')).result, '233');
    assert.match(await session.valueOf('$sr'), /CPUOFF/);
  });

  const stops = [
    [blink, 'on_timer', ['on_timer', 'main'], '$r12'],
    [{ simulator: 'msp430', program: fixture('msp430x', 'large.elf') }, 'twice', ['twice', 'sum', 'main'], '$r10'],
  ];
  for (const [launch, stopIn, stack, register] of stops) {
    it(`reopens a core that was saved in ${stopIn}`, async () => {
      const live = await startSession(launch, (starting) => starting.breakIn(stopIn));
      const { saved } = await reopened(live, { program: launch.program }, [register, '$cycles']);
      assert.deepEqual(await names(saved), stack);
    });
  }
});
