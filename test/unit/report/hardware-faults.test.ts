// The Cortex-M example's dump, with other values in its fault registers. The bits are those of the Armv7-M manual.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { causeOf } from '../../../adapter/report/diagnosis';
import { FileFinder } from '../../../adapter/symbols/files/file-finder';
import { openBareMetalDump } from '../../../adapter/targets/bare-metal/open-bare-metal';
import { Unwinder } from '../../../adapter/unwind/stack';
import { projectRoot, scratchFile } from '../../support/fixtures';

const example = (name) => join(projectRoot, 'examples/cortex-m', name);
const RAM = 0x20000000;
const FIELDS = { xpsr: 44, psp: 48, cfsr: 52, hfsr: 56, bfar: 60 };
const image = (bytes, address) => ({ file: scratchFile('image.bin', bytes), address: BigInt(address) });
const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const regset = () => readFileSync(example('hardfault.regset'), 'utf8');
const withoutStatus = () =>
  regset()
    .replace(/ {2}# The fault status[^]*/, '}\n')
    .replace('size 64', 'size 52');

async function withDump(launch, use) {
  const reporter = new CollectingReporter();
  const dump = openBareMetalDump(launch, new FileFinder(launch, reporter), reporter);
  try {
    return await use(dump, new Unwinder(dump, reporter).stackOf(dump.faultingThread.registers()));
  } finally {
    dump.close();
  }
}

/** `fields` may be a function of the process stack pointer. `isPartial` saves the stack only from there upwards. */
async function causeWith(fields, { set = regset(), images = [], isPartial = false } = {}) {
  const ram = readFileSync(example('ram.bin'));
  const launch = { program: example('firmware.elf'), regsets: [scratchFile('set.regset', set)] };
  const find = (dump) => Number(dump.modules.symbolNamed('crash_record').address) - RAM;
  const record = await withDump({ ...launch, memoryImages: [image(ram, RAM)] }, find);
  const psp = ram.readUInt32LE(record + FIELDS.psp);
  for (const [name, value] of Object.entries(typeof fields === 'function' ? fields(psp) : fields))
    ram.writeUInt32LE(value, record + FIELDS[name]);
  const saved = isPartial
    ? [image(ram.subarray(0, 0x80), RAM), image(ram.subarray(psp - RAM), psp)]
    : [image(ram, RAM)];
  return withDump({ ...launch, memoryImages: [...saved, ...images] }, causeOf);
}

describe('a Cortex-M fault', () => {
  const cases = [
    [{ cfsr: 0x200 }, 'bus-error', /^A precise bus fault was taken in read_sensor \(firmware.c:18\)\.$/],
    [{ cfsr: 0x400 }, 'bus-error', /^An imprecise bus fault .*an earlier write failed/],
    [{ cfsr: 0x1000 }, 'bus-error', /^A bus fault was taken: registers could not be pushed/],
    [{ cfsr: 0x80000 }, 'illegal-instruction', /FPU/],
    [{ cfsr: 0x100000 }, 'stack-overflow', /below its limit register/],
    [{ cfsr: 0, hfsr: 0x2 }, 'bus-error', /vector table/],
    [{ cfsr: 0, hfsr: 0x80000000 }, 'trap', /no debugger attached/],
    [{ cfsr: 0 }, 'hardware-fault', /^A HardFault was taken in read_sensor .*SVC/],
  ];
  for (const [fields, kind, summary] of cases) {
    it(JSON.stringify(fields), async () => {
      const cause = await causeWith(fields);
      assert.match(cause.summary, summary);
      assert.equal(cause.kind, kind);
      assert.doesNotMatch(JSON.stringify(cause.findings[0]), /5ead0000/);
    });
  }

  it('is read from an image of the System Control Block', async () => {
    const images = [image(words(0x82, 0x40000000, 0, 0x1234, 0x5678), 0xe000ed28)];
    assert.match((await causeWith({}, { set: withoutStatus(), images })).summary, /^A MemManage .* was 0x1234,/);
  });

  it('is known from IPSR alone, as on a Cortex-M0', async () => {
    const { kind, summary } = await causeWith({}, { set: withoutStatus() });
    assert.deepEqual(
      [kind, summary.split(':').slice(0, 2).join(':')],
      ['hardware-fault', 'A HardFault was taken in read_sensor (firmware.c:18)'],
    );
  });

  it('is an overflow only when the access was beside the stack pointer', async () => {
    assert.equal((await causeWith({}, { isPartial: true })).kind, 'bus-error');
    const inSysTick = { cfsr: 0, hfsr: 0, xpsr: 0x0100000f };
    assert.equal((await causeWith(inSysTick, { isPartial: true })).kind, 'no-signal');
    assert.equal((await causeWith((psp) => ({ bfar: psp - 8 }))).kind, 'stack-overflow');
  });
});
