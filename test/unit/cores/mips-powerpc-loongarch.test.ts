// What only a kernel puts in a core, laid out by hand from its headers.
import assert from 'node:assert/strict';
import { cpus } from '../../../adapter/arch/cpus';
import { cacheOfImages } from '../../../adapter/registers/transfer';
import { encodeSiginfo, linuxSignal, parseSiginfo } from '../../../adapter/targets/linux/signals';
import { lanesOf, valueOf } from '../../support/cores';

const architectureNamed = (cpu) => cpus.find(({ name }) => name === cpu).architecture();

/** `bodies` are by note type. */
function registersOf(cpu, general, bodies, capabilities = undefined) {
  const { core } = architectureNamed(cpu);
  const { description, images } = core.readNotes({
    general: { set: core.general(), bytes: general },
    capabilities,
    find: ({ type }) => bodies[type],
    findShared: () => undefined,
    images: (...sets) => sets.flatMap(({ set, type }) => (bodies[type] ? { set, bytes: bodies[type] } : [])),
    warn: assert.fail,
  });
  return cacheOfImages(description, images);
}

function bytesWith(size, hexByOffset) {
  const bytes = Buffer.alloc(size);
  for (const [offset, hex] of Object.entries(hexByOffset)) bytes.write(hex as string, Number(offset), 'hex');
  return bytes;
}

describe('MIPS', () => {
  const mips = architectureNamed('mips');

  it('has signal numbers of its own', () =>
    assert.deepEqual(
      [7, 10, 11, 12, 16, 23, 100].map((number) => linuxSignal(number, mips.signals).name),
      ['SIGEMT', 'SIGBUS', 'SIGSEGV', 'SIGSYS', 'SIGUSR1', 'SIGSTOP', 'SIG100'],
    ));

  it('has si_code before si_errno', () => {
    const bytes = bytesWith(128, { 0: '0000000a', 4: '00000001', 12: '00401001' });
    const signal = parseSiginfo(bytes, mips);
    assert.deepEqual([signal.name, signal.code.name, signal.address], ['SIGBUS', 'BUS_ADRALN', 0x401001n]);
    assert.deepEqual(Buffer.from(encodeSiginfo({ ...signal, info: undefined }, mips)), bytes);
    assert.equal(parseSiginfo(bytesWith(128, { 0: '0000000e', 4: 'fffffffd' }), mips).code.name, 'SI_TIMER');
  });

  it('has an odd single where status.FR says', () => {
    const floats = { 2: bytesWith(264, { 16: '1111111122222222', 24: '3333333344444444', 256: '00000003' }) };
    const read = (status) => {
      const registers = registersOf('mips', bytesWith(180, { 168: status }), floats);
      return ['d2', 'f2', 'f3', 'fcsr'].map((name) => valueOf(registers, name));
    };
    assert.deepEqual(read('00000000'), [0x1111111122222222n, 0x22222222n, 0x11111111n, 3n]);
    assert.deepEqual(read('04000000'), [0x1111111122222222n, 0x22222222n, 0x44444444n, 3n]);
  });

  it('refuses n32 by the size of its registers', () =>
    assert.throws(() => registersOf('mips', Buffer.alloc(368), {}), /n32/));
});

describe('big-endian PowerPC', () => {
  for (const [cpu, size] of [
    ['ppc', 192],
    ['ppc64', 384],
  ]) {
    it(`has AltiVec on ${cpu}`, () => {
      const vectors = bytesWith(544, { 16: '00000001000000020000000300000004', 524: '00010000', 528: 'f0000000' });
      const registers = registersOf(cpu, Buffer.alloc(size as number), { 0x100: vectors });
      assert.deepEqual(lanesOf(registers, 'vr1'), [4, 3, 2, 1]);
      assert.deepEqual([valueOf(registers, 'vscr'), valueOf(registers, 'vrsave')], [0x10000n, 0xf0000000n]);
    });
  }
});

describe('LoongArch', () => {
  const notes = {
    2: bytesWith(272, { 8: '0100000002', 258: '01', 264: '00010000' }),
    0xa02: bytesWith(512, { 16: '01000000020000000300000004' }),
    0xa03: bytesWith(1024, { 32: '01000000020000000300000004', 60: '08' }),
  };

  it('has floats in the low bytes of its vectors', () => {
    const registers = registersOf('loongarch64', Buffer.alloc(360), notes);
    assert.deepEqual(lanesOf(registers, 'xr1'), [1, 2, 3, 4, 0, 0, 0, 8]);
    assert.deepEqual(
      ['f1', 'fcc2', 'fcsr'].map((name) => valueOf(registers, name)),
      [0x200000001n, 1n, 0x100n],
    );
  });

  it('has only the vectors that AT_HWCAP lists', () => {
    const { description } = registersOf('loongarch64', Buffer.alloc(360), notes, 0x1fn);
    assert.deepEqual(
      ['vr1', 'xr1'].map((name) => description.find(name)?.name),
      ['vr1', undefined],
    );
  });
});
