import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { projectRoot, scratchFolder } from '../../support/fixtures';

function runStep(file, args) {
  const steps = pathToFileURL(join(projectRoot, 'scripts/steps.mjs'));
  const script = `import { exitWith, run, step } from '${steps}';
    await step('Working', () => run('The work', ...${JSON.stringify([file, args])}), 1e9).catch(exitWith);`;
  const cwd = scratchFolder();
  const { status, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script], { cwd });
  return { status, lines: stderr.toString().trimEnd().split('\n'), cwd };
}

describe('a step of `npm start`', () => {
  it('says in one line which command is missing', () => {
    const { status, lines } = runStep('no-such-tool', []);
    assert.deepEqual([status, ...lines], [1, 'Working…', 'no-such-tool is missing: it is not on the PATH.']);
  });

  it('gives the cause of a failure in one line, and keeps the trace in a file', () => {
    const { status, lines, cwd } = runStep(process.execPath, ['-e', 'throw new Error("disk full")']);
    assert.deepEqual([status, lines.length], [1, 2]);
    assert.match(lines[1], /^The work failed: Error: disk full \(more in .*failed-step\.log\)$/);
    assert.match(readFileSync(join(cwd, '.cache/failed-step.log'), 'utf8'), /^ +at /m);
  });
});
