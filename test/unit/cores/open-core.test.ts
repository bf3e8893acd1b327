import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { readCString } from '../../../adapter/binary/memory';
import { padding, registerSet, slotsOf } from '../../../adapter/registers/register-set';
import { unsigned } from '../../../adapter/registers/tables';
import {
  coreWarnings,
  openDump,
  openFixture,
  segmentHeaders,
  sysrootOf,
  times,
  valueOf,
  withBody,
  withNotes,
  words,
} from '../../support/cores';
import { coreBytes, corePath, fixture } from '../../support/fixtures';

const [NT_PRSTATUS, NT_PRPSINFO, NT_FILE] = [1, 3, 0x46494c45];
const GOOD = 'aarch64-values';
const program = fixture('sysroots/aarch64/app/values');
const open = (core, userSets) => openDump(core, sysrootOf(GOOD), userSets);
const pathsOf = ({ dump }) => dump.modules.all.map(({ path }) => path);

function edited(edit, name = GOOD) {
  const core = coreBytes(name);
  edit(core);
  return core;
}

describe('opening a core', () => {
  it('reads the process and its signal', () => {
    const { process, signal, faultingThread } = openFixture('x86_64-abort').dump;
    assert.deepEqual(
      [process.name, process.commandLine, faultingThread.id],
      ['faults', '/app/faults abort', process.id],
    );
    assert.deepEqual(
      [signal.name, signal.code.name, signal.sender, signal.address],
      ['SIGABRT', 'SI_TKILL', process.id, undefined],
    );
  });

  it('reads the address of a fault in either word size and byte order', () => {
    for (const name of ['i386-registers', 's390x-registers', 'x86_64-nullcall']) {
      const { signal } = openFixture(name).dump;
      assert.deepEqual([signal.name, signal.code.name, signal.address], ['SIGSEGV', 'SEGV_MAPERR', 0n], name);
    }
  });

  it('lists modules in load order, with the build IDs that the core holds', () => {
    const opened = openDump(coreBytes(GOOD), { sysroot: fixture('programs') });
    assert.deepEqual(pathsOf(opened), ['/app/values', '[vdso]', '/lib/libc.so.6', '/lib/ld-linux-aarch64.so.1']);
    assert.deepEqual(
      opened.dump.modules.all.map(({ status }) => status),
      ['missing', 'found', 'missing', 'missing'],
    );
    assert.ok(readFileSync(program).includes(Buffer.from(opened.dump.modules.program.buildId, 'hex')));
  });

  it('finds the same modules without NT_FILE', () => {
    const places = ({ dump }) => dump.modules.all.map(({ path, bias, buildId }) => [path, bias, buildId]);
    assert.deepEqual(
      places(open(withNotes(coreBytes(GOOD), (note) => (note.type === NT_FILE ? [] : note)))),
      places(openFixture(GOOD)),
    );
  });

  it("is not misled by an overwritten entry in the dynamic linker's list", () => {
    const expected = pathsOf(openFixture(GOOD)).sort();
    const { linkMap, bias } = openFixture(GOOD).dump.modules.all.find(({ name }) => name === 'libc.so.6');
    // `l_ld` now points above every module, and then `l_next` back at the entry itself.
    for (const [field, value] of [
      [16n, bias + (1n << 30n)],
      [24n, linkMap],
    ]) {
      const core = edited((bytes) => {
        const header = segmentHeaders(bytes).findLast((at) => bytes.readBigUInt64LE(at + 16) <= linkMap);
        const offset = bytes.readBigUInt64LE(header + 8) + linkMap + field - bytes.readBigUInt64LE(header + 16);
        bytes.writeBigUInt64LE(value, Number(offset));
      });
      assert.deepEqual(pathsOf(open(core)).sort(), expected);
    }
  });

  it('counts a file once although its first page is mapped twice', () => {
    assert.equal(pathsOf(openFixture('arm-values')).filter((path) => path === '/app/values').length, 1);
  });
});

describe("a core's memory", () => {
  const greeting = ({ memory, modules }) => {
    const pointer = Buffer.from(memory.read(modules.symbolNamed('greeting').address, 8)).readBigUInt64LE();
    return { pointer, text: String(readCString(memory, pointer, 64)) };
  };

  it('takes constants from the program, and says so when there is none', () => {
    const { pointer, text } = greeting(openFixture('x86_64-values').dump);
    assert.match(text, /^hello, core/);
    const { memory } = openDump(coreBytes('x86_64-values'), { sysroot: fixture('programs') }).dump;
    assert.equal(readCString(memory, pointer, 64).reason, 'not in the core');
    assert.equal(readCString(memory, 16n, 64).reason, 'unreadable');
  });

  it('reads on from the core into the file', () => {
    const { memory, modules } = openFixture('x86_64-values').dump;
    const file = readFileSync(fixture('sysroots/x86_64/app/values'));
    assert.deepEqual(Buffer.from(memory.read(modules.program.start + 0xff0n, 64)), file.subarray(0xff0, 0x1030));
  });

  it('never shows initial values in place of data that was lost', () => {
    const whole = coreBytes(GOOD);
    const second = segmentHeaders(whole)[2];
    const { dump, warnings } = open(whole.subarray(0, whole.readUInt32LE(second + 8)));
    assert.match(warnings[0], /truncated to \d+ of 413696 bytes/);
    for (const address of [
      dump.modules.symbolNamed('greeting').address,
      dump.modules.program.segments.findLast(({ type }) => type === 1).address + dump.modules.program.bias,
    ]) {
      assert.equal(dump.memory.read(address, 8).length, 0);
      assert.equal(dump.memory.whyMissing(address).reason, 'not in the core');
    }
  });

  it('ends where a truncated core ends inside the vDSO', () => {
    const { start } = openFixture(GOOD).dump.modules.all.find(({ path }) => path === '[vdso]');
    const whole = coreBytes(GOOD);
    const header = segmentHeaders(whole).find((at) => whole.readBigUInt64LE(at + 16) === start);
    const { memory } = open(whole.subarray(0, whole.readUInt32LE(header + 8) + 0x500)).dump;
    assert.equal(memory.read(start, 0x1000).length, 0x500);
  });

  it('ignores the tag in the top byte of an AArch64 pointer', () => {
    const { dump } = openFixture(GOOD);
    assert.match(readCString(dump.memory, greeting(dump).pointer | (0xb4n << 56n), 64), /^hello, core/);
  });

  it('has more than 65,535 segments', () => {
    const core = coreBytes(GOOD);
    const extra = times(70_000, (index) => words(1, 6, 0, 0, 0x10000 + index * 0x2000, 0, 0, 0, 4, 0, 4096, 0, 1, 0));
    const table = [...segmentHeaders(core).map((at) => core.subarray(at, at + 56)), ...extra];
    const big = Buffer.concat([core, words(...times(11, () => 0), table.length, 0, 0, 0, 0), ...table]);
    words(core.length + 64, 0, core.length, 0).copy(big, 32);
    words(0xffff | (64 << 16), 1).copy(big, 56);
    const { dump } = open(big);
    assert.equal(dump.regions().length, table.length - 1);
    assert.equal(Buffer.from(dump.memory.read(0x10000n + 69_999n * 0x2000n, 8)).toString(), '\x7fELF');
  });
});

describe('odd notes', () => {
  it('may have names with no end', () => {
    const { process } = open(withBody(GOOD, NT_PRPSINFO, (body) => body.fill('x', 40))).dump;
    assert.deepEqual([process.name, process.commandLine], ['x'.repeat(16), `${'x'.repeat(80)}…`]);
  });

  it('give the whole registers of a short NT_PRSTATUS', () => {
    const { registers, warnings } = open(withBody(GOOD, NT_PRSTATUS, (body) => body.subarray(0, 112 + 12)));
    assert.match(warnings[0], /NT_PRSTATUS has 124 bytes, not 392/);
    assert.deepEqual(
      [valueOf(registers, 'x0'), valueOf(registers, 'x1')],
      [valueOf(openFixture(GOOD).registers, 'x0'), '<unavailable>'],
    );
  });

  it('leave the modules whole when NT_FILE is cut short', () => {
    const opened = open(withBody(GOOD, NT_FILE, (body) => body.subarray(0, 60)));
    assert.match(opened.warnings[0], /NT_FILE is cut short/);
    assert.deepEqual(pathsOf(opened), pathsOf(openFixture(GOOD)));
  });

  it('give threads that have no id distinct ones', () => {
    const { dump } = open(withBody('aarch64-threads', NT_PRSTATUS, (body) => body.fill(0, 32, 36)));
    assert.deepEqual(
      dump.threads().map(({ id }) => id),
      [1, 2, 3, 4, 5],
    );
  });

  const vendor = { owner: 'ACME', type: NT_PRSTATUS, body: words(7, 0, 9) };
  const withVendorNote = () =>
    withNotes(coreBytes('aarch64-threads'), (note, index, all) => (index === all.length - 1 ? [note, vendor] : note));

  it('are passed over when their owner is unknown', () => {
    const { dump, warnings } = open(withVendorNote());
    assert.deepEqual([dump.threads().length, coreWarnings(warnings)], [5, []]);
  });

  it("are read through a user's set, for the faulting thread", () => {
    const set = registerSet('acme', 'little', [...slotsOf(['x3'], 8), ...slotsOf(['cause'], 4)]);
    const { dump, registers } = open(withVendorNote(), {
      noteSets: [{ ...vendor, set }],
      registers: [{ name: 'cause', type: unsigned(4) }],
    });
    assert.deepEqual([valueOf(registers, 'x3'), valueOf(registers, 'cause')], [7n, 9n]);
    assert.equal(valueOf(dump.threads()[4].registers(), 'cause'), '<unavailable>');
  });

  it("are read through a user's set in place of the built-in one", () => {
    const set = registerSet('shifted', 'little', [padding(112), ...slotsOf(['x1'], 8)], 120);
    const { registers } = open(coreBytes(GOOD), {
      noteSets: [{ owner: 'CORE', type: NT_PRSTATUS, set }],
      registers: [],
    });
    assert.deepEqual(
      [valueOf(registers, 'x0'), valueOf(registers, 'x1')],
      ['<unavailable>', valueOf(openFixture(GOOD).registers, 'x0')],
    );
  });
});

describe('a file that is no core of a Linux process', () => {
  const withOwner = (owner) => withNotes(coreBytes(GOOD), (note) => [note, { owner, type: 0, body: words(0) }]);
  const refusals = [
    [/is empty/, () => Buffer.alloc(0)],
    [/not a core file: it has no ELF header/, () => Buffer.from('int main;')],
    [/a Mach-O file/, () => words(0xfeedfacf, 0x100000c, 0, 4)],
    [/\(vmcore\)/, () => Buffer.from('KDUMP   \x06')],
    [/Linux kernel/, () => withOwner('VMCOREINFO')],
    [/from FreeBSD/, () => withOwner('FreeBSD')],
    [/is for SPARC V9, which/, () => edited((core) => core.writeUInt16LE(43, 18))],
    [/32-bit form of x86_64/, () => edited((core) => core.writeUInt16LE(62, 18), 'i386-registers')],
    [/truncated .* registers are lost/, () => coreBytes(GOOD).subarray(0, 300)],
    [/is an executable/, () => readFileSync(program)],
  ];
  for (const [message, make] of refusals) {
    it(`is refused: ${message.source}`, () =>
      assert.throws(() => open(make()), { message: new RegExp(`^test.core.*${message.source}`) }));
  }

  it('is named as swapped with the program', () => {
    assert.throws(() => openDump(program, { program: corePath(GOOD) }), /"program" and "coreFile" are swapped/);
  });
});
