// Debugging must not change what a program computes. The expected values come from running it under QEMU alone.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import fc from 'fast-check';
import { DapSession } from '../../support/dap-session';
import { fixture, scratchFolder } from '../../support/fixtures';
import { useOldestQemu } from '../support/old-qemu';
import { compile, run } from '../support/tools';
import { CPUS } from './cpus';

const source = fixture('control/compute.c');
const lineCount = readFileSync(source, 'utf8').split('\n').length;
const MOVES = 30;
/** More seeds: `CORESCOPE_SEEDS=20`. */
const seeds = Array.from({ length: Number(process.env.CORESCOPE_SEEDS ?? 1) }, (_, index) => index + 1);

/** The program prints its final memory. */
function plainRun({ name, sysroot }, program, seed) {
  const args = [...(sysroot ? ['-L', sysroot] : []), program, String(seed)];
  const { stdout, status } = spawnSync(`qemu-${name}`, args, { encoding: 'utf8' });
  assert.match(stdout, /^[0-9a-f]{1000,}$/);
  return { output: stdout, memory: stdout, exitCode: status };
}

async function debuggedRun(launch, { moves = [], env, toEnd = true } = {}) {
  const session = new DapSession({ env });
  await session.start({ simulator: 'qemu', debugPaths: [], ...launch }, () => session.breakIn('main', 'finished'));
  await session.stopped();
  let place = await session.place();
  for (const { lines, command } of moves) {
    if (place.startsWith('finished')) break;
    await session.breakAt(source, ...lines);
    place = await session.run(command);
  }
  await session.breakAt(source);
  while (!place.startsWith('finished')) place = await session.run('continue');

  const memoryReference = await session.valueOf('(unsigned long)&state');
  const count = Number(await session.valueOf('sizeof state'));
  const { data } = await session.request('readMemory', {
    memoryReference: `0x${BigInt(memoryReference).toString(16)}`,
    count,
  });
  const memory = Buffer.from(data, 'base64').toString('hex');
  const warnings = () => session.output.match(/^Warning: .*/gm) ?? [];
  if (!toEnd) return { memory, warnings: warnings() };
  await session.request('continue', { threadId: session.threadId });
  const { exitCode } = await session.event('exited');
  const output = session.events.flatMap(({ body }) => (body?.category === 'stdout' ? body.output : [])).join('');
  return { output, memory, exitCode, warnings: warnings() };
}

function randomMoves(seed, commands) {
  const lines = fc.array(fc.integer({ min: 1, max: lineCount }), { minLength: 4, maxLength: 12 });
  return fc.sample(fc.noBias(fc.record({ lines, command: fc.constantFrom(...commands) })), { seed, numRuns: MOVES });
}

for (const cpu of CPUS) {
  describe(`what a program for ${cpu.name} computes`, () => {
    const vectors = { aarch64: ['-march=armv8.2-a+sve'], arm: ['-mfpu=neon', '-ffast-math'] }[cpu.name] ?? [];
    let program;
    before(() => (program = compile(cpu.compiler, ['-g', '-O3', ...vectors, '-Wl,-z,now', source])));

    const forwards = ['continue', 'continue', 'next', 'stepIn'];
    const compare = (title, settings, commands) => {
      for (const seed of seeds) {
        it(`is the same ${title}, with seed ${seed}`, async () => {
          const launch = { program, sysroot: cpu.sysroot, args: [String(seed)], ...settings };
          const found = await debuggedRun(launch, { moves: commands && randomMoves(seed, commands) });
          assert.deepEqual(found, { ...plainRun(cpu, program, seed), warnings: [] });
        });
      }
    };
    compare('with breakpoints that come and go', {}, forwards);
    if (!cpu.records) return;
    compare('when recorded', { record: true });
    compare('when recorded, and moved in both directions', { record: true }, [
      ...forwards,
      'stepBack',
      'reverseContinue',
    ]);

    if (cpu.name !== 'aarch64') return;
    describe('under the oldest QEMU', () => {
      useOldestQemu();
      compare('when recorded, and moved in both directions', { record: true }, [
        ...forwards,
        'stepBack',
        'reverseContinue',
      ]);
    });

    const launch = () => ({ program, sysroot: cpu.sysroot, args: ['1'], record: true });

    /** A `PATH` whose QEMU runs `command` when it is started as the second. */
    function withSecondQemu(command) {
      const folder = scratchFolder();
      const qemu = run('sh', ['-c', 'command -v qemu-aarch64']).trim();
      const script = `#!/bin/sh\ncase "$*" in *second-qemu) ${command};; *) exec '${qemu}' "$@";; esac\n`;
      writeFileSync(join(folder, 'qemu-aarch64'), script, { mode: 0o755 });
      return { PATH: `${folder}${delimiter}${process.env.PATH}` };
    }

    function withoutMkfifo() {
      const folder = scratchFolder();
      symlinkSync(run('sh', ['-c', 'command -v qemu-aarch64']).trim(), join(folder, 'qemu-aarch64'));
      return { PATH: folder };
    }

    for (const [failure, environment] of [
      ['could not be started', withoutMkfifo],
      ['ends as soon as it is started', () => withSecondQemu('exit 1')],
      ['has stopped answering', () => withSecondQemu('sleep 600')],
    ]) {
      it(`is the same when the second QEMU ${failure}`, async () => {
        const { warnings, memory } = await debuggedRun(launch(), { env: environment(), toEnd: false });
        assert.equal(memory, plainRun(cpu, program, 1).memory);
        assert.equal(warnings.length, 1);
        assert.ok(warnings[0].includes(`The second QEMU ${failure}`), warnings[0]);
      });
    }

    it('is the same when recorded by stepping, which starts no second QEMU', async () => {
      const found = await debuggedRun(
        { ...launch(), recordByStepping: true },
        { env: withSecondQemu('exit 1'), toEnd: false },
      );
      assert.deepEqual(found, { memory: plainRun(cpu, program, 1).memory, warnings: [] });
    });
  });
}
