import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Unknown } from '../../../adapter/base/unknown';
import { readUnsigned } from '../../../adapter/binary/memory';
import { readInteger } from '../../../adapter/registers/register-values';
import { Session } from '../../../adapter/session/session';
import { Unwinder } from '../../../adapter/unwind/stack';
import { words } from '../../support/cores';
import {
  cortexFault,
  ESP_ELF_HEADERS,
  espBinary,
  espElf,
  espImage,
  espLines,
  probeRsDump,
  riscvTask,
  rtosStop,
  xtensaTask,
  zephyrChunks,
  zephyrCortexChunks,
  zephyrLines,
} from '../../support/firmware-dumps';
import { scratchFile } from '../../support/fixtures';
import { rtosLaunch, withDump as withSession } from '../../support/rtos';
import { reportOf, sourceFrames, withDump } from '../../support/stacks';

const CORTEX_STACK = ['read_sensor:18', 'poll_sensors:24', 'main:31'];

const launchOf = (contents, program?) => ({ coreFile: scratchFile('dump', contents), program });

function numberIn(registers, name) {
  const value = readInteger(registers, name);
  return value instanceof Unknown ? undefined : Number(value);
}

/** The same stop as memory images, which is how GDB dumped it. */
const fromImages = (name) =>
  withSession(rtosLaunch(name), ({ target }, reporter) => {
    const stack = sourceFrames(new Unwinder(target, reporter).stackOf(target.faultingThread.registers()));
    assert.match(stack.join(), /^ready:\d+,boss/);
    const current = target.modules.symbolNamed('pxCurrentTCB');
    return { stack, currentTask: current && Number(readUnsigned(target.memory, current.address)) };
  });

const opened = (contents, program?) =>
  withDump(launchOf(contents, program), ({ dump, reporter, stackOf }) => {
    const variable = dump.modules.symbolNamed('samples_taken');
    const samples = variable && readUnsigned(dump.memory, variable.address);
    return {
      stack: sourceFrames(stackOf()),
      samples: samples instanceof Unknown ? undefined : samples,
      registers: dump.faultingThread.registers(),
      names: dump.threads().map(({ name }) => name),
      warnings: reporter.warnings.join('\n'),
    };
  });

/** The same text as terminals and editors save it. */
function* savedForms(lines) {
  yield lines.join('\n');
  yield `\ufeff${lines.join('\r\n')}\r\n`;
  yield Buffer.from(`\ufeff${lines.join('\r\n')}`, 'utf16le');
  yield Buffer.from(lines.join('\r\r\n'), 'utf16le').swap16();
  yield Buffer.concat([Buffer.of(0xf8, 0, 0x80, 10), Buffer.from(lines.join('\r'))]);
}

describe('Zephyr dumps', () => {
  const { program, stacked, sp } = cortexFault();
  const lines = zephyrLines(zephyrCortexChunks());

  async function assertWhole(contents, warnings = /^$/) {
    const dump = await opened(contents, program);
    assert.deepEqual([dump.stack, dump.samples], [CORTEX_STACK, 8n]);
    assert.match(dump.warnings, warnings);
  }

  it('opens the binary form, also from a flash partition', async () => {
    const bytes = Buffer.concat(zephyrCortexChunks());
    await assertWhole(bytes);
    const withoutCrc = bytes.subarray(0, -7);
    await assertWhole(Buffer.concat([words(0x14443, withoutCrc.length, 0, 0), withoutCrc, Buffer.alloc(99, 0xff)]));
  });

  it('opens a noisy log in any encoding', async () => {
    const noisy = ['*** Booting ***', ...lines.toSpliced(9, 0, '<inf> net: link is up', ''), 'Halting system'];
    for (const form of savedForms(noisy)) await assertWhole(form);
  });

  it('opens the last of several, and says so', async () => {
    const earlier = zephyrLines(zephyrCortexChunks({ registers: Array(9).fill(4), blocks: [] }));
    await assertWhole([...earlier, ...lines].join('\n'), /has 2 dumps, and the last one is opened/);
  });

  it('never moves bytes to the address of a line that is lost or damaged', async () => {
    const lost = await opened(lines.toSpliced(7, 1).join('\n'), program);
    assert.deepEqual([lost.stack, lost.samples], [CORTEX_STACK, undefined]);
    assert.match(lost.warnings, /lines are lost somewhere in the memory at 0x20000000/);
    const garble = (index) => lines.with(index, lines[index].replace(/:\w\w(?=\w{20})/, ':~')).join('\n');
    const [early, late] = [await opened(garble(7), program), await opened(garble(10), program)];
    assert.deepEqual(
      [early.stack, early.samples, late.stack, late.samples],
      [CORTEX_STACK, undefined, CORTEX_STACK, 8n],
    );
    assert.match(early.warnings, /a line is damaged/);
  });

  it('gives what a cut log holds', async () => {
    const { stack, samples, warnings } = await opened(lines.slice(0, 12).join('\n'), program);
    assert.deepEqual([stack[0], samples], ['read_sensor:18', 8n]);
    assert.match(warnings, /cut short/);
  });

  it('verifies the CRC', async () => {
    const bytes = Buffer.concat(zephyrCortexChunks());
    bytes[bytes.length - 1] ^= 1;
    await assertWhole(bytes, /CRC is wrong/);
  });

  it('does not show registers that were not saved as zero', async () => {
    const r4Of = async (preserved) => {
      const chunks = zephyrCortexChunks({ registers: [...stacked, sp, ...preserved] });
      return numberIn((await opened(Buffer.concat(chunks), program)).registers, 'r4');
    };
    const zeros = Array(8).fill(0);
    assert.deepEqual([await r4Of([]), await r4Of(zeros), await r4Of(zeros.with(3, 1))], [undefined, undefined, 0]);
  });

  it('gives the reason', async () => {
    const causeOf = async (reason) =>
      (await reportOf(launchOf(Buffer.concat(zephyrCortexChunks({ reason })), program))).cause;
    assert.match((await causeOf(25)).summary, /bus fault \(K_ERR_ARM_BUS_PRECISE_DATA_BUS\) was taken in read_sensor/);
    assert.equal((await causeOf(2)).kind, 'stack-overflow');
  });

  it('has the stack that GDB dumped on RV32, in each layout', async () => {
    const stop = rtosStop('zephyr-riscv32');
    const { address, ram, pc, link } = stop;
    const { stack: expected } = await fromImages('zephyr-riscv32');
    const layouts = [
      { version: 1, registers: [link, ...Array(16).fill(0), pc, stop.sp] },
      { version: 3, registers: [0, link, stop.sp, ...Array(29).fill(0), pc] },
    ];
    for (const layout of layouts) {
      const bytes = Buffer.concat(zephyrChunks({ target: 4, blocks: [[address, ram]], ...layout }));
      assert.deepEqual((await opened(bytes, stop.program)).stack, expected);
    }
  });

  it("lists the kernel's threads only where the dump has them", async () => {
    const { program, address, ram, pc, sp, link } = rtosStop('zephyr-arm');
    const namesWith = (blocks) => {
      const registers = [0, 0, 0, 0, 0, link, pc, 0x01000000, sp];
      const bytes = Buffer.concat(zephyrChunks({ target: 3, version: 1, registers, blocks }));
      return withDump(launchOf(bytes, program), ({ dump, reporter }) => {
        const session = new Session({}, dump, reporter);
        return [session.stacks.threads().map(({ name }) => name), reporter.warnings];
      });
    };
    const [all, warnings] = await namesWith([[address, ram]]);
    assert.deepEqual([all[0], all.includes('twin_thread'), warnings], ['boss', true, []]);
    assert.deepEqual(await namesWith([[sp, ram.subarray(sp - address, sp - address + 32)]]), [[undefined], []]);
  });

  it('refuses a program for another CPU, and a layout that it does not know', async () => {
    await assert.rejects(opened(lines.join('\n'), rtosStop('zephyr-riscv32').program), /is from arm, but .* riscv32/);
    const odd = Buffer.concat(zephyrCortexChunks({ registers: [1, 2, 3] }));
    await assert.rejects(opened(odd, program), /unknown layout: version 2, 12 bytes/);
  });
});

describe('probe-rs dumps', () => {
  const { program } = cortexFault();

  it('has the stack, the variables and the packed registers', async () => {
    const { stack, samples, registers, warnings } = await opened(
      probeRsDump({ 20: 0x02004001, 65: 7, 64: 6 }),
      program,
    );
    assert.deepEqual([stack, samples, warnings], [CORTEX_STACK, 8n, '']);
    assert.deepEqual(
      ['r0', 'primask', 'basepri', 'faultmask', 'control', 's1', 's2'].map((name) => numberIn(registers, name)),
      [0x5ead0000, 1, 0x40, 0, 2, 7, undefined],
    );
  });

  it('gives what a cut one holds', async () => {
    const { stack, samples, warnings } = await opened(probeRsDump().subarray(0, 600), program);
    assert.deepEqual([stack[0], samples], ['read_sensor:18', 8n]);
    assert.match(warnings, /cut short/);
    await assert.rejects(opened(probeRsDump().subarray(0, 60), program), /too short or too damaged/);
  });

  it('asks for the program', async () => {
    assert.match((await opened(probeRsDump())).warnings, /give the ELF file of the firmware as "program"/);
  });
});

describe('ESP-IDF dumps', () => {
  const { program } = rtosStop('freertos-riscv32');
  let task, expected;

  before(async () => {
    const { stack, currentTask } = await fromImages('freertos-riscv32');
    [task, expected] = [riscvTask(currentTask), stack];
  });

  async function assertWhole(contents, warnings = /^$/) {
    const dump = await opened(contents, program);
    assert.deepEqual([dump.stack, dump.names[0]], [expected, 'boss']);
    assert.match(dump.warnings, warnings);
  }

  it('opens every version, and verifies its checksum', async () => {
    await assertWhole(espElf([task]));
    const images = Object.keys(ESP_ELF_HEADERS).map((version) => espImage(espElf([task]), Number(version)));
    for (const image of [...images, espBinary(5, [task])]) {
      await assertWhole(Buffer.concat([image, Buffer.alloc(100, 0xff)]));
      image[image.length - 1] ^= 1;
      await assertWhole(image, /(CRC|SHA-256) is wrong/);
    }
  });

  it('opens a log in any encoding, with time stamps and other output', async () => {
    const lines = espLines(espImage(espElf([task])));
    const noisy = ['rst:0x1 (POWERON)', ...lines.toSpliced(5, 0, 'I (52) wifi: scan done'), 'Rebooting...'];
    for (const form of savedForms(noisy)) await assertWhole(form);
    await assertWhole(noisy.map((line, n) => `[${String(n).padStart(3)}.125] ${line}`).join('\n'));
    await assertWhole(lines.slice(1, -1).join('\r\n'));
    await assertWhole([...espLines(espBinary(0, [xtensaTask()])), ...lines].join('\n'), /has 2 dumps/);
  });

  it('reads up to a damaged line, or to where the log is cut', async () => {
    const lines = espLines(espImage(espElf([task])));
    await assertWhole(lines.slice(0, -3).join('\n'), /has only \d+ of its \d+ bytes/);
    await assertWhole(lines.with(-4, `~${lines.at(-4).slice(1)}`).join('\n'), /a line of the dump is damaged/);
  });

  it('never moves bytes to the address of a line that is lost', async () => {
    const other = { ...task, address: 0x3fc80000, top: 0x3fc90000 };
    const moved = Buffer.from(task.stack);
    moved.writeUInt32LE(other.top + 160, 8);
    const lines = espLines(espImage(espElf([task, { ...other, stack: moved }])));
    await withDump(launchOf(lines.toSpliced(-7, 1).join('\n'), program), ({ dump, reporter, stackOf }) => {
      assert.deepEqual(sourceFrames(stackOf()), expected);
      assert.equal(dump.memory.read(BigInt(other.top + 300), 4).length, 0);
      assert.match(reporter.warnings.join(), /has lost lines/);
    });
  });

  it('puts the task that crashed first, and gives no registers to one whose stack was made up', async () => {
    const broken = { ...task, address: 0x3fc80000, top: 0x20000000 };
    await withDump(launchOf(espElf([broken, task], { crashed: task }), program), ({ dump, reporter }) => {
      const causes = dump.threads().map((thread) => numberIn(thread.registers(), 'mcause'));
      assert.deepEqual(causes, [7, undefined]);
      assert.equal(numberIn(dump.threads()[1].registers(), 'pc'), undefined);
      assert.match(reporter.warnings.join(), /too damaged to be saved/);
    });
  });

  it("checks the program's hash", async () => {
    const hash = createHash('sha256').update(readFileSync(program)).digest('hex').slice(0, 9);
    await assertWhole(espElf([task], { hash }));
    await assertWhole(espElf([task], { hash: '0123abcd' }), /program that crashed begins 0123abcd/);
  });

  it("gives the panic's message, or else the exception", async () => {
    const causeOf = async (message) => (await reportOf(launchOf(espElf([task], { message }), program))).cause;
    assert.match((await causeOf('')).summary, /^A store access fault was taken in ready .*0x44/);
    const { kind, message } = await causeOf('assert failed: ready main.c:7 (n > 0)');
    assert.deepEqual([kind, message], ['assertion', 'assert failed: ready main.c:7 (n > 0)']);
  });

  it("follows Xtensa's windows, through recursion", async () => {
    const launch = launchOf(espBinary(0, [xtensaTask()]));
    await withDump(launch, ({ stackOf }) => {
      const stack = stackOf();
      assert.deepEqual(
        stack.frames().map(({ registers }) => ['pc', 'a2', 'a7', 'a11'].map((name) => numberIn(registers, name))),
        [
          [0x400d0010, 2, 0, 0],
          [0x400d1003, 12, 17, 21],
          [0x400d2003, 22, 27, undefined],
          [0x400d2003, 32, 0, undefined],
        ],
      );
      assert.equal(stack.end.reason, 'outermost');
    });
    assert.match((await reportOf(launch)).cause.summary, /^A LoadProhibited exception was taken .*0x1234/);
  });
});
