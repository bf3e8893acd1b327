import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

// Unit tests run this file from the source tree.
const distFolder = basename(__dirname) === 'dist' ? __dirname : join(__dirname, '../../dist');

/** The script that the build makes of `NAME.worker.ts`. */
export function workerScript(name: string): string {
  return join(distFolder, `${name}.worker.js`);
}

/** The contents of a file that a library imports, such as a `.wasm`. The build copies it, and the import gives its name. */
export function readAsset(name: string): Buffer {
  return readFileSync(join(distFolder, name));
}

/**
 * Loads the bundle that the build makes of `NAME.library.ts`: a large library that start-up should not pay for.
 * It has its own copy of whatever it imports, so only plain data and functions cross.
 */
export function loadLibrary<Library>(name: string): Library {
  return module.require(join(distFolder, `${name}.library.js`)) as Library;
}
