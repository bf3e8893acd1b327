// Installs the npm packages when they are missing or older than the lock file, so that a fresh clone just works.
import { statSync } from 'node:fs';
import { exitWith, run, step } from './steps.mjs';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  // `npm install --global` passes its own settings on to the scripts that it runs.
  const here = '--global=false --location=project --include=dev --prefix=.';
  const command = `npm ci ${here} --ignore-scripts --no-audit --no-fund`;
  await step('Installing the npm packages', () => run('npm ci', command, [], { shell: true })).catch(exitWith);
}
