// What each thread waits for, against what hangs.c prints just before it waits. The C library has no debug information.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fixture, scratchFolder } from '../../support/fixtures';
import { reportOf } from '../../support/stacks';
import { recorder } from '../support/recorded-crash';
import { run } from '../support/tools';

const source = fixture('programs/hangs.c');
const ofKind = ({ findings = [] }, kind) => findings.filter((finding) => finding.kind === kind);
const expectedWaits = (lines) =>
  lines
    .filter(([word]) => word === 'WAIT')
    .map(([, thread, kind, name, owner]) => [Number(thread), kind, name, Number(owner)])
    .sort((a, b) => a[0] - b[0]);
const foundWaits = (cause) =>
  ofKind(cause, 'waits')[0].waits.map(({ thread, kind, name = '-', owner = 0 }) => [thread, kind, name, owner]);
const cycleNames = (cause) =>
  ofKind(cause, 'deadlock')
    .map(({ waits }) =>
      waits
        .map(({ name = '-' }) => name)
        .sort()
        .join(' '),
    )
    .sort();
const CYCLES = ['- joined', 'forks[0] forks[1] forks[2] forks[3] forks[4]', 'own'];

describe('A hang', () => {
  const builds = [{}, { flags: ['-O2', '-static'] }, { compiler: 'clang-19', flags: ['-O2'] }];
  for (const build of [...builds, ...['aarch64', 'arm', 'ppc64le', 's390x', 'i386'].map((cpu) => ({ cpu }))]) {
    it(`has the waits and the cycles that the program printed, in ${JSON.stringify(build)}`, async () => {
      const { launch, lines } = recorder(source, build)('cycles');
      const { cause } = await reportOf(launch);
      const expected = expectedWaits(lines);
      // QEMU gives the kernel this futex in the guest's byte order, and the kernel then finds no such owner.
      if (build.cpu === 's390x') expected.find(([, , name]) => name === 'inherits').splice(2, 2, '-', 0);
      assert.deepEqual(foundWaits(cause), expected);
      assert.deepEqual(cycleNames(cause), CYCLES);
      assert.match(cause.summary, /there are 3 deadlocks/);
      for (const { waits } of ofKind(cause, 'deadlock'))
        waits.forEach(({ owner }, index) => assert.equal(owner, waits[(index + 1) % waits.length].thread));
    });
  }

  for (const [compiler, ...flags] of [['g++'], ['g++', '-O2'], ['clang++-19', '-stdlib=libc++']]) {
    it(`names C++'s locks, with ${compiler} ${flags.join(' ')}`, async () => {
      const { cause } = await reportOf(
        recorder(fixture('programs/hangs.cpp'), { compiler, flags: [...flags, '-std=c++17'] })().launch,
      );
      assert.deepEqual(cycleNames(cause), ['catalogue shop::stock->lock', 'first second', 'shelves[0] shelves[1]']);
      assert.ok(foundWaits(cause).some(([, kind, name]) => kind === 'condition' && name === 'restocked'));
    });
  }

  it('is no deadlock without a cycle, or where one wait of the cycle has a time limit', async () => {
    const { cause } = await reportOf(recorder(source, {})('calm').launch);
    assert.ok(foundWaits(cause).length > 20);
    assert.doesNotMatch(JSON.stringify(cause), /deadlock/);
  });

  it('has only its deadlocks told when the program aborts', async () => {
    const { cause } = await reportOf(recorder(source, {})('abort').launch);
    assert.deepEqual([cause.kind, cycleNames(cause), ofKind(cause, 'waits')], ['abort', CYCLES, []]);
  });

  it('is the same in a second snapshot by gcore, after timed waits were restarted', async () => {
    const { program } = recorder(source, {});
    const child = spawn(program, ['stay'], { stdio: ['ignore', 'pipe', 'ignore'] });
    try {
      let output = '';
      child.stdout.on('data', (data) => (output += data));
      while (!output.includes('READY')) await once(child.stdout, 'data');
      const coreFile = join(scratchFolder(), 'snapshot');
      const commands = ['attach PID', 'detach', 'attach PID', `gcore ${coreFile}`, 'detach'];
      run('gdb', [
        '-nx',
        '-batch',
        '-readnever',
        ...commands.flatMap((command) => ['-ex', command.replace('PID', String(child.pid))]),
      ]);
      const { cause } = await reportOf({ coreFile, program, debugPaths: [] });
      const lines = output.split('\n').map((line) => line.split(' '));
      assert.deepEqual(
        foundWaits(cause).filter(([thread]) => thread !== child.pid),
        expectedWaits(lines),
      );
      assert.deepEqual(cycleNames(cause), CYCLES);
    } finally {
      child.kill('SIGKILL');
    }
  });

  for (const flags of [[], ['-static']]) {
    it(`has only the owners that musl records, with ${JSON.stringify(flags)}`, async () => {
      const { launch, lines } = recorder(source, { compiler: 'musl-gcc', flags })('cycles');
      const found = foundWaits((await reportOf(launch)).cause);
      const expected = expectedWaits(lines);
      assert.equal(found.length, expected.length);
      for (const [index, [thread, kind, name, owner]] of found.entries()) {
        const [ownThread, ownKind, ownName, ownOwner] = expected[index];
        assert.equal(thread, ownThread);
        assert.ok(kind === ownKind || kind === 'futex', `${kind} for ${ownKind}`);
        assert.ok(name === ownName || kind === 'futex' || name === '-', `${name} for ${ownName}`);
        const isRecorded = ['recursive', 'checked', 'robust', 'inherits'].includes(ownName);
        assert.ok(owner === ownOwner || (owner === 0 && !isRecorded), `${ownName} is held by ${owner}`);
      }
    });
  }
});
