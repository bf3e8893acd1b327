import { basename, join } from 'node:path';

// Unit tests run this file from the source tree.
const distFolder = basename(__dirname) === 'dist' ? __dirname : join(__dirname, '../../dist');

/** The script that the build makes of `NAME.worker.ts`. */
export function workerScript(name: string): string {
  return join(distFolder, `${name}.worker.js`);
}

/**
 * Loads the bundle that the build makes of `NAME.library.ts`: a large library that start-up should not pay for.
 * It has its own copy of whatever it imports, so only plain data and functions cross.
 */
export function loadLibrary<Library>(name: string): Library {
  return module.require(join(distFolder, `${name}.library.js`)) as Library;
}
