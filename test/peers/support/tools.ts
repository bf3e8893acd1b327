import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../support/fixtures';

/** Runs a tool and returns what it printed. A missing or failing tool fails the test. */
export function run(command, args, options = {}) {
  const result = spawnSync(command, args, { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
  if (result.error) throw new Error(`${command} did not run (.ci/run lists the packages): ${result.error.message}`);
  if (result.status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${result.stderr}`);
  return result.stdout;
}

/** Compiles into a scratch folder and returns the output's path. */
export function compile(compiler, args, name = 'program') {
  const folder = scratchFolder();
  run(compiler, [...args, '-o', join(folder, name)], { cwd: folder });
  return join(folder, name);
}

/** Runs a command that crashes and returns its core. Under `qemu-<cpu>`, that is the guest's core. */
export function crash(command, args = []) {
  const folder = scratchFolder();
  // The host's ld.so.cache may list an i386 C library of its own, with which the sysroot's loader can hang.
  const guestOptions = command === 'qemu-i386' ? ['-E', 'LD_LIBRARY_PATH=/usr/i686-linux-gnu/lib'] : [];
  spawnSync('sh', ['-c', 'ulimit -c 262144; exec "$@"', 'sh', command, ...guestOptions, ...args], {
    cwd: folder,
    stdio: 'ignore',
  });
  const core = readdirSync(folder).find((name) => name.startsWith(command.includes('qemu-') ? 'qemu_' : 'core'));
  if (!core) throw new Error(`${command} left no core: kernel.core_pattern must be a plain file name`);
  return join(folder, core);
}
