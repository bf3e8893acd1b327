// The adapter as a process: how it starts, reads and ends.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { viewOfStop } from '../../scripts/dap-client.mjs';
import { DapSession, startSession } from '../support/dap-session';
import { coreLaunch, fixture, projectRoot, scratchFolder } from '../support/fixtures';
import { startStub } from '../support/mock-stub';

const launches = {
  'a core': () => coreLaunch('x86_64-values'),
  'a simulator': () => ({ simulator: 'msp430', program: fixture('firmware/sieve.elf'), stopOnEntry: true }),
};

const codeCachesIn = (folder, command = 'dap') =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.includes(`code-${command}-`));

function buildWithoutCache() {
  const dist = join(scratchFolder(), 'dist');
  cpSync(join(projectRoot, 'dist'), dist, { recursive: true, filter: (path) => !path.endsWith('.v8') });
  return dist;
}

/** Opens a core with the build in `dist`, and says which code caches are in the user's cache afterwards. */
async function cachesAfterSession(dist, cache) {
  const command = [process.execPath, join(dist, 'corescope.js'), 'dap'];
  const session = new DapSession({ command, env: { XDG_CACHE_HOME: cache, NODE_V8_COVERAGE: '' } });
  await session.start(coreLaunch('x86_64-values'));
  assert.ok((await viewOfStop(session, 'sort_squares')).locals.includes('copy'));
  await session.close();
  return codeCachesIn(cache);
}

describe("the adapter's process", () => {
  for (const [target, launch] of Object.entries(launches)) {
    it(`ends with its input, with ${target}`, async () => {
      const { process: adapter } = await startSession(launch());
      adapter.stdin.end();
      assert.deepEqual(await once(adapter, 'exit'), [0, null]);
    });

    it(`ends on SIGTERM, with ${target}`, async () => {
      const { process: adapter } = await startSession(launch());
      adapter.kill('SIGTERM');
      const [code, signal] = await once(adapter, 'exit');
      // One that holds nothing may be in a blocking read, where the signal's default action ends it.
      assert.ok(code === 0 || signal === 'SIGTERM');
    });
  }

  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) {
    it(`takes its breakpoints out of a stub and detaches on ${signal}`, async () => {
      const stub = await startStub(join(projectRoot, 'test/unit/remote/mock-stub.mjs'));
      try {
        const program = fixture('firmware/sieve.elf');
        const session = await startSession({ request: 'attach', remote: stub.remote, program });
        await session.request('setInstructionBreakpoints', { breakpoints: [{ instructionReference: '0x4410' }] });
        await session.run('continue');
        stub.packets();
        session.process.kill(signal);
        assert.deepEqual(await once(session.process, 'exit'), [0, null]);
        assert.deepEqual(
          stub.packets().filter((packet) => /^[zDk]/.test(packet)),
          ['z0,4410,2', 'D'],
        );
      } finally {
        await stub.stop();
      }
    });
  }

  it('reads a request that comes a byte at a time', async () => {
    const session = await startSession(coreLaunch('x86_64-values'));
    const { stdin } = session.process;
    const write = stdin.write.bind(stdin);
    stdin.write = (text) => [...Buffer.from(text)].forEach((byte, at) => setTimeout(write, at, Buffer.of(byte)));
    assert.equal((await session.request('evaluate', { expression: 'sizeof "é"' })).result, '3');
    stdin.write = write;
  });

  it('waits on an input that does not block', async () => {
    // Node makes a pipe non-blocking when it opens it as a stream.
    const launcher = JSON.stringify(join(projectRoot, 'dist/corescope.js'));
    const script = `process.stdin; process.argv = ['node', 'corescope', 'dap']; require(${launcher})`;
    const session = new DapSession({ command: [process.execPath, '--eval', script] });
    await session.start(coreLaunch('x86_64-values'));
    assert.ok((await viewOfStop(session, 'sort_squares')).locals.includes('copy'));
  });

  it('ends at once when it is given no input', async () => {
    const adapter = spawn(process.execPath, [join(projectRoot, 'dist/corescope.js'), 'dap'], { stdio: 'ignore' });
    assert.deepEqual(await once(adapter, 'exit'), [0, null]);
  });

  it("opens a core from the build's code cache", async () => {
    const dist = join(projectRoot, 'dist');
    assert.equal(codeCachesIn(dist).length, 1);
    assert.deepEqual(await cachesAfterSession(dist, scratchFolder()), []);
  });

  it('makes a code cache where the build has none, and V8 takes it', async () => {
    const dist = buildWithoutCache();
    const cache = scratchFolder();
    const [name] = codeCachesIn(join(projectRoot, 'dist'));
    assert.deepEqual(await cachesAfterSession(dist, cache), [join('corescope', name)]);
    renameSync(join(cache, 'corescope', name), join(dist, name));
    assert.deepEqual(await cachesAfterSession(dist, cache), []);
  });

  it('makes another code cache when V8 rejects that of the build', async () => {
    const dist = buildWithoutCache();
    const [name] = codeCachesIn(join(projectRoot, 'dist'));
    writeFileSync(join(dist, name), 'not a code cache');
    assert.deepEqual(await cachesAfterSession(dist, scratchFolder()), [join('corescope', name)]);
  });

  it('keeps a code cache for reports too, made by the first that reports on a core', () => {
    const { coreFile, sysroot } = coreLaunch('x86_64-values');
    const cachesAfterReport = (dist, ...args) => {
      const cache = scratchFolder();
      const env = { ...process.env, XDG_CACHE_HOME: cache, NODE_V8_COVERAGE: '' };
      spawnSync(process.execPath, [join(dist, 'corescope.js'), 'report', ...args], { env });
      return codeCachesIn(cache, 'report');
    };
    const [built, bare] = [join(projectRoot, 'dist'), buildWithoutCache()];
    const [name] = codeCachesIn(built, 'report');
    assert.deepEqual(cachesAfterReport(built, coreFile, '--sysroot', sysroot), []);
    assert.deepEqual(cachesAfterReport(bare, coreFile, '--sysroot', sysroot), [join('corescope', name)]);
    assert.deepEqual(cachesAfterReport(bare, '--help'), []);
    assert.deepEqual(cachesAfterReport(bare, join(bare, 'no-such-core')), []);
  });
});
