// Slow steps of the scripts that a new user runs. Each says that it is going on, and fails in one line.
// It imports no package, since it runs before they are installed.
import { spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

const REMINDER_MS = 10_000;
const FAILURE_LOG = '.cache/failed-step.log';

/** Its message is all that the user needs to see. */
export class StepError extends Error {}

/** Progress goes to standard error, since npm reads what `prepare` prints. */
export async function step(title, work, reminderMs = REMINDER_MS) {
  const start = Date.now();
  console.error(`${title}…`);
  const remind = () => console.error(`  still at it, after ${Math.round((Date.now() - start) / 1000)} s`);
  const timer = setInterval(remind, reminderMs);
  try {
    return await work();
  } finally {
    clearInterval(timer);
  }
}

/** npm begins with lines that give only a code, and Node with the place of the throw. */
function causeIn(output) {
  const lines = output.split('\n').map((line) => line.trim());
  const fromNpm = lines.find((line) => /^npm (error|ERR!) (?!code|errno|syscall|path)\S/.test(line));
  return fromNpm ?? lines.find((line) => /^\w*Error\b/.test(line)) ?? lines.findLast(Boolean) ?? 'it said nothing';
}

/** Keeps all that a command printed in a file, and names that. */
export function failure(what, output) {
  const log = resolve(FAILURE_LOG);
  mkdirSync(dirname(log), { recursive: true });
  writeFileSync(log, output);
  return new StepError(`${what}: ${causeIn(output)} (more in ${log})`);
}

/** Runs a command quietly. `name` is what a failure calls it. */
export function run(name, file, args, options = {}) {
  return new Promise((done, fail) => {
    const child = spawn(file, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
    const chunks = [];
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => chunks.push(chunk));
    child.once('error', (error) =>
      fail(error.code === 'ENOENT' ? new StepError(`${file} is missing: it is not on the PATH.`) : error),
    );
    child.once('close', (status) => {
      if (status === 0) done();
      else if (child.pid) fail(failure(`${name} failed`, Buffer.concat(chunks).toString()));
    });
  });
}

/** Ends the script with one line, unless the fault is the script's own. */
export function exitWith(error) {
  console.error(error instanceof StepError ? error.message : error);
  process.exit(1);
}
