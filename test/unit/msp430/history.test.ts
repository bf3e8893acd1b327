import assert from 'node:assert/strict';
import fc from 'fast-check';
import { fixture } from '../../support/fixtures';
import { assertSameState, blinkProgram, simulate, wholeState } from './support';

const FIBONACCI = [1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144];
const printed = (numbers) => numbers.map((number) => `blink ${number}\n`).join('');

async function repeat(count, action) {
  for (let done = 0; done < count; done++) await action();
}

describe('the MSP430 example', () => {
  it('blinks twice a second, prints, and ends asleep', async () => {
    const { forward, output, register, warnings, target, breakIn } = simulate(blinkProgram, { device: 'msp430g2553' });
    breakIn('on_timer');
    const seen = [];
    while ((await forward()).reason === 'breakpoint') seen.push([register('cycles'), target.memory.read(0x21n, 1)[0]]);
    assert.deepEqual(
      seen,
      FIBONACCI.map((_, index) => [seen[0][0] + index * 2 ** 19, index % 2]),
    );
    assert.deepEqual([output(), warnings], [printed(FIBONACCI), []]);
    assert.match((await forward()).description, /asleep/);
  });
});

describe("the simulator's history", () => {
  it('gives back the whole state, peripherals included, after N steps forwards and N back', async () => {
    const property = fc.asyncProperty(fc.nat(12000), fc.integer({ min: 1, max: 3000 }), async (start, count) => {
      const { target, forward, back } = simulate(blinkProgram);
      await repeat(start, () => forward('step'));
      const before = wholeState(target.machine);
      await repeat(count, () => forward('step'));
      const after = wholeState(target.machine);
      await repeat(count, () => back('step'));
      assertSameState(wholeState(target.machine), before);
      await repeat(count, () => forward('step'));
      assertSameState(wholeState(target.machine), after);
    });
    await fc.assert(property, { seed: 430, numRuns: 6 });
  });

  it('returns to each breakpoint as it was, then to the start, and prints nothing twice', async () => {
    const { target, forward, back, breakIn, output } = simulate(blinkProgram);
    const states = [wholeState(target.machine)];
    breakIn('on_timer', 'put_number');
    while ((await forward()).reason === 'breakpoint') states.push(wholeState(target.machine));
    while (states.length > 0) {
      assert.equal((await back()).reason, states.length > 1 ? 'breakpoint' : 'historyStart');
      assertSameState(wholeState(target.machine), states.pop());
    }
    assert.equal((await back('step')).reason, 'historyStart');
    breakIn();
    await forward();
    assert.equal(output(), printed(FIBONACCI));
  });

  it('stops after a watched access going forwards, and before it going backwards', async () => {
    const { target, forward, back, addressOf, variable } = simulate(blinkProgram);
    await forward();
    const watchpoint = { address: addressOf('current') + 1n, size: 1, access: 'write' };
    target.setWatchpoints([watchpoint]);
    assert.deepEqual([await back(), variable('current')], [{ reason: 'watchpoint', threadId: 1, watchpoint }, 144]);
    assert.deepEqual([(await forward('step')).reason, variable('current')], ['watchpoint', 233]);
    assert.deepEqual([(await back('step')).reason, variable('current')], ['watchpoint', 144]);
    assert.deepEqual([(await back()).reason, variable('current')], ['watchpoint', 89]);
    target.setWatchpoints([{ ...watchpoint, access: 'read' }]);
    assert.deepEqual([(await forward()).reason, variable('current')], ['watchpoint', 144]);
  });

  it('undoes and redoes an edit with its step', async () => {
    const { forward, back, breakIn, variable, setVariable, register, setRegister } = simulate(blinkProgram);
    breakIn('main');
    await forward();
    setVariable('current', 10);
    setRegister('r8', 0x1234);
    setRegister('cycles', 0);
    const edited = () => [variable('current'), register('r8'), register('cycles')];
    breakIn('main', 'on_timer');
    await forward();
    await back();
    assert.deepEqual(edited(), [10, 0x1234, 0]);
    await back('step');
    assert.deepEqual(edited().slice(0, 2), [1, 0]);
    await forward('step');
    assert.deepEqual(edited(), [10, 0x1234, 0]);
  });

  it('drops the future at an edit in the past, and prints the new one', async () => {
    const { forward, back, breakIn, setVariable, output } = simulate(blinkProgram);
    breakIn('next_fibonacci');
    await repeat(12, forward);
    setVariable('current', 500);
    await repeat(2, back);
    setVariable('current', 7);
    breakIn();
    await forward();
    assert.equal(output(), printed([...FIBONACCI.slice(0, 11), 7, 41, 48]));
  });

  it('takes an aside for one edit', async () => {
    const { target, forward, back, breakIn, register, setRegister, variable } = simulate(blinkProgram);
    breakIn('next_fibonacci');
    await forward();
    const before = wholeState(target.machine);
    await forward('step');
    const saved = ['pc', 'sp', 'sr'].map((name) => [name, register(name)]);
    target.history.beginEdit();
    await repeat(3, forward);
    for (const [name, value] of saved) setRegister(name, value);
    target.history.endEdit();
    const after = wholeState(target.machine);
    assert.equal(variable('blinks'), 3);
    await back('step');
    assertSameState(wholeState(target.machine), before);
    await forward('step');
    assertSameState(wholeState(target.machine), after);
  });

  it('forgets its oldest part at the cap, and the rest stays true', async () => {
    const { forward, back, breakIn, register, variable } = simulate(fixture('firmware', 'sieve-long.elf'), {
      historyBytes: 40_000,
    });
    breakIn('finished');
    await forward();
    const end = register('cycles');
    assert.equal((await back()).reason, 'historyStart');
    assert.ok(register('cycles') > end / 2 && register('cycles') < end);
    await forward();
    assert.deepEqual([register('cycles'), variable('checksum')], [end, 0xac72]);
  });

  it('can be interrupted in both directions', async () => {
    const { target, forward, back, breakIn } = simulate(fixture('firmware', 'sieve-long.elf'));
    for (const move of [forward, back]) {
      const stop = move();
      target.interrupt();
      assert.equal((await stop).reason, 'interrupt');
      breakIn('finished');
      await forward();
      breakIn();
    }
  });

  it('stops before a watchdog reset, and can go back over one', async () => {
    const { forward, back, register, addressOf } = simulate(fixture('firmware', 'sieve.elf'), {
      device: 'msp430g2553',
    });
    assert.match((await forward()).description, /The watchdog expired/);
    const pc = register('pc');
    await forward('step');
    assert.equal(register('pc'), Number(addressOf('_start')));
    await back('step');
    assert.equal(register('pc'), pc);
  });
});
