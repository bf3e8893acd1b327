// Builds the Go fixtures and makes them crash. Another toolchain is chosen by PATH and GOROOT.
import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { remembered } from '../../adapter/base/lazy';
import { CollectingReporter } from '../../adapter/base/reporter';
import { openDump } from '../../adapter/session/open-dump';
import { run } from '../peers/support/tools';
import { fixture, scratchFolder } from './fixtures';

const FLAGS = {
  optimised: [],
  unoptimised: ['-gcflags=-N -l'],
  stripped: ['-ldflags=-s -w'],
  'stripped PIE': ['-buildmode=pie', '-ldflags=-s -w -linkmode=external'],
  PIE: ['-buildmode=pie', '-gcflags=-N -l', '-ldflags=-linkmode=external'],
};
const CPUS = { x86_64: { GOARCH: 'amd64' }, aarch64: { GOARCH: 'arm64', CC: 'aarch64-linux-gnu-gcc' } };
const SYSROOTS = { aarch64: '/usr/aarch64-linux-gnu' };

export const goSource = (name) => fixture('go', `${name}.go`);
/** Its first call compiles the standard library for that CPU, which Go then keeps. */
const cache = process.env.GOCACHE ?? scratchFolder();
const programs = new Map();
const crashes = new Map();

export function goProgram(name, cpu, kind) {
  return remembered(programs, `${name} ${cpu} ${kind}`, () => {
    const program = join(scratchFolder(), name);
    const cgo = { CGO_ENABLED: name === 'bridge' || kind.includes('PIE') ? '1' : '0', CGO_CFLAGS: '-g -O0' };
    const env = { ...process.env, ...CPUS[cpu], ...cgo, GOCACHE: cache, GOTOOLCHAIN: 'local' };
    run('go', ['build', ...FLAGS[kind], '-o', program, goSource(name)], { env });
    return program;
  });
}

/** The launch keys of its core, and what the runtime printed. */
export function goCrash(name, cpu, kind, how) {
  return remembered(crashes, `${name} ${cpu} ${kind} ${how}`, () => {
    const [program, folder, sysroot] = [goProgram(name, cpu, kind), scratchFolder(), SYSROOTS[cpu]];
    const command = sysroot ? [`qemu-${cpu}`, '-L', sysroot, program] : [program];
    const { stderr } = spawnSync('sh', ['-c', 'ulimit -c unlimited; exec "$@"', 'sh', ...command, how], {
      cwd: folder,
      encoding: 'utf8',
      env: { PATH: process.env.PATH, GOTRACEBACK: 'crash' },
      timeout: 120_000,
    });
    // QEMU leaves a core of its own too.
    if (sysroot) rmSync(join(folder, 'core'), { force: true });
    const core = readdirSync(folder).at(0);
    if (!core) throw new Error(`${name} ${how} left no core:\n${stderr}`);
    return { launch: { coreFile: join(folder, core), program, sysroot, debugPaths: [] }, printed: stderr };
  });
}

export async function withSession(launch, use) {
  const reporter = new CollectingReporter();
  const session = await openDump(launch, reporter);
  try {
    return await use(session, reporter);
  } finally {
    session.close();
  }
}

export const goroutinesOf = ({ stacks }) => stacks.threads().filter(({ name }) => name?.startsWith('Goroutine '));
