import assert from 'node:assert/strict';
import { join } from 'node:path';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { readInteger } from '../../../adapter/registers/register-values';
import { TargetLost } from '../../../adapter/targets/live-target';
import { attachRemote } from '../../../adapter/session/attach';
import { fixture, scratchFolder } from '../../support/fixtures';
import { startStub } from '../../support/mock-stub';

const SILENCE = { raw: '' };
const INTERRUPT = /^\p{Cc}$/u;
const cleanUps = [];

async function attach(options = {}, settings = {}) {
  const { remote, packets, stop } = await startStub(join(__dirname, 'mock-stub.mjs'), options);
  cleanUps.push(stop);
  const session = { output: '', reporter: new CollectingReporter() };
  const target = await attachRemote(
    { remote, program: fixture('firmware/sieve.elf'), ...settings },
    session.reporter,
    (text) => (session.output += text),
  );
  cleanUps.unshift(() => target.close());
  const registers = () => target.threads()[0].registers();
  return Object.assign(session, {
    target,
    registers,
    register: (name) => readInteger(registers(), name),
    resume: (kind = 'continue') => target.resume({ kind, threadId: 1 }),
    packets,
  });
}

const lost = (pattern) => (error) => error instanceof TargetLost && pattern.test(error.message);

describe('attaching to a stub', () => {
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0)) await cleanUp();
  });

  for (const registerSize of [2, 4]) {
    it(`reads and writes MSP430 registers of ${registerSize} bytes, with no p or P packet`, async () => {
      const { register, registers, resume } = await attach({ registerSize });
      assert.equal(register('pc'), 0x4400n);
      registers().write(registers().description.get('r15'), Uint8Array.of(0xcd, 0xab));
      await resume('step');
      assert.deepEqual(['pc', 'r14', 'r15'].map(register), [0x4402n, 0n, 0xabcdn]);
    });
  }

  it('does not resume the target, and takes its breakpoints away when it leaves', async () => {
    const { target, packets } = await attach();
    target.setBreakpoints(new Set([0x4410n]));
    assert.deepEqual(
      packets().filter((packet) => /^([csCSkRD]|vCont;)/.test(packet)),
      [],
    );
    target.close();
    assert.deepEqual(
      packets().filter((packet) => !packet.startsWith('q')),
      ['z0,4410,2', 'D'],
    );
  });

  it('keeps within the packet size, and stops acknowledging once that is agreed', async () => {
    const script = [
      [/^qSupported/, 'PacketSize=60;QStartNoAckMode+'],
      [/^QStartNoAckMode/, 'OK'],
    ];
    const { target, packets } = await attach({ script });
    packets();
    const bytes = Uint8Array.from({ length: 200 }, (_, at) => at);
    target.memory.write(0x1005n, bytes);
    assert.deepEqual([...target.memory.read(0x1005n, 200)], [...bytes]);
    assert.deepEqual(
      packets().filter((packet) => packet.length + 4 > 0x60 || packet === '+'),
      [],
    );
  });

  it('caches memory until the target runs, and reads no more of a device than it is asked', async () => {
    const { target, packets, resume } = await attach();
    packets();
    for (let round = 0; round < 2; round++) target.memory.read(0x200n, 1);
    assert.deepEqual(packets(), ['m200,1']);
    target.setBreakpoints(new Set([0x4410n]));
    await resume();
    assert.equal(target.memory.read(0x200n, 1)[0], 0x44);
    assert.equal(target.memory.read(0xfff0n, 64).length, 16);
    assert.throws(() => target.memory.write(0x10000n, Uint8Array.of(1)), /refused to change memory at 0x10000/);
  });

  it('steps off a breakpoint before it runs, and falls back on hardware breakpoints', async () => {
    const { target, packets, resume, register } = await attach({
      script: [
        [/^Z0,f000/, 'E01'],
        [/^Z1,f000/, 'OK'],
        [/^Z.,f100/, 'E01'],
      ],
    });
    assert.deepEqual(target.setBreakpoints(new Set([0xf000n, 0xf100n])), [0xf100n]);
    target.setBreakpoints(new Set([0x4400n, 0x4408n]));
    packets();
    assert.equal((await resume()).reason, 'breakpoint');
    assert.equal(register('pc'), 0x4408n);
    assert.deepEqual(
      packets().filter((packet) => /^[zZsc]/.test(packet)),
      ['z0,4400,2', 's', 'Z0,4400,2', 'c'],
    );
  });

  it('steps to breakpoints and watchpoints when the stub has neither', async () => {
    const { target, resume, register, reporter } = await attach({ script: [[/^Z/, '']] });
    const watchpoint = { address: 0x200n, size: 1, access: 'write' };
    assert.deepEqual(target.setBreakpoints(new Set([0x4416n])), []);
    target.setWatchpoints([watchpoint]);
    assert.deepEqual([await resume(), register('pc')], [{ reason: 'watchpoint', threadId: 1, watchpoint }, 0x4410n]);
    assert.deepEqual([(await resume()).reason, register('pc')], ['breakpoint', 0x4416n]);
    assert.match(reporter.warnings.join(), /one instruction at a time/);
  });

  it('goes backwards with bs and bc', async () => {
    const { target, resume, register } = await attach({ script: [[/^qSupported/, 'ReverseStep+;ReverseContinue+']] });
    const rewind = async (kind) => [(await target.history.rewind({ kind, threadId: 1 })).reason, register('pc')];
    target.setBreakpoints(new Set([0x4420n]));
    await resume();
    assert.deepEqual(await rewind('step'), ['step', 0x441en]);
    target.setBreakpoints(new Set([0x441en, 0x4408n]));
    assert.deepEqual(await rewind('continue'), ['breakpoint', 0x4408n]);
    assert.deepEqual(await rewind('continue'), ['historyStart', 0x4400n]);
  });

  it('passes on console output, refuses other requests, and reports the exit', async () => {
    const script = [
      [/^c$/, ['O68690a', 'Fsystem,200/3']],
      [/^F-1/, 'W2a'],
    ];
    const session = await attach({ script });
    assert.deepEqual([await session.resume(), session.output], [{ reason: 'exit', exitCode: 42 }, 'hi\n']);
  });

  it('tells of a signal that the target had stopped with', async () => {
    const { target } = await attach({ script: [[/^\?$/, 'S0b']] });
    assert.equal(target.initialStop.signal.name, 'SIGSEGV');
  });

  it('interrupts a running target', async () => {
    const { target, resume } = await attach({
      script: [
        [/^c$/, SILENCE],
        [INTERRUPT, 'S02'],
      ],
    });
    const running = resume();
    target.interrupt();
    assert.deepEqual(await running, { reason: 'interrupt', threadId: 1 });
  });

  it('asks again after a damaged packet, and sends again after a refused one', async () => {
    const { register, resume } = await attach({ script: [[/^g$/, { raw: '$0000#00' }, { raw: '-' }, null]] });
    assert.equal(register('pc'), 0x4400n);
    await resume('step');
    assert.equal(register('pc'), 0x4402n);
  });

  it("maps a description onto the CPU's registers, also when the vector length changes it", async () => {
    const describing = (bits) =>
      `l<target><architecture>aarch64</architecture><feature name="f"><reg name="pc" bitsize="64"/>` +
      `<reg name="z0" bitsize="${bits}"/><reg name="vg" bitsize="64"/><reg name="x0" bitsize="64"/>` +
      `<reg name="CUSTOM" bitsize="8"/><reg name="a}\x03b" bitsize="8"/></feature></target>`;
    const general = (bytes) =>
      `${'04'.padEnd(16, '0')}${'ab'.repeat(bytes)}${`0${bytes / 8}`.padEnd(16, '0')}${'x'.repeat(16)}7f00`;
    const script = [
      [/^qSupported/, 'PacketSize=1000;qXfer:features:read+'],
      [/^qXfer:features/, describing(256), describing(128)],
      [/^g$/, general(32), general(16)],
    ];
    const { register, resume } = await attach({ script }, { program: undefined });
    const lanes = (bytes) => BigInt(`0x${'ab'.repeat(bytes)}`);
    assert.deepEqual(['z0', 'v0', 'custom'].map(register), [lanes(32), lanes(16), 0x7fn]);
    assert.deepEqual(['x0', 'x1'].map(register).map(String), ['<unavailable>', '<unavailable>']);
    await resume('step');
    assert.deepEqual(['z0', 'vg'].map(register), [lanes(16), 2n]);
  });

  it('gives symbols to a stub that asks for them, and passes commands on', async () => {
    const hexOf = (text) => Buffer.from(text).toString('hex');
    const script = [
      [/^qSymbol/, `qSymbol:${hexOf('prime_count')}`, `qSymbol:${hexOf('absent')}`, 'OK'],
      [new RegExp(`^qRcmd,${hexOf('say')}`), [`O${hexOf('one\r\n')}`, hexOf('\x1b[2J')]],
    ];
    const session = await attach({ script });
    const address = session.target.modules.symbolNamed('prime_count').address.toString(16);
    assert.deepEqual(
      session.packets().filter((packet) => packet.startsWith('qSymbol')),
      ['qSymbol::', `qSymbol:${address}:${hexOf('prime_count')}`, `qSymbol::${hexOf('absent')}`],
    );
    assert.deepEqual([await session.target.monitor('say'), session.output], ['one\n\\x1b[2J', '']);
    await assert.rejects(session.target.monitor('other'), /has no monitor commands/);
  });

  it('notices that a write to the program changed nothing', async () => {
    const { target } = await attach({ script: [[/^M/, 'OK']] });
    const { address } = target.modules.symbolNamed('count_primes');
    assert.throws(() => target.memory.write(address, Uint8Array.of(1)), /does not hold what was written/);
  });

  it('names both CPUs when the program is for another', async () => {
    const script = [
      [/^qSupported/, 'qXfer:features:read+'],
      [/^qXfer/, 'l<target><architecture>arm</architecture></target>'],
    ];
    await assert.rejects(attach({ script }), /sieve.elf is for msp430, but the stub's CPU is arm/);
  });

  const FAILURES = {
    dies: [{ hangUp: true }, /The stub at 127.0.0.1:\d+ closed the connection\./],
    stalls: [SILENCE, /did not answer "m200,2" within 0.7 s/],
    'sends what is not hex': ['hello', /answered "m200,2" with "hello", which makes no sense/],
    'sends too much': ['001122', /makes no sense/],
    'never gets a checksum right': [{ raw: '$00#00', again: '$00#00' }, /wrong checksums/],
    'speaks another protocol': [
      { raw: 'HTTP/1.1 400 \x1b[31m'.repeat(5000) },
      /sent "HTTP\/1.1 400 \\x1b\[31m.*not the GDB remote protocol/,
    ],
    'sends a packet with no end': [{ raw: '$'.padEnd(5 << 20, 'a') }, /sent garbage/],
  };
  for (const [name, [reply, message]] of Object.entries(FAILURES)) {
    it(`is lost for good when the stub ${name}`, async () => {
      const { target, resume } = await attach(
        { script: [[/^m200/, reply]] },
        { remoteTimeout: reply === SILENCE ? 0.7 : 10 },
      );
      assert.throws(() => target.memory.read(0x200n, 2), lost(message));
      await assert.rejects(resume(), lost(message));
    });
  }

  it('is lost when the stub dies in mid-run, or will not stop', async () => {
    await assert.rejects(
      (await attach({ script: [[/^c$/, { hangUp: true }]] })).resume(),
      lost(/closed the connection/),
    );
    const { target, resume } = await attach(
      {
        script: [
          [/^c$/, SILENCE],
          [INTERRUPT, SILENCE],
        ],
      },
      { remoteTimeout: 0.7 },
    );
    const running = resume();
    target.interrupt();
    await assert.rejects(running, lost(/did not stop when it was asked to/));
  });

  it('says when nothing listens', async () => {
    const settings = { remote: join(scratchFolder(), 'stub'), remoteTimeout: 0.1 };
    await assert.rejects(attachRemote(settings, new CollectingReporter(), assert.fail), lost(/stub is not listening/));
  });
});
