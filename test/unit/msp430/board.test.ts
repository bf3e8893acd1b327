// Addresses and bits are those of TI's headers, and the set-ups follow the user's guides.
import assert from 'node:assert/strict';
import { boardState } from '../../../adapter/targets/msp430/board-state';
import { devices } from '../../../adapter/targets/msp430/devices';
import { Machine } from '../../../adapter/targets/msp430/machine';
import { assertSameState, bytesOf, CODE, randomNumbers, wholeState } from './support';

const [RETI, SPIN, HANDLER] = [0x1300, 0x3fff, 0x8000];
const set = (address, value) => [[0x40b2, value, address]];
const setByte = (address, value) => [[0x40f2, value, address]];
const read = (address, register) => [[0x4210 | register, address]];
const untilSet = (address, mask) => [[0xb0f2, mask, address], [0x27fc]];
const untilClear = (address, mask) => [[0xb0f2, mask, address], [0x23fc]];
const sleep = [[0xd032, 0x18]];

function boot(name, program, vectors = {}) {
  const device = devices.find((one) => one.name === `msp430${name}`);
  const image = new Uint8Array(device.isa === 'msp430' ? 0x10000 : 0x100000);
  const code = program.flat(2);
  image.set(bytesOf([...code, SPIN]), CODE);
  if (device.calibration) image.set(device.calibration.bytes, device.calibration.address);
  for (const [vector, handler] of Object.entries(vectors)) {
    image.set(bytesOf([HANDLER]), +vector);
    image.set(bytesOf([...handler.flat(), RETI]), HANDLER);
  }
  const sent = [];
  const transmit = (byte) => sent.push(byte);
  const machine = new Machine({ device, image, entry: CODE, watchdogArmed: false, transmit, warn() {} });
  machine.setRegister(1, 0x2400);
  const reach = (address) => {
    machine.setBreakpoints(new Set([address]));
    machine.run(Infinity);
    assert.ok(machine.atBreakpoint, machine.halt ?? 'it is still waiting');
    machine.setBreakpoints(new Set());
    return chip;
  };
  const chip = Object.assign(machine, {
    sent,
    word: (address) => machine.space.get(address, 2),
    finish: () => reach(CODE + 2 * code.length),
    interrupt: () => reach(HANDLER),
    view: () => boardState(machine.board, 0, machine.seconds),
  });
  return chip;
}

function cyclesBetweenInterrupts(chip) {
  const first = chip.interrupt().state.time;
  return chip.interrupt().state.time - first;
}

describe("the MSP430's clocks", () => {
  const rates = (name, ...program) =>
    boot(name, program)
      .finish()
      .view()
      .clocks.map(({ hertz }) => hertz);

  it('start at the rates of the guides', () => {
    assert.deepEqual(rates('f5529', set(0x2000, 0)), [1048576, 1048576, 32768]);
    assert.deepEqual(rates('fr2355', set(0x2000, 0)), [1048576, 1048576, 32768]);
    assert.deepEqual(rates('fr5969', set(0x2000, 0)), [1e6, 1e6, 32768]);
  });

  it('follow their registers', () => {
    const calibrated = [[[0x42d2, 0x10f9, 0x57]], [[0x42d2, 0x10f8, 0x56]]];
    assert.deepEqual(rates('g2553', ...calibrated, setByte(0x58, 0x04), setByte(0x53, 0x20)), [16e6, 4e6, 12000]);
    assert.deepEqual(rates('f5529', set(0x164, 0x1000 + 374), set(0x168, 0x234)), [12288000, 24576000, 32768]);
    assert.deepEqual(rates('fr2355', set(0x184, 243), set(0x18a, 0x10)), [7995392, 3997696, 32768]);
    assert.deepEqual(rates('fr5969', set(0x162, 0x48), set(0x166, 0x110)), [16e6, 8e6, 16384]);
  });

  it('keep a timer on ACLK at its rate when MCLK changes', () => {
    const program = [set(0x162, 0x48), set(0x166, 0), set(0x352, 32767), set(0x342, 0x10), set(0x340, 0x110), sleep];
    assert.equal(cyclesBetweenInterrupts(boot('fr5969', program, { 0xffea: [] })), 16e6);
  });

  it('let start-up code clear the fault flag, raise the core voltage and see the reference ready', () => {
    const chip = boot('f5529', [
      read(0x102, 4),
      setByte(0x102, 0),
      untilClear(0x102, 2),
      setByte(0x121, 0xa5),
      set(0x124, 0x4501),
      untilSet(0x12c, 0x10),
    ]).finish();
    assert.deepEqual([chip.registers[4] & 2, chip.word(0x120) >> 8], [2, 0x96]);
    boot('fr2355', [set(0x124, 1), untilSet(0x125, 0x10), untilClear(0x18f, 3)]).finish();
  });

  it('can be measured by capturing ACLK', () => {
    const next = (register) => [set(0x162, 0x5100), untilSet(0x162, 1), read(0x172, register)];
    const { registers } = boot('g2553', [setByte(0x57, 0xb7), set(0x160, 0x224), ...next(4), ...next(5)]).finish();
    assert.equal(registers[5] - registers[4], 1048576 / 4096);
  });
});

describe("the MSP430's timers", () => {
  const pwm = [
    setByte(0x204, 0x40),
    setByte(0x20c, 0x40),
    set(0x392, 999),
    set(0x384, 0xe0),
    set(0x394, 250),
    set(0x380, 0x210),
  ];
  const unlock = set(0x130, 0);
  const pin = (chip, port, bit) => chip.view().ports[port].pins[bit];
  const runTo = (chip, steps) => {
    while (chip.state.steps < steps) chip.run(steps);
    return chip;
  };

  it('put PWM on a pin, once LOCKLPM5 is cleared', () => {
    assert.match(runTo(boot('fr2355', pwm), 3000).view().note, /LOCKLPM5/);
    const { edges } = pin(runTo(boot('fr2355', [unlock, ...pwm]), 3000), 0, 6).waveform;
    const lengths = edges.slice(1, 5).map((time, index) => Math.round((time - edges[index]) * 1048576));
    // SLAU445, figure 14-12: the output is set as the counter reaches TBxCL0, one count before it starts again.
    assert.deepEqual(lengths, [251, 749, 251, 749]);
  });

  it('come to the same state whether they are looked at often or once', () => {
    const adc = [
      set(0x700, 0x10),
      set(0x702, 0x0a04),
      set(0x700, 0x12),
      set(0x3d2, 70),
      set(0x3c4, 0x80),
      set(0x3c0, 0x110),
    ];
    const program = [unlock, set(0x184, 243), set(0x188, 0x200), ...pwm, ...adc];
    const [once, often] = [boot('fr2355', program), boot('fr2355', program)];
    for (let step = 1; step <= 5000; step += 7) runTo(often, step);
    assertSameState(wholeState(runTo(once, 200_000)), wholeState(runTo(often, 200_000)));
    assert.equal(once.word(0x712), 512);
  });

  it("shorten Timer_B's counter", () => {
    assert.equal(cyclesBetweenInterrupts(boot('f1611', [set(0x180, 0x1a22), sleep], { 0xfff8: read(0x11e, 4) })), 256);
  });

  it('capture an edge of a pin', () => {
    const chip = boot('g2553', [setByte(0x26, 4), set(0x164, 0x4100), set(0x160, 0x220), set(0x200, 0)]).finish();
    chip.board.parts.ports[0].drive(2, true);
    assert.deepEqual([chip.word(0x174), chip.word(0x164)], [5, 0x4109]);
  });

  it('include the real-time counter', () => {
    const chip = boot('fr2355', [set(0x308, 99), set(0x300, 0x1142), sleep], { 0xffe8: read(0x304, 4) });
    assert.equal(cyclesBetweenInterrupts(chip), 1000);
  });
});

describe("the MSP430's serial ports", () => {
  it('send at the baud rate on a USART and an eUSCI', () => {
    const usart = [setByte(0x79, 0x20), setByte(0x7c, 100), setByte(0x78, 0x10), setByte(1, 0x20), sleep];
    const eusci = [set(0x506, 6), set(0x508, 0x0081), set(0x500, 0x80), set(0x51a, 2), sleep];
    const chips = [
      boot('f1611', usart, { 0xffe4: setByte(0x7f, 65) }),
      boot('fr2355', eusci, { 0xffe4: setByte(0x50e, 65) }),
    ];
    assert.deepEqual(
      chips.map((chip) => cyclesBetweenInterrupts(chip.interrupt().interrupt())),
      [1000, 1040],
    );
    assert.deepEqual(chips[0].sent, [65, 65, 65]);
  });

  it('finish an SPI transfer, and print nothing', () => {
    const chip = boot('g2553', [
      setByte(0x68, 0x29),
      setByte(0x69, 0x80),
      setByte(0x6f, 1),
      untilSet(3, 4),
      read(0x6e, 4),
    ]).finish();
    assert.deepEqual([chip.registers[4] & 0xff, chip.sent], [0xff, []]);
  });

  it('read on SPI what the debugger has written', () => {
    const chip = boot('g2553', [setByte(0x69, 0x80), setByte(0x6f, 1), untilSet(3, 4), read(0x6e, 4)]);
    chip.writeMemory(0x6e, Uint8Array.of(0x42));
    chip.writeMemory(0x03, Uint8Array.of(0));
    chip.space.set(0x6e, 1, 0);
    assert.equal(chip.finish().registers[4] & 0xff, 0x42);
  });

  it('finish I²C transfers, unacknowledged', () => {
    const master = [set(0x540, 0x0f81), set(0x546, 10)];
    const write = [
      set(0x540, 0x0f92),
      untilSet(0x56c, 2),
      set(0x54e, 1),
      untilSet(0x56c, 2),
      set(0x540, 0x0f94),
      untilClear(0x540, 4),
    ];
    const written = boot('fr2355', [...master, ...write]).finish();
    assert.deepEqual([written.word(0x56c) & 0x28, written.word(0x548) & 0x10], [0x28, 0]);
    const counted = [set(0x542, 8), set(0x54a, 1), set(0x540, 0x0f82), untilSet(0x56c, 8), read(0x54c, 4)];
    assert.equal(boot('fr2355', [...master, ...counted]).finish().registers[4], 0xff);
  });
});

describe("the MSP430's converters", () => {
  function convert(name, millivolts, program) {
    const chip = boot(name, program);
    for (const [channel, value] of Object.entries(millivolts)) chip.board.parts.converters[0].setInput(+channel, value);
    return chip.finish();
  }

  it('convert against the chosen reference', () => {
    const cases = [
      ['g2553', [set(0x1b2, 0x3000), set(0x1b0, 0x2073), untilSet(0x1b0, 4)], 0x1b4, 409],
      ['f1611', [setByte(0x80, 0x13), set(0x1a0, 0x33), untilSet(0x1a4, 1)], 0x140, 2730],
      ['f5529', [setByte(0x710, 3), set(0x700, 0x13), untilSet(0x70a, 1)], 0x720, 1241],
      ['fr5969', [set(0x1b0, 1), set(0x820, 0x103), set(0x800, 0x13), untilSet(0x80c, 1)], 0x860, 3413],
      ['fr2355', [set(0x70a, 3), set(0x700, 0x13), untilSet(0x71c, 1)], 0x712, 310],
    ];
    for (const [name, program, result, code] of cases)
      assert.equal(convert(name, { 3: 1000 }, program).word(result), code, name);
  });

  it('move a sequence to memory, highest channel first', () => {
    const program = [set(0x1b2, 0x1002), setByte(0x49, 2), set(0x1bc, 0x300), set(0x1b0, 0x93), untilSet(0x1b0, 4)];
    const chip = convert('g2553', { 0: 0, 1: 3300 }, program);
    assert.deepEqual([chip.word(0x300), chip.word(0x302)], [1023, 0]);
  });

  it('go on giving the result that the debugger writes', () => {
    const chip = boot('g2553', [set(0x1b0, 0x13), untilSet(0x1b0, 4)]);
    chip.writeMemory(0x1b4, bytesOf([700]));
    assert.equal(chip.finish().word(0x1b4), 700);
  });
});

describe("the MSP430's peripherals, set up at random", () => {
  it('come to the same state whether they are looked at often or once', () => {
    const random = randomNumbers(430);
    for (const name of ['g2553', 'f1611', 'f5529', 'fr2355', 'fr5969']) {
      const { board } = boot(name, []);
      const addresses = board.peripherals.filter((one) => one !== board.watchdog).flatMap((one) => one.addresses);
      const anyAddress = () => addresses[random(addresses.length)] & ~1;
      for (let round = 0; round < 6; round++) {
        const [once, often] = [boot(name, []), boot(name, [])];
        for (let write = 0; write < 600; write++) {
          const [address, value] = [anyAddress(), random(2) ? random(0x10000) : random(64)];
          const cycles = random(200);
          for (const chip of [once, often]) chip.writeMemory(address, bytesOf([value]));
          for (let cycle = 0; cycle < cycles; cycle += 23) often.board.advanceTo(often.state.time + cycle);
          for (const chip of [once, often]) {
            chip.state.time += cycles;
            chip.board.advanceTo(chip.state.time);
          }
        }
        assertSameState(wholeState(once), wholeState(often));
      }
    }
  });
});

describe('a register that is not simulated', () => {
  function spinsOf(program) {
    const chip = boot('g2553', program);
    const spins = [];
    while (chip.state.steps < 320_000) {
      chip.run(320_000);
      if (chip.board.strays.spin) spins.push(chip.board.strays.spin);
    }
    return spins;
  }

  it('is named, once, when the firmware spins on it', () => {
    const spins = spinsOf([untilSet(0x5a, 1)]);
    assert.equal(spins.length, 1);
    assert.match(spins[0], /spins on CACTL2 \(0x005a\)/);
  });

  it('may be polled by a loop that does other work', () => {
    assert.deepEqual(spinsOf([read(0x5a, 4), setByte(0x21, 1), [[0x3ffa]]]), []);
  });
});
