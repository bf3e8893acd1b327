import assert from 'node:assert/strict';
import { execFile, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { reportJson, reportText } from '../../../adapter/report/report-text';
import { coreLaunch, corePath, fixture, projectRoot, scratchFolder } from '../../support/fixtures';
import { reportOf } from '../../support/stacks';

describe('crash reports', () => {
  const causes = {
    'aarch64-cause-wrong_tag': ['tag-fault', /tag did not match its memory's in wrong_tag \(causes.cpp:102\)/],
    'aarch64-cause-illegal': ['illegal-instruction', /in illegal \(causes.cpp:67\)/],
    'aarch64-cause-read_only': ['read-only-write', /in read_only \(causes.cpp:34\).*motto/],
    'aarch64-cause-throws': [
      'uncaught-exception',
      /exception of type bank::Overdrawn ended the program in throws \(causes.cpp:55\)/,
    ],
    'aarch64-abort': ['assertion', /^The assertion `balance >= 0` failed in check_balance \(faults.c:19\)\.$/],
    'aarch64-nullcall': ['null-call', /in call_null \(faults.c:18\)/],
    'arm-handler': ['null-dereference', /in write_null \(faults.c:16\)/],
    'x86_64-overflow': ['stack-overflow', /in recurse \(faults.c:20\)/],
  };
  for (const [core, [kind, summary]] of Object.entries(causes)) {
    it(core, async () => {
      const { cause } = await reportOf(coreLaunch(core));
      assert.match(cause.summary, summary);
      assert.equal(cause.kind, kind);
    });
  }

  it('groups threads by their stacks, and lists modules', async () => {
    const { threadGroups, modules } = await reportOf(coreLaunch('x86_64-threads'));
    // Four workers descend 20, 21, 22 and 20 levels.
    const levels = ({ frames }) => frames.filter((frame) => frame.function === 'descend').length - 1;
    assert.deepEqual(threadGroups.map(({ threads, stack }) => `${threads.length} x ${levels(stack)}`).sort(), [
      '1 x 21',
      '1 x 22',
      '2 x 20',
    ]);
    const states = Object.fromEntries(
      modules.map(({ name, binary, hasDebugInfo }) => [name, `${binary} ${hasDebugInfo}`]),
    );
    assert.deepEqual(
      [states.faults, states['libc.so.6'], states['[vdso]']],
      ['found true', 'missing false', 'in-core false'],
    );
  });

  it('keeps both ends of a deep stack, and folds its recursion in text', async () => {
    const report = await reportOf(coreLaunch('x86_64-overflow'));
    const { frames, depth } = report.faultingThread.stack;
    assert.deepEqual([frames.length, frames.at(-1).function, frames.at(-1).index], [220, 'main', depth - 1]);
    assert.match(
      reportText(report),
      /#1 .* recurse at .*\n +\.\.\. 198 more frames that repeat the last\n +\.\.\. \d+ frames not listed\n/,
    );
  });

  it('lets no control character from a core reach a terminal', async () => {
    const hostile = '\x1b]0;title\x07\x9b2J\u202e\r';
    const plain = JSON.stringify(await reportOf(coreLaunch('x86_64-threads')));
    const fields = ['name', 'path', 'function', 'summary', 'commandLine', 'text', 'module', 'problem'];
    const report = JSON.parse(plain, (key, value) => (fields.includes(key) ? value + hostile : value));
    for (const printed of [reportText(report), reportJson(report)]) {
      assert.doesNotMatch(printed.replaceAll('\n', ''), /[\p{Cc}\u202e]/u);
    }
    assert.deepEqual(JSON.parse(reportJson(report)), report);
  });
});

describe('corescope report', () => {
  const report = (args, input = '') =>
    spawnSync(process.execPath, [join(projectRoot, 'dist/corescope.js'), 'report', ...args], {
      encoding: 'utf8',
      input,
      cwd: fixture(),
    });

  it('takes paths relative to the current folder', () => {
    const flags = [
      '--sysroot',
      'sysroots/aarch64',
      '--source-map',
      '/build/src=programs',
      '--workspace-folder',
      'firmware',
    ];
    const { status, stdout } = report([corePath('aarch64-nullcall'), ...flags]);
    assert.equal(status, 0);
    assert.ok(stdout.includes(`call_null at ${fixture('programs/faults.c')}:18`), stdout);
  });

  it('takes a launch configuration, and prints JSON', () => {
    const { stdout } = report(['--json', '--config', '-'], JSON.stringify(coreLaunch('aarch64-saxpy')));
    const { signal, instruction, process } = JSON.parse(stdout);
    assert.deepEqual([signal.name, process.cpu], ['SIGSEGV', 'aarch64']);
    assert.match(instruction.text, /^st1w/);
  });

  it('reports on a bare-metal dump', () => {
    const example = (name) => join(projectRoot, 'examples/cortex-m', name);
    const flags = ['--program', example('firmware.elf'), '--regset', example('hardfault.regset')];
    const { stdout } = report([...flags, '--memory-image', `${example('ram.bin')}@0x20000000`]);
    assert.match(stdout, /^A precise bus fault was taken in read_sensor \(firmware.c:18\): the address was 0x5ead0000/);
  });

  it('waits for what debuginfod has', async () => {
    const launch = coreLaunch('x86_64-nullcall');
    const { buildId } = (await reportOf(launch)).modules[0];
    const server = createServer(({ url }, response) => {
      if (url === `/buildid/${buildId}/executable`) response.end(readFileSync(fixture('sysroots/x86_64/app/faults')));
      else response.writeHead(404).end();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    try {
      const flags = ['--sysroot', scratchFolder(), '--debuginfod-url', `http://127.0.0.1:${server.address().port}`];
      const args = [join(projectRoot, 'dist/corescope.js'), 'report', launch.coreFile, ...flags];
      const { stdout } = await promisify(execFile)(process.execPath, args);
      assert.match(stdout, /^A null function pointer was called in call_null \(faults.c:18\)/);
    } finally {
      server.close();
    }
  });

  const mistakes = [
    [[], /Name the core file/],
    [['core', '--sysrot', 'x'], /--sysrot/],
    [['core', '--source-map', 'x'], /FROM=TO/],
    [['--config', '-'], /Cannot read the configuration/],
    [['absent.core'], /absent\.core: there is no such file/],
  ];
  for (const [args, message] of mistakes) {
    it(`refuses ${JSON.stringify(args)}`, () => {
      const { status, stdout, stderr } = report(args);
      assert.deepEqual([status, stdout], [1, '']);
      assert.match(stderr, message);
    });
  }
});
