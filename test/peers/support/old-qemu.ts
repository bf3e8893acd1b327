import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { projectRoot } from '../../support/fixtures';
import { run } from './tools';

/** The folder of the oldest `qemu-aarch64`, `qemu-aarch64_be` and `qemu-arm` that apt offers, unpacked on first use. */
export function oldestQemu() {
  const folder = join(projectRoot, '.cache/oldest-qemu');
  if (!existsSync(join(folder, 'qemu-arm'))) run(join(__dirname, 'unpack-oldest-qemu'), [folder]);
  return folder;
}

/** Puts that QEMU first on the `PATH`, for the tests of the enclosing `describe`. */
export function useOldestQemu() {
  const { PATH } = process.env;
  before(() => {
    process.env.PATH = `${oldestQemu()}${delimiter}${PATH}`;
  });
  after(() => {
    process.env.PATH = PATH;
  });
}
