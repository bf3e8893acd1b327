import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { decode } from '../../../adapter/arch/msp430/decode';
import { randomCase, randomMemory } from '../../fixtures/msp430x/cases';
import { fixture } from '../../support/fixtures';
import { assertSameState, bytesOf, chip, CODE, logAccesses, randomNumbers, wholeState } from './support';

const [C, Z, N, V] = [1, 2, 4, 0x100];

/** Runs one instruction. `expected` has registers by their numbers, and words of memory by their addresses. */
function check(isa, name, setUp, expected) {
  it(name, () => {
    const machine = chip(isa, setUp).step();
    const actual = Object.keys(expected).map((key) => [key, +key < 16 ? machine.registers[key] : machine.word(+key)]);
    assert.deepEqual(Object.fromEntries(actual), expected);
  });
}

describe('MSP430 instructions that move SP', () => {
  const memory = { 0x23fe: [0x1110, 0x2220, 0x3330] };
  // As in openMSP430's tests of the single-operand instructions.
  for (const isa of ['msp430', 'msp430x']) {
    check(isa, `${isa}: PUSH 2(SP) copies the top`, { code: [0x1211, 2], memory }, { 1: 0x23fe, 0x23fe: 0x2220 });
    check(isa, `${isa}: PUSH @SP only moves SP`, { code: [0x1221], memory }, { 1: 0x23fe, 0x23fe: 0x1110 });
    check(
      isa,
      `${isa}: PUSH @SP+ does nothing`,
      { code: [0x1231], memory },
      { 1: 0x2400, 0x23fe: 0x1110, 0x2400: 0x2220 },
    );
    check(
      isa,
      `${isa}: CALL 4(SP) takes the second word`,
      { code: [0x1291, 4], memory },
      { 0: 0x3330, 1: 0x23fe, 0x23fe: CODE + 4 },
    );
  }
  // TI's compiler makes and removes a frame of one word with these.
  check('msp430x', 'DECDA SP subtracts 2', { code: [0x03f1] }, { 1: 0x23fe });
  check('msp430x', 'INCDA SP adds 2', { code: [0x03e1] }, { 1: 0x2402 });
});

describe('MSP430 instructions where mspdebug is no witness', () => {
  const on = (...rest) => check('msp430', ...rest);
  on('POP.B moves SP by two', { code: [0x4175], memory: { 0x2400: 0x1234 } }, { 1: 0x2402, 5: 0x34 });
  on(
    'PUSH.B leaves the high byte',
    { code: [0x1245], memory: { 0x23fe: 0xaaaa }, registers: { 5: 0x1234 } },
    { 0x23fe: 0xaa34 },
  );
  on(
    'a word access ignores bit 0',
    { code: [0x4526], memory: { 0x300: [0x1234, 0x5678] }, registers: { 5: 0x301 } },
    { 6: 0x1234 },
  );
  on('PC has no bit 0', { code: [0x4500], registers: { 5: 0x5001 } }, { 0: 0x5000 });
  on('R3 takes no value', { code: [0x4503], registers: { 5: 7 } }, { 3: 0 });
  on(
    'DADD carries out of memory',
    { code: [0xa582, 0x300], memory: { 0x300: 0x9999 }, registers: { 5: 1 } },
    { 0x300: 0, 2: C | Z },
  );
});

describe("the MSP430X in TI's worked examples (SLAU445, 4.4)", () => {
  const on = (...rest) => check('msp430x', ...rest);
  on(
    'ADD.B 1000h(R5),0F000h(R6) stays in the lower 64 KB',
    {
      at: 0x11034,
      code: [0x55d6, 0x1000, 0xf000],
      registers: { 5: 0x479c, 6: 0x2778 },
      memory: { 0x579c: 0x32, 0x1778: 0x45 },
    },
    // The guide's R6 is 01778h, which would put the destination among this device's peripherals.
    { 0x1778: 0x77, 0: 0x1103a },
  );
  on(
    'ADD.W 8346h(R5),2100h(R6) in upper memory',
    {
      at: 0x11034,
      code: [0x5596, 0x8346, 0x2100],
      registers: { 5: 0x23456, 6: 0x15678 },
      memory: { 0x1b79c: 0x5432, 0x17778: 0x2345 },
    },
    { 0x17778: 0x7777, 0: 0x1103a },
  );
  on(
    'ADDX.A 12346h(R5),32100h(R6)',
    {
      at: 0x21032,
      code: [0x1883, 0x55d6, 0x2346, 0x2100],
      registers: { 5: 0x23456, 6: 0x45678 },
      memory: { 0x3579c: [0x5432, 6], 0x77778: [0x2345, 1] },
    },
    { 0x77778: 0x7777, 0x7777a: 7, 0: 0x2103a },
  );
  on(
    'ADD.W EDE,&TONI in upper memory',
    { at: 0x2f034, code: [0x5092, 0x4766, 0x0778], memory: { 0x3379c: 0x5432 } },
    // TONI is among this device's peripherals, and so starts as zero.
    { 0x778: 0x5432, 0: 0x2f03a },
  );
  on(
    'ADDX.B EDE,TONI',
    { at: 0x21032, code: [0x18c5, 0x50d0, 0x4766, 0x6740], memory: { 0x3579c: 0x32, 0x77778: 0x45 } },
    { 0x77778: 0x77, 0: 0x2103a },
  );
});

describe("MSP430X instructions where GDB's simulator is no witness", () => {
  const on = (...rest) => check('msp430x', ...rest);
  on('RRUM.W takes nothing from bits 19:16', { code: [0x0f55], registers: { 2: C, 5: 0xf8008 } }, { 5: 0x0800, 2: C });
  on(
    'RRUX.A repeats with no sign and no carry',
    { code: [0x1903, 0x1045], registers: { 2: C, 5: 0xfffff } },
    { 5: 0x0ffff, 2: C },
  );
  on(
    'RRCM.A puts the carry under the bits that follow',
    { code: [0x0845], registers: { 2: C | V, 5: 0x00008 } },
    { 5: 0x20001, 2: 0 },
  );
  on(
    'ZC keeps the carry of an instruction that has no use for it',
    { code: [0x1940, 0x4506], registers: { 2: C } },
    { 2: C },
  );
  on('ZC holds for each repetition', { code: [0x1942, 0x6506], registers: { 2: C, 5: 0xffff, 6: 5 } }, { 6: 2, 2: C });
  on('a generated constant can be repeated', { code: [0x1842, 0x5315], registers: { 5: 1 } }, { 5: 4 });
  on('SXT fills a register to bit 19', { code: [0x1185], registers: { 5: 0x80 } }, { 5: 0xfff80, 2: N | C });
  on(
    'SXTX.A clears bits 31:20 in memory',
    { code: [0x1800, 0x11a5], registers: { 5: 0x3000 }, memory: { 0x3000: [0x80, 0xffff] } },
    { 0x3000: 0xff80, 0x3002: 0xf },
  );
  on('SWPBX.A keeps bits 19:16', { code: [0x1800, 0x1085], registers: { 5: 0x51234 } }, { 5: 0x53412 });
  on(
    'RRAX.A takes its address from the destination field',
    { code: [0x1801, 0x1152, 0x2344], memory: { 0x12344: [0, 8] } },
    { 0x12346: 0xc },
  );
  on(
    'RRAX @R5+ increments once',
    { code: [0x1840, 0x1135], registers: { 5: 0x13000 }, memory: { 0x13000: 0x8002 } },
    { 5: 0x13002, 0x13000: 0xc001 },
  );
  on('SUBA overflows at bit 19', { code: [0x05f6], registers: { 5: 1, 6: 0x80000 } }, { 6: 0x7ffff, 2: V | C });
  on('DADDX.A has five digits', { code: [0x1800, 0xa546], registers: { 5: 0x99999, 6: 2 } }, { 6: 1, 2: C });
  on(
    'CALLA extends the sign of its index',
    { code: [0x1355, 0xfffc], registers: { 5: 0x13004 }, memory: { 0x13000: [0x5678, 4] } },
    { 0: 0x45678, 1: 0x23fc, 0x23fc: CODE + 4 },
  );
  on(
    'CALL goes to the lower 64 KB',
    { at: 0x20000, code: [0x1285], registers: { 5: 0x35000 } },
    { 0: 0x5000, 0x23fe: 2 },
  );
  on('RETA pops 20 bits', { code: [0x0110], memory: { 0x2400: [0x5678, 4] } }, { 0: 0x45678, 1: 0x2404 });
  on(
    'RETI finds bits 19:16 of PC above SR',
    { code: [0x1300], memory: { 0x2400: [0x4101, 0x5678] } },
    { 0: 0x45678, 1: 0x2404, 2: V | C },
  );
});

describe('MSP430X instructions', () => {
  it("do what GDB's simulator was recorded to do", () => {
    const memory = Buffer.from(randomMemory());
    const machine = chip('msp430x');
    machine.writeMemory(0x1000, memory.subarray(0x1000));
    const accesses = logAccesses(machine);
    const lines = readFileSync(fixture('msp430x', 'steps.txt'), 'utf8').trim().split('\n');
    assert.ok(lines.length > 2000);
    for (const line of lines) {
      const [number, ...changes] = line.split(' ').map((digits) => parseInt(digits, 16));
      const { registers, code } = randomCase(number);
      const saved = machine.space.startSaving();
      machine.writeMemory(registers[0], bytesOf(code));
      registers.forEach((value, register) => machine.setRegister(register, value));
      accesses.length = 0;
      machine.step();

      const expected = { ...registers };
      const actual = { ...machine.registers };
      for (const { kind, address } of accesses) {
        if (kind === 'store')
          [expected[address & ~1], actual[address & ~1]] = [memory.readUint16LE(address & ~1), machine.word(address)];
      }
      for (let at = 0; at < changes.length; at += 2) expected[changes[at]] = changes[at + 1];
      // That simulator has V wrong after these, and C after SXT.
      const instruction = decode('msp430x', registers[0], bytesOf(code));
      const doubtful = { sub: V, rrc: V, rla: V, sxt: C }[instruction.operation] ?? 0;
      for (const state of [expected, actual]) state[2] &= ~doubtful;
      assert.deepEqual(actual, expected, JSON.stringify({ number, instruction }));
      machine.space.putBack(saved);
    }
  });
});

describe('cycle counts', () => {
  // By SLAU144, and SLAU445, 4.5.1.5 and 4.5.2.7: the MSP430's where it has the instruction, then the MSP430X's.
  const counts = [
    ['add #4, r5', [0x5225], 1, 1],
    ['mov #1, &EDE', [0x4392, 0x3000], 4, 3],
    ['push #8', [0x1232], 3, 3],
    ['push @r5+', [0x1235], 5, 3],
    ['call &EDE', [0x1292, 0x3000], 5, 6],
    ['br r5', [0x4500], 2, 3],
    ['ret', [0x4130], 3, 4],
    ['reti', [0x1300], 5, 5],
    ['reta', [0x0110], undefined, 5],
    ['calla #N', [0x13b0, 0x5000], undefined, 5],
    ['calla 2(sp)', [0x1351, 2], undefined, 6],
    ['mova #N, r5', [0x0085, 1], undefined, 2],
    ['cmpa #N, r5', [0x0095, 1], undefined, 3],
    ['rram #4, r5', [0x0d55], undefined, 4],
    ['pushm.a #3, r10', [0x142a], undefined, 8],
    ['popm #3, r10', [0x1728], undefined, 5],
    ['rpt #5 { rrax r5', [0x1844, 0x1105], undefined, 6],
    ['rpt r6 { addx r4, r5', [0x18c6, 0x5405], undefined, 9],
    ['addx.a 2(r5), 4(r5)', [0x1800, 0x55d5, 2, 4], undefined, 10],
    ['movx.a @r5, &EDE', [0x1800, 0x45e2, 0x3000], undefined, 7],
    ['popx.a r5', [0x1800, 0x4175], undefined, 4],
    ['addx.a #N, pc', [0x1800, 0x5070, 2], undefined, 3],
  ];
  for (const [text, code, ...expected] of counts) {
    it(text, () => {
      const cyclesOn = (isa) => chip(isa, { code, registers: { 5: 0x3000, 6: 0x17 } }).step().state.time;
      assert.deepEqual([expected[0] && cyclesOn('msp430'), cyclesOn('msp430x')], expected);
    });
  }
});

describe('translated regions', () => {
  for (const isa of ['msp430', 'msp430x']) {
    it(`leave an ${isa} as single steps do, through random loops that a timer interrupts`, () => {
      const random = randomNumbers(2553);
      const [timer, vector] = isa === 'msp430' ? [0x160, 0xfff2] : [0x340, 0xffea];
      const straight = () => {
        const prefix = isa === 'msp430x' && random(3) === 0 ? [0x1840 | (random(0x200) & 0x18f)] : [];
        const [operation, byte, register] = [(4 + random(12)) << 12, random(2) << 6, () => 4 + random(12)];
        return [
          [...prefix, operation | byte | (register() << 8) | register()],
          [operation | byte | 0x0210 | register(), random(2) ? timer + 0x10 : 0x3000 + random(8)],
          [operation | byte | (register() << 8) | 0x82, 0x3000 + random(8)],
          [0x2001 | (random(8) << 10), 0x1004 + random(12)],
        ][random(4)];
      };
      for (let program = 0; program < 12; program++) {
        const body = Array.from({ length: 24 }, straight).flat();
        const start = [0x40b2, 50 + random(400), timer + 0x12, 0x40b2, 0x10, timer + 2, 0x40b2, 0x210, timer, 0xd232];
        const code = [...start, ...body, 0x4030, CODE + 2 * start.length];
        const setUp = { code, memory: { [vector]: 0x8000, 0x8000: [0x5315, 0x1300] } };
        const [fast, slow] = [chip(isa, setUp).step(6000), chip(isa, setUp)];
        for (let step = 0; step < 6000; step++) slow.step();
        assert.ok(fast.effort < slow.effort, 'no region ran');
        assertSameState(wholeState(fast), wholeState(slow));
      }
    });
  }

  it('notice code that rewrites itself', () => {
    // add #N, r5; cmp #500, r5; jne start; inc &N; jmp start
    const machine = chip('msp430', { code: [0x5035, 1, 0x9035, 500, 0x23fb, 0x5392, CODE + 2, 0x3ff8] });
    assert.equal(machine.step(500 * 3 + 2 + 100 * 3).registers[5], 700);
  });

  it('stop at a breakpoint that is set once they are hot, and run on when it is gone', () => {
    const machine = chip('msp430', { code: [0x5315, 0x5316, 0x3ffd] }).step(3000);
    machine.setBreakpoints(new Set([CODE + 2]));
    machine.run(Infinity);
    assert.deepEqual([machine.atBreakpoint, machine.registers[5], machine.registers[6]], [true, 1001, 1000]);
    machine.setBreakpoints(new Set());
    machine.run(6000);
    assert.equal(machine.registers[6], 2000);
  });
});
