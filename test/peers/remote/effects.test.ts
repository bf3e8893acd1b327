// QEMU executes random instructions. All that each one changes or depends on must have been foretold, and the interpreter
// or the second QEMU must give exactly QEMU's result. EFFECTS_SEED and EFFECTS_TRIALS make a longer run.
import assert from 'node:assert/strict';
import { rawSpans } from '../../../adapter/registers/register-values';
import { scratchFile } from '../../support/fixtures';
import {
  A32,
  A64,
  ARENA,
  executeInSecondQemu,
  predict,
  randomBytes,
  randomSource,
  small,
  T32,
  wild,
} from '../../support/random-instructions';
import { compile } from '../support/tools';
import { compilers, launch } from './support';

const SEED = Number(process.env.EFFECTS_SEED ?? 1);
const TRIALS = Number(process.env.EFFECTS_TRIALS ?? 300);

/** Gives the registers and the arena before and after one instruction, with what was foretold of it. */
async function execute(debuggee, set, { address, state, arena, flagsSeed }) {
  const { memory, architecture } = debuggee.target;
  const start = debuggee.symbol('arena').address;
  memory.write(start, Buffer.concat([arena, state]));
  if (set.cpu === 'arm') debuggee.setRegister('cpsr', 0x10);
  debuggee.setRegister('pc', debuggee.symbol('_start').address);
  debuggee.target.holdSignals();
  assert.equal((await debuggee.resume()).reason, 'breakpoint');
  debuggee.setRegister('pc', address);
  let draws = 0;
  set.prepare(debuggee, () => flagsSeed[draws++]);

  const before = debuggee.allRegisters();
  const { registers } = debuggee;
  const effects = architecture.stub.effects.of({ registers, memory, code: memory, isLinux: false });
  if (effects.unknown) return undefined;
  const inArena =
    (spans = []) =>
    (at) =>
      spans.some((span) => span.address <= start + BigInt(at) && start + BigInt(at) < span.address + BigInt(span.size));
  const { description } = registers;
  const named = (effects.registers ?? []).flatMap((name) => description.find(name) ?? []);
  const foretold = {
    registers: [
      ...description.registers.filter(({ group }) => group === 'General'),
      ...named.flatMap((register) => rawSpans(description, register, 0, register.type.size).map(({ raw }) => raw)),
    ].map(({ name }) => name),
    isWritten: inArena(effects.writes),
    isRead: inArena(effects.reads?.()),
  };
  const predicted = predict(debuggee, before, start, arena);
  const secondQemu = executeInSecondQemu(debuggee, before, start, arena);
  const stop = await debuggee.resume('step');
  for (const [name, outcome] of Object.entries({ interpreter: predicted, secondQemu })) {
    if (!outcome) continue;
    const label = `the ${name} on ${Buffer.from(memory.read(address, 4)).toString('hex')}`;
    assert.equal(stop.reason, 'step', label);
    assert.deepEqual(outcome.registers, debuggee.allRegisters(), label);
    assert.ok(outcome.arena.equals(memory.read(start, ARENA)), label);
  }
  return (
    stop.reason === 'step' && {
      before,
      after: debuggee.allRegisters(),
      arena: memory.read(start, ARENA),
      foretold,
      predicted,
      secondQemu,
    }
  );
}

describe('the effects of random instructions', () => {
  for (const [name, set] of Object.entries({ A64, A32, T32 })) {
    it(`cover all that QEMU does in ${name}`, async () => {
      const random = randomSource(SEED);
      const patterns = [...set.patterns, ...set.arithmetic];
      const words = Array.from({ length: TRIALS }, (_, index) => {
        const [mask, value] = patterns[index % patterns.length];
        return ((random() & ~mask) | value) >>> 0;
      });
      const source = scratchFile('trials.s', `${set.source(words)}\n`);
      const debuggee = await launch(compile(compilers[set.cpu], ['-nostdlib', '-static', source]), set.settings);
      debuggee.breakIn('loaded');
      const middle = debuggee.symbol('arena').address + BigInt(ARENA / 2);
      const arena = randomBytes(ARENA, random);
      const places = [...arena.keys()];
      const seen = { stores: 0, loads: 0, vectors: 0, interpreted: 0, secondQemuStores: 0, secondQemuVectors: 0 };

      for (const [index, word] of words.entries()) {
        const address = debuggee.symbol('trials').address + BigInt(8 * index);
        const isArithmetic = index % patterns.length >= set.patterns.length;
        const trial = {
          address,
          arena,
          state: set.state(
            word,
            isArithmetic && random() % 2 ? wild(random) : middle,
            random,
            isArithmetic ? wild : small,
          ),
          flagsSeed: [random(), random(), random(), random()],
        };
        const result = await execute(debuggee, set, trial);
        if (!result) continue;
        const { before, after, foretold } = result;
        const label = word.toString(16);
        const changed = Object.keys(before).filter((register) => before[register] !== after[register]);
        assert.deepEqual(
          changed.filter((register) => !foretold.registers.includes(register)),
          [],
          label,
        );
        const written = places.filter((at) => result.arena[at] !== arena[at]);
        assert.deepEqual(
          written.filter((at) => !foretold.isWritten(at)),
          [],
          label,
        );

        const scrambled = arena.map((byte, at) => (foretold.isRead(at) ? byte : ~byte));
        const again = await execute(debuggee, set, { ...trial, arena: scrambled });
        assert.deepEqual(again?.after, after, `${label} read something else`);
        seen.interpreted += Number(result.predicted !== undefined);
        seen.stores += Number(written.length > 0);
        seen.loads += Number(places.some(foretold.isRead));
        const isVector = changed.some((register) => /^[zd]\d/.test(register));
        seen.vectors += Number(isVector);
        seen.secondQemuStores += Number(result.secondQemu !== undefined && written.length > 0);
        seen.secondQemuVectors += Number(result.secondQemu !== undefined && isVector);
      }
      assert.ok(
        Object.values(seen).every((count) => count > TRIALS / 60),
        JSON.stringify(seen),
      );
    });
  }
});
