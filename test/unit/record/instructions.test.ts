// What recording foretells of seeded random instructions, against steps that were captured from QEMU.
import assert from 'node:assert/strict';
import { aarch64 } from '../../../adapter/arch/aarch64';
import { arm } from '../../../adapter/arch/arm';
import { Area } from '../../../adapter/arch/second-qemu';
import { decodeUnsigned, encodeInteger } from '../../../adapter/binary/integers';
import { RegisterCache } from '../../../adapter/registers/cache';
import { rawSpans } from '../../../adapter/registers/register-values';
import { SecondQemu } from '../../../adapter/targets/record/second-qemu';
import { executeInSecondQemu, predict } from '../../support/random-instructions';
import { captured } from './captures';

const fromHex = (hex) => Buffer.from(hex, 'hex');
const integerOf = (hex) => decodeUnsigned(fromHex(hex), 'little');

function memoryOf({ address, hex }) {
  const bytes = fromHex(hex);
  const read = (at, size) => (at < address ? Buffer.alloc(0) : bytes.subarray(Number(at) - address).subarray(0, size));
  return { byteOrder: 'little', read, whyMissing: () => assert.fail('code beyond the capture was wanted') };
}

/** Each captured step: the machine before it, and QEMU's registers and arena after it. */
function trialsOf(name, architecture) {
  const capture = captured(`instructions-${name}`);
  const sizes = new Map(Object.entries(capture.base).map(([register, hex]) => [register, hex.length / 2]));
  const description = architecture.core.describe(sizes);
  const code = memoryOf(capture.code);
  const arena = fromHex(capture.arena.hex);
  return capture.trials.map((trial) => {
    const before = { ...capture.base, ...trial.before };
    const outcome = { registers: { ...before, ...trial.after }, arena: Buffer.from(arena) };
    for (const [at, byte] of trial.stores) outcome.arena[at] = byte;
    const registers = new RegisterCache(description, {
      fetch: (raw, cache) => cache.supply(raw, fromHex(before[raw.name])),
    });
    const label = code.read(integerOf(before.pc), 4).toString('hex');
    const machine = { registers, memory: code, code, isLinux: false };
    return { ...trial, before, outcome, label, machine, arena, start: BigInt(capture.arena.address) };
  });
}

/** Obeys the orders of `Area.order`, and in place of executing does what QEMU did, moved as the base register was. */
function secondQemuReplaying(trial, rules) {
  const { machine, before, after, arena, start, outcome } = trial;
  const { base } = rules.slotInstructionAt(machine);
  const { description } = machine.registers;
  const raws = rules.program(description).registers.map((name) => description.get(name));
  let window;

  function execute(state) {
    let [offset, distance] = [0, 0n];
    for (const raw of raws) {
      const bytes = state.subarray(offset, offset + raw.type.size);
      offset += raw.type.size;
      if (base && raw === description.get(base)) {
        distance = decodeUnsigned(bytes, 'little') - integerOf(before[raw.name]);
        bytes.set(encodeInteger(integerOf(outcome.registers[raw.name]) + distance, bytes.length, 'little'));
      } else if (raw !== description.pc) {
        if (before[raw.name]) assert.equal(bytes.toString('hex'), before[raw.name]);
        if (after[raw.name]) bytes.set(fromHex(after[raw.name]));
      }
    }
    if (!window) return;
    const at = Number(BigInt(window.address) - distance - start);
    assert.deepEqual(window.bytes, arena.subarray(at, at + window.bytes.length));
    outcome.arena.copy(window.bytes, 0, at);
  }

  function exchange(request, reply) {
    const given = new Map();
    let written = 0;
    for (let at = 0; at < request.length;) {
      const [isOutput, address, length, executes] = [0, 4, 8, 12].map((field) => request.readUInt32LE(at + field));
      at += 16;
      if (isOutput) {
        written += given.get(address).copy(reply, written);
        continue;
      }
      const bytes = Buffer.from(request.subarray(at, at + length));
      at += length;
      given.set(address, bytes);
      if (address >= Area.window && address < Area.slots) window = { address, bytes };
      if (executes) execute(bytes);
    }
    return written === reply.length;
  }
  return { exchange, close() {} };
}

for (const [name, cpu] of Object.entries({ A64: aarch64, A32: arm, T32: arm })) {
  describe(`captured ${name} instructions`, () => {
    const architecture = cpu.architecture();
    const { effects, secondQemu: rules } = architecture.stub;
    let trials, completed;
    before(() => {
      trials = trialsOf(name, architecture);
      completed = trials.filter(({ hasFaulted }) => !hasFaulted);
    });

    it('change only the registers and the memory that their effects name', () => {
      for (const { machine, after, stores, start, label } of completed) {
        const { description } = machine.registers;
        const { registers = [], writes = [], unknown } = effects.of(machine);
        assert.equal(unknown, undefined, label);
        const named = registers
          .flatMap((register) => description.find(register) ?? [])
          .flatMap((register) => rawSpans(description, register, 0, register.type.size).map(({ raw }) => raw));
        const isForetold = (raw) => raw.group === 'General' || named.includes(raw);
        const isWritten = (at) => writes.some(({ address, size }) => address <= at && at < address + BigInt(size));
        const missed = [
          ...Object.keys(after).filter((register) => !isForetold(description.get(register))),
          ...stores.filter(([at]) => !isWritten(start + BigInt(at))),
        ];
        assert.deepEqual(missed, [], label);
      }
      assert.ok(completed.filter(({ stores }) => stores.length > 0).length > 50);
    });

    it("have QEMU's result in the interpreter, which takes none that faults", () => {
      let taken = 0;
      for (const { machine, before, start, arena, outcome, hasFaulted, label } of trials) {
        const predicted = predict({ target: { architecture, memory: machine.code } }, before, start, arena);
        if (!predicted) continue;
        assert.equal(hasFaulted, false, label);
        assert.deepEqual(predicted, outcome, label);
        taken++;
      }
      assert.ok(taken > trials.length / 5, `it took ${taken} of ${trials.length}`);
    });

    it("have QEMU's result when a second QEMU executes them at another address", () => {
      const taken = { all: 0, stores: 0 };
      for (const trial of completed) {
        const { machine, before, start, arena, outcome, label } = trial;
        const secondQemu = new SecondQemu(rules, effects, () => secondQemuReplaying(trial, rules));
        const debuggee = { target: { secondQemu, memory: machine.code }, registers: machine.registers };
        const result = executeInSecondQemu(debuggee, before, start, arena);
        if (!result) continue;
        assert.deepEqual(result, outcome, label);
        taken.all++;
        taken.stores += Number(trial.stores.length > 0);
      }
      assert.ok(taken.all > 50 && taken.stores > 10, JSON.stringify(taken));
    });
  });
}
