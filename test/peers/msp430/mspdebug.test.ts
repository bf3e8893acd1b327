import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { decode } from '../../../adapter/arch/msp430/decode';
import { Timeline } from '../../../adapter/targets/msp430/timeline';
import { fixture, scratchFile } from '../../support/fixtures';
import { bytesOf, chip, logAccesses, randomNumbers, simulate } from '../../unit/msp430/support';
import { run } from '../support/tools';

const RAM = 0x200;
const STREAM_LENGTH = 3000;
const PRINT_ORDER = [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15];
const EDGES = [0, 1, 2, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0xfffe, 0xffff, 0x99, 0x9999, 0x5001];

const mspdebug = (commands) => run('mspdebug', ['-q', '-n', 'sim'], { input: commands.join('\n') + '\n' });

/** The registers and the cycles at each `simio info`. mspdebug keeps bit 0 of PC and SP, and what is written to R3. */
function statesIn(output) {
  const parts = output.split(/^MCLK: +/m);
  return parts.slice(0, -1).map((text, index) => {
    const printed = [...text.matchAll(/\( ?\w+: (\w{5})\)/g)].slice(-16).map(([, digits]) => parseInt(digits, 16));
    const [pc, sp, sr, , ...general] = PRINT_ORDER.map((_, register) => printed[PRINT_ORDER.indexOf(register)]);
    const cycles = parseInt(parts[index + 1]) - (index > 0 ? parseInt(text) : 0);
    return { registers: [pc & ~1, sp & ~1, sr, 0, ...general], cycles };
  });
}

/** Where mspdebug 0.22 contradicts SLAU144 or the guide says nothing. test/unit/msp430 has TI's answers for these. */
function mspdebugDiffers({ kind, width, source, destination, operation }, accesses) {
  const uses = (mode, register) => [source, destination].some((one) => one?.mode === mode && one.register === register);
  const isGeneral = (operand) => operand.mode === 'register' && operand.register >= 4;
  return (
    // It does not align a word access.
    accesses.some(({ address, size }) => address % size !== 0) ||
    // It writes a whole word in PUSH.B, and adds 1 to SP in POP.B.
    (width === 8 && (kind === 'push' || uses('increment', 1))) ||
    // It works out the address before PUSH and CALL lower SP.
    (['push', 'call'].includes(kind) && source.register === 1 && source.mode !== 'register') ||
    // X(R3) is not a documented destination.
    uses('indexed', 3) ||
    // DADD is defined for decimal digits only, which the stream puts into registers.
    (operation === 'dadd' && !(isGeneral(source) && isGeneral(destination)))
  );
}

/** mspdebug charges a generated constant as the addressing mode that encodes it, and TI as a register. */
const usesConstant = ({ source, destination }) => [source, destination].some((one) => one?.mode === 'constant');

/** Runs random instructions, and returns what each did with the commands that make mspdebug do the same. */
function randomStream(seed) {
  const random = randomNumbers(seed);
  const value = () => (random(3) ? random(0x10000) : EDGES[random(EDGES.length)]);
  const machine = chip('msp430');
  machine.writeMemory(RAM, bytesOf(Array.from({ length: (0x10000 - RAM) / 2 }, value)));
  const commands = [
    'simio add tracer clock',
    `load_raw ${scratchFile('image', machine.space.bytes.subarray(RAM))} ${RAM}`,
  ];
  const accesses = logAccesses(machine);
  const timeline = new Timeline(machine);
  const steps = [];
  while (steps.length < STREAM_LENGTH) {
    const code = bytesOf([random(4) ? 0x2000 + random(0xe000) : 0x1000 + random(0x301), value(), value()]);
    const [pc, sp, sr] = machine.registers;
    const instruction = decode('msp430', pc < RAM || pc > 0xfff0 ? 0x4400 : pc, code);
    if (!instruction) continue;
    timeline.beginEdit();
    machine.setRegister(0, instruction.address);
    machine.setRegister(1, sp < 2 * RAM ? 0x2400 : sp);
    machine.setRegister(2, sr & 0x107);
    machine.setRegister(4 + random(12), value());
    for (const operand of instruction.operation === 'dadd' ? [instruction.source, instruction.destination] : []) {
      if (operand.register >= 4) machine.setRegister(operand.register, parseInt(`${random(10000)}`, 16));
    }
    machine.writeMemory(instruction.address, code);
    timeline.endEdit();
    commands.push(`mw ${instruction.address} ${Buffer.from(code).toString('hex').replace(/../g, '$& ')}`);
    const [before, { time }] = [[...machine.registers], machine.state];
    accesses.length = 0;
    timeline.advance(timeline.step + 1);
    if (accesses.some(({ address }) => address < RAM) || mspdebugDiffers(instruction, accesses)) {
      timeline.stepBack();
      continue;
    }
    before.forEach((now, register) => {
      if (register < 4 || now !== steps.at(-1)?.registers[register]) commands.push(`set ${register} ${now}`);
    });
    commands.push('step', 'simio info clock');
    steps.push({ instruction, before, registers: [...machine.registers], cycles: machine.state.time - time });
  }
  return { steps, commands, memory: machine.space.bytes.subarray(RAM) };
}

describe('the MSP430 against mspdebug', () => {
  for (const seed of [7919, 104729, 1299709]) {
    it(`agrees on registers, flags, cycles and memory in the random stream ${seed}`, () => {
      const { steps, commands, memory } = randomStream(seed);
      const dump = scratchFile('dump', '');
      const states = statesIn(mspdebug([...commands, `save_raw ${RAM} ${memory.length} ${dump}`]));
      assert.equal(states.length, steps.length);
      steps.forEach(({ instruction, before, registers, cycles }, index) => {
        const context = JSON.stringify({ instruction, before });
        assert.deepEqual(registers, states[index].registers, context);
        if (!usesConstant(instruction)) assert.equal(cycles, states[index].cycles, context);
      });
      assert.ok(readFileSync(dump).equals(memory), 'memory differs');
    });
  }

  // Long runs go through whole translated regions, which single steps never do.
  for (const name of ['sieve.elf', 'sieve-nodebug.elf']) {
    it(`ends ${name} with the same registers and variables`, async () => {
      const program = fixture('firmware', name);
      const { breakIn, forward, register, target } = simulate(program);
      breakIn('finished');
      await forward();
      const dump = scratchFile('dump', '');
      const clear = PRINT_ORDER.filter((number) => number > 0).map((number) => `set ${number} 0`);
      const commands = ['simio add tracer clock', `prog ${program}`, ...clear, 'setbreak finished', 'run'];
      const [theirs] = statesIn(mspdebug([...commands, 'simio info clock', `save_raw 0x1c00 1006 ${dump}`]));
      assert.deepEqual(
        theirs.registers.map((_, number) => register(`r${number}`)),
        theirs.registers,
      );
      assert.ok(readFileSync(dump).equals(target.memory.read(0x1c00n, 1006)));
    });
  }
});
