// Makes the V8 code caches that adapter/cli/launcher.ts starts from, by opening cores as a user would.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { BareClient, viewOfStop } from './dap-client.mjs';

/** Between them they reach both common CPUs, compressed sections, inlined calls and most kinds of value. */
const CORES = ['x86_64-values', 'x86_64-values-dwarf4', 'aarch64-values'];

function unpacked(name, folder) {
  const coreFile = join(folder, `${name}.core`);
  writeFileSync(coreFile, gunzipSync(readFileSync(`test/fixtures/cores/${name}.core.gz`)));
  return { coreFile, sysroot: resolve('test/fixtures/sysroots', name.split('-')[0]) };
}

/** After an internal error, the stop that the build waits for may never come. */
async function failureOf(client) {
  const [chunk] = client.errors ? [client.errors] : await once(client.process.stderr, 'data');
  throw new Error(String(chunk));
}

async function runSession(configurations, env) {
  const client = new BareClient([process.execPath, 'dist/corescope.js', 'dap'], env);
  try {
    for (const configuration of configurations) {
      await (client.lastSeq === 0
        ? client.start(configuration)
        : client.request('restart', { arguments: configuration }));
      await Promise.race([viewOfStop(client, 'sort_squares'), failureOf(client)]);
    }
    await client.close();
  } finally {
    client.process.kill();
  }
}

function runReport({ coreFile, sysroot }, env) {
  const args = ['dist/corescope.js', 'report', coreFile, '--sysroot', sysroot];
  execFileSync(process.execPath, args, { env: { ...process.env, ...env }, stdio: 'pipe' });
}

export async function writeCodeCache() {
  const folder = mkdtempSync(join(tmpdir(), 'corescope-build-'));
  const env = { XDG_CACHE_HOME: folder, DEBUGINFOD_URLS: '' };
  try {
    const configurations = CORES.map((name) => unpacked(name, folder));
    await runSession(configurations, env);
    runReport(configurations[0], env);
    const caches = readdirSync(join(folder, 'corescope')).filter((name) => name.endsWith('.v8'));
    // Not copied, since the cache's files are private and these are for every user.
    for (const name of caches) writeFileSync(join('dist', name), readFileSync(join(folder, 'corescope', name)));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
