// `corescope run`, and the configuration file that it shares with `corescope report`.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { coreLaunch, projectRoot, scratchFile } from '../support/fixtures';

const corescope = (args, input = '') =>
  spawnSync(process.execPath, [join(projectRoot, 'dist/corescope.js'), ...args], { input, encoding: 'utf8' });

function run(args, input?) {
  const { coreFile, sysroot } = coreLaunch('aarch64-values');
  return corescope(['run', coreFile, '--sysroot', sysroot, ...args], input);
}

describe('corescope run', () => {
  it('runs commands and scripts in order, with warnings apart', () => {
    const script = scratchFile(
      'script',
      Buffer.from('\ufeff# keys\r\np list->key\r\n\r\nlist->next->key\r\n', 'utf16le'),
    );
    const { stdout, stderr, status } = run(['-e', '-exec p armed', '-x', script, '-e', 'p/t 5']);
    assert.deepEqual([stdout, status], ['true\n10\n20\n101\n', 0]);
    assert.match(stderr, /^Warning: .*libc/m);
  });

  it('goes on after a failure, and then exits with 1', () => {
    const { stdout, stderr, status } = run(['-e', 'p absent', '-e', 'ratio']);
    assert.deepEqual([stdout, status], ['-0.15625\n', 1]);
    assert.match(stderr, /Nothing is named "absent"/);
  });

  it('reads standard input up to quit, and keeps the selected frame', () => {
    assert.match(run([], 'up\np calls\nquit\np 5\n').stdout, /^#1 .* in compare .*\n41\n$/);
  });

  it('says where its options are listed', () => {
    assert.match(corescope(['run', '--bogus']).stderr, /--bogus.*"corescope run --help"/);
  });
});

describe('--config', () => {
  it('takes comments and trailing commas, in any encoding that an editor saves', () => {
    const { coreFile, sysroot } = coreLaunch('aarch64-values');
    const text = `// The crash\r\n{ "coreFile": ${JSON.stringify(coreFile)}, /* "//" */ "sysroot": ${JSON.stringify(sysroot)},\r\n}`;
    const little = (contents) => Buffer.from(contents, 'utf16le');
    for (const bytes of [`\ufeff${text}`, little(text), little(`\ufeff${text}`).swap16()]) {
      const { stdout } = corescope(['report', '--json', '--config', scratchFile('launch.json', bytes)]);
      assert.equal(JSON.parse(stdout).faultingThread.stack.frames[0].function, 'poke');
    }
  });

  it('names the place of a fault', () => {
    const { stderr } = corescope(['report', '--config', scratchFile('bad.json', '{\n  "a": 1\n  "b": 2 }')]);
    assert.match(stderr, /bad\.json: comma expected at line 3, column 3/);
  });
});
