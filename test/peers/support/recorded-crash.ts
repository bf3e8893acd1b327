import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { spawnSync } from 'node:child_process';
import { scratchFolder } from '../../support/fixtures';
import { compile } from './tools';

const TRIPLES = {
  aarch64: 'aarch64-linux-gnu',
  arm: 'arm-linux-gnueabihf',
  i386: 'i686-linux-gnu',
  riscv64: 'riscv64-linux-gnu',
  ppc64le: 'powerpc64le-linux-gnu',
  s390x: 's390x-linux-gnu',
};

/** Builds for this machine with `compiler`, or for a CPU of QEMU's. The result crashes it and gives what it printed. */
export function recorder(source, { cpu = '', compiler = 'gcc', flags = [] }) {
  const triple = TRIPLES[cpu];
  const program = compile(triple ? `${triple}-${compiler}` : compiler, ['-g', ...flags, source, '-pthread']);
  const sysroot = triple && `/usr/${triple}`;
  const emulator = triple ? [`qemu-${cpu}`, '-L', sysroot, '-E', `LD_LIBRARY_PATH=${sysroot}/lib`] : [];
  const record = (...args) => {
    const folder = scratchFolder();
    const script = 'ulimit -c 262144; exec "$@" > output';
    spawnSync('sh', ['-c', script, 'sh', ...emulator, program, ...args.map(String)], {
      cwd: folder,
      stdio: 'ignore',
      timeout: 120_000,
    });
    const core = readdirSync(folder).find((name) => name.startsWith(triple ? 'qemu_' : 'core'));
    if (!core) throw new Error(`${program} left no core: kernel.core_pattern must be a plain file name`);
    const lines = readFileSync(join(folder, 'output'), 'utf8').trim().split('\n');
    return {
      launch: { coreFile: join(folder, core), program, sysroot, debugPaths: [] },
      lines: lines.map((line) => line.split(' ')),
    };
  };
  return Object.assign(record, { program });
}
