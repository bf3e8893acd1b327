// What a maintainer needs from a user: the protocol log, and where an internal error was thrown.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { BareClient } from '../../scripts/dap-client.mjs';
import { DapSession, startSession } from '../support/dap-session';
import { coreLaunch, projectRoot, scratchFolder } from '../support/fixtures';

function entries(logFile, channel) {
  const lines = readFileSync(logFile, 'utf8').matchAll(new RegExp(`^\\S+ ${channel}: (.*)$`, 'gm'));
  return [...lines].map(([, json]) => JSON.parse(json));
}

describe('the protocol log', () => {
  let logFile;
  beforeEach(() => (logFile = join(scratchFolder(), 'corescope.log')));

  it('holds the session from its first request, for the owner alone', async () => {
    const session = await startSession({ ...coreLaunch('x86_64-values'), logFile });
    await session.valueOf('6 * 7');
    await session.close();
    const commands = entries(logFile, 'from editor').map(({ command }) => command);
    assert.deepEqual(commands, ['initialize', 'launch', 'configurationDone', 'stackTrace', 'evaluate', 'disconnect']);
    const sent = entries(logFile, 'to editor');
    assert.equal(sent.find(({ command }) => command === 'evaluate').body.result, '42');
    assert.ok(sent.some(({ event }) => event === 'stopped'));
    assert.equal(statSync(logFile).mode & 0o777, 0o600);
  });

  it('keeps an earlier log, and closes it to others', async () => {
    writeFileSync(logFile, 'Corescope protocol log: earlier\n', { mode: 0o644 });
    await startSession({ ...coreLaunch('x86_64-values'), logFile });
    assert.match(readFileSync(logFile, 'utf8'), /^Corescope protocol log: earlier\nCorescope protocol log: version/);
    assert.equal(statSync(logFile).mode & 0o777, 0o600);
  });

  it('shows a launch that another key fails', async () => {
    await assert.rejects(new DapSession().start({ coreFile: 5, logFile }), /coreFile/);
    assert.equal(entries(logFile, 'from editor')[1].arguments.coreFile, 5);
  });

  it('leaves a file that is no log alone', async () => {
    writeFileSync(logFile, 'int main;');
    const launch = new DapSession().start({ ...coreLaunch('x86_64-values'), logFile });
    await assert.rejects(launch, /corescope.log: it holds something other than a log/);
    assert.equal(readFileSync(logFile, 'utf8'), 'int main;');
  });

  it("holds a stub's packets", async () => {
    const remote = join(scratchFolder(), 'stub');
    const stub = createServer((socket) => socket.once('data', () => socket.end('+$E01#a6'))).listen(remote);
    await assert.rejects(new DapSession().start({ request: 'attach', remote, logFile })).finally(() => stub.close());
    assert.match(entries(logFile, 'to stub').join(''), /^\+?\$q[\w.]+#[0-9a-f]{2}/);
    assert.equal(entries(logFile, 'from stub').join(''), '+$E01#a6');
  });
});

describe('a build whose unwinder throws', () => {
  const FILE = 'adapter/unwind/stack.ts';
  let command, line, build;

  before(() => {
    const cwd = scratchFolder();
    for (const name of ['adapter', 'src', 'scripts', 'package.json', 'LICENSE']) {
      cpSync(join(projectRoot, name), join(cwd, name), { recursive: true });
    }
    for (const name of ['node_modules', 'test']) symlinkSync(join(projectRoot, name), join(cwd, name), 'junction');
    const lines = readFileSync(join(cwd, FILE), 'utf8').split('\n');
    line = lines.findIndex((text) => /^ {2}stackOf\(.*\{$/.test(text)) + 2;
    lines.splice(line - 1, 0, "throw new TypeError('planted');");
    writeFileSync(join(cwd, FILE), lines.join('\n'));
    build = spawnSync(process.execPath, ['scripts/build.mjs'], { cwd, encoding: 'utf8' });
    command = [process.execPath, join(cwd, 'dist/corescope.js')];
  });

  it('is still built, with a warning', () => {
    assert.equal(build.status, 0, build.stderr);
    assert.match(build.stderr, /no code cache/);
  });

  it('tells the editor the TypeScript line, and how to get a log', async () => {
    const client = new BareClient([...command, 'dap'], { XDG_CACHE_HOME: scratchFolder() });
    await client.start(coreLaunch('x86_64-values'));
    await client.close();
    const { output } = client.events.find(({ body }) => body?.category === 'important').body;
    assert.ok(output.startsWith(`Internal error in Corescope: planted (${FILE}:${line}).`), output);
    assert.match(output, /"logFile"/);
    assert.match(client.errors, /at adapter\/threads\/thread-stacks.ts:\d+/);
  });

  it('tells a terminal the TypeScript line', () => {
    const { coreFile } = coreLaunch('x86_64-values');
    const { stderr } = spawnSync(command[0], [command[1], 'report', coreFile], { encoding: 'utf8' });
    assert.ok(stderr.includes(`planted\n    at ${FILE}:${line}:`), stderr);
  });
});
