// `corescope report` with several cores, and the request behind a click in the overview.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { startSession } from '../support/dap-session';
import { coreBytes, coreLaunch, fixture, projectRoot } from '../support/fixtures';
import { folderWith } from '../support/folders';
import { jobFiles } from '../support/jobs';

function report(cwd, ...args) {
  const command = [join(projectRoot, 'dist/corescope.js'), 'report', '--sysroot', fixture('sysroots/aarch64'), ...args];
  return spawnSync(process.execPath, command, { cwd, encoding: 'utf8' });
}
const json = (cwd, ...args) => JSON.parse(report(cwd, '--json', ...args).stdout);
const names = (rows) => rows.map(({ file }) => basename(file));

describe('a report on many cores', () => {
  const job = folderWith(jobFiles());

  it('puts the rare group first, with its ranks', () => {
    const { groups, unreadable } = json(job, 'job');
    assert.deepEqual(
      groups.map(({ kind, isRare, ranks, cores }) => [kind, isRare, ranks, names(cores)]),
      [
        ['assertion', true, '2', ['core.898']],
        ['null-call', false, '0-1, 3-5', ['core.900', 'core.899', 'core.897', 'core.896', 'core.895']],
      ],
    );
    assert.equal(groups[1].example.file, join(job, 'job/core.900'));
    assert.equal(groups[0].cores[0].rankVariable, 'PMI_RANK');
    assert.deepEqual(names(unreadable), ['core.7']);
  });

  it('prints a table, and says once what all the cores lack', () => {
    const { stdout, status } = report(job, 'job');
    assert.equal(status, 0);
    assert.match(stdout, /^6 cores in 2 groups\. 1 file could not be read\./);
    assert.match(stdout, /1 \(rare\) +2 +\w{16} .*check_balance.*\n +5 +0-1, 3-5 +\w{16} .*call_null/);
    assert.match(stdout, /Not read\n.*core\.7.*empty/);
    assert.equal(stdout.match(/Cannot find \S*libc\.so/g).length, 1);
  });

  it('says of each core what it says of that core alone', () => {
    const files = ['abort', 'values', 'handler', 'threads', 'nullcall', 'containers'].map((name) =>
      fixture(`cores/aarch64-${name}.core.gz`),
    );
    const { groups } = json(job, ...files);
    assert.equal(groups.flatMap(({ cores }) => cores).length, files.length);
    for (const { signature, example } of groups) {
      const alone = json(job, example.file);
      assert.deepEqual(
        [signature, example.cause, example.faultingThread],
        [alone.signature, alone.cause, alone.faultingThread],
      );
    }
  }).timeout(60_000);

  it("opens a program again that many other cores have pushed out, and never takes it for another's", () => {
    const others = Array.from({ length: 17 }, (_, index) => [`b${index}.core`, coreBytes('aarch64-nullcall')]);
    const files = { 'a.core': coreBytes('aarch64-values'), ...Object.fromEntries(others) };
    const folder = folderWith({ ...files, 'z.core': coreBytes('aarch64-values') });
    const { groups } = json(folder, ...Object.keys(files), 'z.core');
    assert.deepEqual(names(groups[0].cores), ['a.core', 'z.core']);
    assert.match(groups[0].cores[1].place, /^poke \(values\.c:/);
    assert.equal(groups[1].cores.length, 17);
  });

  it('finds cores by their contents or their names, each once, and passes over other files', () => {
    const core = coreBytes('aarch64-nullcall');
    const folder = folderWith({
      'node1/rank0/dump': core,
      'core.5.gz': readFileSync(fixture('cores/aarch64-nullcall.core.gz')),
      latest: { link: 'node1/rank0/dump' },
      loop: { link: '.' },
      'core.6': core.subarray(0, 100),
      'core.\u001b[2J': 'junk',
      'core.c': 'int main;',
      core: readFileSync(fixture('sysroots/aarch64/app/faults')),
      'slurm-1.out': 'Segmentation fault',
    });
    const { groups, unreadable } = json(folder, '.', 'absent');
    assert.deepEqual(names(groups[0].cores), ['core.5.gz', 'dump']);
    assert.deepEqual(names(unreadable).sort(), ['absent', 'core.\u001b[2J', 'core.6']);
    assert.ok(!report(folder, '.').stdout.includes('\u001b'));
  });

  it('fails only when no core can be read', () => {
    const none = report(folderWith({ notes: 'text' }), '.');
    assert.deepEqual([none.status, none.stdout], [1, '']);
    assert.match(none.stderr, /There is no core file in/);
    const bad = report(folderWith({ core: '' }), '.');
    assert.equal(bad.status, 1);
    assert.match(bad.stdout, /core.*empty/);
  });
});

describe('corescope/showFrame', () => {
  it('stops in that thread, with the frames above the chosen one dimmed', async () => {
    const session = await startSession(coreLaunch('aarch64-threads'));
    const opened = async () => (await session.frames(118)).findIndex((frame) => frame.presentationHint !== 'subtle');
    const usual = await opened();
    const level = (await session.frames(118)).findLastIndex(({ name }) => name.startsWith('descend'));
    assert.ok(level > usual);
    await session.request('corescope/showFrame', { threadId: 118, level });
    assert.equal((await session.stopped()).threadId, 118);
    assert.equal(await opened(), level);
    await session.request('corescope/showFrame', { threadId: 118 });
    assert.equal(await opened(), usual);
    await assert.rejects(session.request('corescope/showFrame', { threadId: 118, level: 999 }), /no such frame/);
    await assert.rejects(session.request('corescope/showFrame', { threadId: 118, level: -1 }), /whole number/);
  });
});
