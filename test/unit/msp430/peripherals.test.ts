import assert from 'node:assert/strict';
import { assertSameState, bytesOf, chip, CODE, randomNumbers, wholeState } from './support';

const [NOP, EINT, RETI, SPIN] = [0x4303, 0xd232, 0x1300, 0x3fff];
const [GIE, LPM0, LPM3, LPM4] = [0x08, 0x10, 0xd0, 0xf0];
const HANDLER = 0x8000;
const set = (address, value) => [0x40b2, value, address];
const setByte = (address, value) => [0x40f2, value, address];
const read = (address, register) => [0x4210 | register, address];
const readByte = (address, register) => [0x4250 | register, address];
const sleep = (bits) => [0xd032, bits];

/** Runs instructions, each a list of words. One more, which spins, follows them. */
const run = (isa, instructions, setUp = {}) =>
  chip(isa, { code: [...instructions.flat(), SPIN], ...setUp }).step(instructions.length);

function haltOf(machine) {
  for (let slices = 0; slices < 10 && !machine.halt; slices++) machine.run(Infinity);
  return machine.halt;
}

/** The cycles from one entry of the handler to the next, while the CPU sleeps in between. */
function intervals(isa, vector, instructions, count = 2, handler = []) {
  const machine = run(isa, instructions, { memory: { [vector]: HANDLER, [HANDLER]: [...handler, RETI] } });
  machine.setBreakpoints(new Set([HANDLER]));
  const times = Array.from({ length: count + 1 }, () => {
    machine.run(Infinity);
    assert.ok(machine.atBreakpoint, machine.halt);
    return machine.state.time;
  });
  return times.slice(1).map((time, index) => time - times[index]);
}

describe('Timer_A', () => {
  const [TACTL, TACCTL0, TACCTL1, TACCTL2, TAR, TACCR0, TACCR1, TACCR2, TAIV] = [
    0x160, 0x162, 0x164, 0x166, 0x170, 0x172, 0x174, 0x176, 0x12e,
  ];
  const periodic = (control, mode = LPM0) => [
    set(TACCR0, 99),
    set(TACCTL0, 0x10),
    set(TACTL, control),
    sleep(mode | GIE),
  ];

  it('has the periods of its modes, clocks and dividers', () => {
    const periodOf = (control) => intervals('msp430', 0xfff2, periodic(control), 1)[0];
    assert.deepEqual([0x210, 0x220, 0x230, 0x2d0, 0x110].map(periodOf), [100, 0x10000, 198, 800, 3200]);
  });

  it("has the 5xx family's second divider, and its clock in any low-power mode", () => {
    assert.deepEqual(
      intervals('msp430x', 0xffea, [
        set(0x360, 4),
        set(0x352, 99),
        set(0x342, 0x10),
        set(0x340, 0x250),
        sleep(LPM4 | GIE),
      ]),
      [1000, 1000],
    );
  });

  it('meets a compare value on the way up and on the way down', () => {
    const program = [set(TACCR0, 100), set(TACCR1, 30), set(TACCTL1, 0x10), set(TACTL, 0x230), sleep(LPM0 | GIE)];
    assert.deepEqual(intervals('msp430', 0xfff0, program, 3, read(TAIV, 5)), [140, 60, 140]);
  });

  it('names its flags in TAIV in order, and clears each that is read', () => {
    const flags = [set(TACCTL2, 0x11), set(TACTL, 3), set(TACCTL1, 0x11)];
    const { registers } = run('msp430', [...flags, ...[4, 5, 6, 7].map((register) => read(TAIV, register))]);
    assert.deepEqual([...registers.slice(4, 8)], [2, 4, 10, 0]);
  });

  it('counts the cycles between two reads, and captures on request', () => {
    const program = [set(TACTL, 0x220), read(TAR, 4), [NOP], read(TAR, 5), set(TACCTL2, 0x6100), set(TACCTL2, 0x7100)];
    const machine = run('msp430', program);
    assert.deepEqual(
      [machine.registers[5] - machine.registers[4], machine.word(TACCR2) - machine.registers[5]],
      [4, 10],
    );
    assert.equal(machine.word(TACCTL2), 0x7109);
  });

  it('loses its clock in the low-power modes that stop it', () => {
    assert.deepEqual(intervals('msp430', 0xfff2, periodic(0x110, LPM3), 1), [3200]);
    assert.match(haltOf(run('msp430', periodic(0x210, LPM3))), /asleep .* no enabled interrupt can occur/);
    assert.match(haltOf(run('msp430', periodic(0x110, LPM4))), /asleep .* no enabled interrupt can occur/);
  });

  it('comes to the same state whether it is looked at often or once', () => {
    const random = randomNumbers(160);
    for (let round = 0; round < 60; round++) {
      const values = [TAR, TACCR0, TACCR1, TACCR2].map((address) => set(address, random(40)));
      const program = [...values, set(TACTL, 0x200 | (random(4) << 6) | ((1 + random(3)) << 4))];
      const [once, often, steps] = [run('msp430', program), run('msp430', program), 1 + random(300)];
      for (let step = 0; step < steps; step++) often.step();
      assertSameState(wholeState(once.step(steps)), wholeState(often));
    }
  });
});

describe('MSP430 interrupts', () => {
  const pending = [set(0x162, 0x11), setByte(0x25, 1), setByte(0x23, 1)];

  it('wait for the instruction after EINT, take six cycles and go by priority', () => {
    const machine = run('msp430', [...pending, [EINT], [NOP]], {
      memory: { 0xfff2: HANDLER, 0xffe4: 0x9000, [HANDLER]: RETI },
    });
    const { time } = machine.state;
    machine.step();
    assert.deepEqual([...machine.registers.slice(0, 3), machine.state.time - time], [HANDLER, 0x23fc, 0, 6]);
    assert.deepEqual([machine.word(0x23fc), machine.word(0x23fe)], [GIE, CODE + 22]);
    assert.equal(machine.step(2).registers[0], 0x9000);
  });

  it('halt at a vector without a handler', () => {
    assert.match(haltOf(run('msp430', [...pending, [EINT]])), /vector at 0xfff2 has no handler/);
  });

  it('cannot end a sleep without GIE', () => {
    assert.match(haltOf(run('msp430', [...pending, sleep(LPM0)])), /asleep .* interrupts are disabled/);
  });
});

describe('the MSP430 CPU', () => {
  it('halts at an illegal opcode, and among the peripherals', () => {
    assert.equal(haltOf(chip('msp430', { code: [NOP, 0x0110] })), 'Illegal opcode 0x0110 at 0x4402.');
    assert.match(haltOf(chip('msp430', { code: [0x4300] })), /jumped to 0x0000/);
  });

  it('warns of a peripheral that is not simulated', () => {
    const { warnings } = run('msp430', [setByte(0x5a, 1), setByte(0x57, 0x86)]);
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /CACTL2 \(0x005a\).*msp430g2553/);
  });
});

describe('the watchdog', () => {
  for (const [isa, flags] of [
    ['msp430', 0x02],
    ['msp430x', 0x102],
  ]) {
    it(`resets an ${isa} after 32,768 cycles`, () => {
      const machine = chip(isa, { code: [NOP, SPIN], watchdogArmed: true });
      machine.run(Infinity);
      assert.deepEqual([machine.resetCause, machine.state.time], ['The watchdog expired', 32769]);
      assert.deepEqual([machine.step().registers[0], machine.word(flags) & 1], [CODE, 1]);
    });
  }

  it('is quiet while it is cleared in time, held, or not yet armed', () => {
    const programs = [
      [[...set(0x120, 0x5a08), 0x3ffc], true],
      [[...set(0x120, 0x5a80), SPIN], true],
      [[SPIN], false],
    ];
    for (const [code, watchdogArmed] of programs) {
      const machine = chip('msp430', { code, watchdogArmed }).step(30000);
      assert.deepEqual([machine.word(0x02) & 1, machine.word(0x120) >> 8], [0, 0x69]);
    }
  });

  it('demands its password', () => {
    assert.match(run('msp430', [set(0x120, 0x80)]).resetCause, /without its password/);
  });

  it('serves as an interval timer', () => {
    assert.deepEqual(intervals('msp430', 0xfff4, [set(0x120, 0x5a1e), setByte(0, 1), sleep(LPM3 | GIE)]), [
      512 * 32,
      512 * 32,
    ]);
  });
});

describe('the multiplier', () => {
  const words = (machine, start, count) => Array.from({ length: count }, (_, index) => machine.word(start + 2 * index));
  const multiply = (...writes) =>
    words(
      run(
        'msp430',
        writes.map(([address, value]) => set(address, value)),
      ),
      0x13a,
      3,
    );

  it('gives RESLO, RESHI and SUMEXT in each mode', () => {
    assert.deepEqual(multiply([0x130, 0xffff], [0x138, 0xffff]), [0x0001, 0xfffe, 0]);
    assert.deepEqual(multiply([0x132, -2], [0x138, 3]), [0xfffa, 0xffff, 0xffff]);
    assert.deepEqual(multiply([0x134, 0xffff], [0x138, 0xffff], [0x138, 0xffff]), [0x0002, 0xfffc, 1]);
    assert.deepEqual(multiply([0x13a, 10], [0x136, -2], [0x138, 3]), [4, 0, 0]);
  });

  it('has 32-bit operands and signed bytes on the 5xx', () => {
    const product = (...program) =>
      BigInt.asIntN(64, Buffer.from(bytesOf(words(run('msp430x', program), 0x4e4, 4))).readBigUint64LE());
    assert.equal(
      product(set(0x4d0, 0x5678), set(0x4d2, 0x1234), set(0x4e0, 0x4321), set(0x4e2, 0x8765)),
      0x12345678n * 0x87654321n,
    );
    assert.equal(product(set(0x4d4, 0), set(0x4d6, 0x8000), set(0x4c8, 3)), -0x80000000n * 3n);
    assert.equal(product(setByte(0x4c2, 0xfe), setByte(0x4c8, 3)), -6n);
  });
});

describe('a port', () => {
  it('reads its outputs and pull resistors back', () => {
    const { registers } = run('msp430', [
      setByte(0x22, 0x03),
      setByte(0x27, 0x0c),
      setByte(0x21, 0x15),
      readByte(0x20, 4),
    ]);
    assert.equal(registers[4], 0x05);
  });

  it('wakes the CPU on the chosen edge of a pin that the debugger drives', () => {
    const program = [setByte(0x218, 0x08), setByte(0x21a, 0x08), sleep(LPM4 | GIE)];
    const machine = run('msp430x', program, { memory: { 0xffde: HANDLER, [HANDLER]: read(0x20e, 4) } });
    machine.writeMemory(0x200, Uint8Array.of(0x08));
    assert.match(haltOf(machine), /asleep/);
    machine.writeMemory(0x200, Uint8Array.of(0));
    assert.deepEqual([machine.step(2).registers[4], machine.word(0x21c)], [8, 0]);
  });
});

describe('the UART', () => {
  const start = [setByte(0x62, 104), setByte(0x61, 0x80)];

  it('interrupts for each byte at the baud rate', () => {
    const [, , ...steady] = intervals(
      'msp430',
      0xffec,
      [...start, setByte(0x01, 2), sleep(LPM3 | GIE)],
      4,
      setByte(0x67, 0x41),
    );
    assert.deepEqual(steady, [1040, 1040]);
  });

  it('outputs every byte, and warns where a real one would not', () => {
    const held = run('msp430', [setByte(0x67, 1)]);
    const hasty = run('msp430', [...start, ...[1, 2, 3].map((byte) => setByte(0x67, byte))]);
    assert.deepEqual([held.sent, hasty.sent], [[1], [1, 2, 3]]);
    assert.match(held.warnings.join(), /UCSWRST/);
    assert.match(hasty.warnings.join(), /before UCTXIFG/);
  });

  it('receives what the debugger writes', () => {
    const handler = [...read(0x5de, 4), ...readByte(0x5cc, 5)];
    const machine = run('msp430x', [setByte(0x5c0, 0x80), setByte(0x5dc, 1), sleep(LPM0 | GIE)], {
      memory: { 0xfff0: HANDLER, [HANDLER]: handler },
    });
    machine.writeMemory(0x5cc, Uint8Array.of(0x41));
    assert.deepEqual([...machine.step(3).registers.slice(4, 6), machine.space.bytes[0x5dd]], [2, 0x41, 2]);
  });
});
