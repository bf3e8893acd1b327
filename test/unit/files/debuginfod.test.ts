import assert from 'node:assert/strict';
import { generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { ElfFile } from '../../../adapter/elf/elf-file';
import { Debuginfod } from '../../../adapter/symbols/files/debuginfod';
import { SourceFinder } from '../../../adapter/symbols/files/source-finder';
import { fixture, scratchFile, scratchFolder } from '../../support/fixtures';
import { useEnvironment } from '../../support/folders';

const PROGRAM = readFileSync(fixture('sysroots/arm/app/values'));
const buildId = ElfFile.open(fixture('sysroots/arm/app/values')).buildId();

const KEYS = generateKeyPairSync('ec', { namedCurve: 'prime256v1' });

/** The kernel's `struct signature_v2_hdr` for SHA-256, with a key ID of 0. */
function imaHeader(contents) {
  const signature = sign('sha256', contents, KEYS.privateKey);
  return {
    'x-debuginfod-imasignature': Buffer.of(3, 2, 4, 0, 0, 0, 0, 0, signature.length, ...signature).toString('hex'),
  };
}

/** The least that X.509 allows around a key. Certificates in the folder are trusted as they are, so it is not signed. */
function certificateOf(publicKey) {
  const der = (tag, ...parts) => {
    const body = Buffer.concat(parts);
    return Buffer.concat([Buffer.of(tag, ...(body.length < 128 ? [] : [0x81]), body.length), body]);
  };
  const algorithm = der(0x30, Buffer.from('06082a8648ce3d040302', 'hex'));
  const time = der(0x17, Buffer.from('200101000000Z'));
  const key = publicKey.export({ type: 'spki', format: 'der' });
  const signed = der(0x30, der(2, Buffer.of(1)), algorithm, der(0x30), der(0x30, time, time), der(0x30), key);
  return der(0x30, signed, algorithm, der(3, Buffer.of(0, 0)));
}

/** How the test's server behaves, by the first name in the URL. */
const BEHAVIOURS = {
  good: (response) => response.end(PROGRAM),
  absent: (response) => response.writeHead(404).end(),
  broken: (response) => response.writeHead(500).end(),
  wrong: (response) => response.end(readFileSync(fixture('sysroots/arm/app/faults'))),
  cut: (response) =>
    response
      .writeHead(200, { 'content-length': PROGRAM.length })
      .write(PROGRAM.subarray(0, 5000), () => response.destroy()),
  stalled: (response) => response.write(PROGRAM.subarray(0, 5000)),
  silent() {},
  signed: (response) => response.writeHead(200, imaHeader(PROGRAM)).end(PROGRAM),
  tampered: (response) => response.writeHead(200, imaHeader(PROGRAM)).end(Buffer.concat([PROGRAM, Buffer.of(1)])),
};

describe('the debuginfod client', () => {
  useEnvironment(() => ({ DEBUGINFOD_CACHE_PATH: scratchFolder() }));
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    BEHAVIOURS[request.url.split('/')[1]](response);
  });
  const urlOf = (behaviour) => `http://127.0.0.1:${server.address().port}/${behaviour}/`;
  const cached = () => {
    const folder = join(process.env.DEBUGINFOD_CACHE_PATH, buildId);
    return existsSync(folder) ? readdirSync(folder) : [];
  };

  before(() => once(server.listen(0, '127.0.0.1'), 'listening'));
  beforeEach(() => (requests.length = 0));
  after(() => server.close().closeAllConnections());

  async function fetched(urls) {
    const reporter = new CollectingReporter();
    const downloads = new Debuginfod(urls, reporter);
    const arrivals = [];
    downloads.onArrival((arrival) => arrivals.push(arrival));
    const find = () => downloads.find({ kind: 'executable', buildId }, '/app/values');
    assert.deepEqual([find(), find()], [undefined, undefined]);
    await downloads.settled();
    return { path: find(), arrivals, warnings: reporter.warnings.join('\n') };
  }

  it('does nothing unless a server is named, and the launch key replaces the environment', async () => {
    assert.equal((await fetched(undefined)).path, undefined);
    process.env.DEBUGINFOD_URLS = urlOf('good');
    assert.equal((await fetched([])).path, undefined);
    assert.equal(requests.length, 0);
  });

  it('keeps only signed files from the servers after ima:enforcing', async () => {
    const enforcing = (...servers) => fetched(['ima:enforcing', ...servers.map(urlOf), 'ima:ignore']);
    process.env.DEBUGINFOD_IMA_CERT_PATH = scratchFolder();
    assert.match((await enforcing('signed')).warnings, /no certificate in .* Set DEBUGINFOD_IMA_CERT_PATH/);
    process.env.DEBUGINFOD_IMA_CERT_PATH = dirname(scratchFile('distribution.der', certificateOf(KEYS.publicKey)));
    assert.match(
      (await enforcing('good')).warnings,
      /ima:enforcing demands a valid signature, and the server sent none/,
    );
    assert.match((await enforcing('tampered')).warnings, /no certificate in .* confirms/);
    assert.deepEqual(cached(), []);
    const { path, warnings } = await enforcing('signed');
    assert.deepEqual([readFileSync(path), warnings], [PROGRAM, '']);
  });

  it('asks for no signature after ima:ignore', async () => {
    const { path, warnings } = await fetched(['ima:enforcing', urlOf('absent'), 'ima:ignore', urlOf('good')]);
    assert.deepEqual([readFileSync(path), warnings], [PROGRAM, '']);
  });

  it('does not ask, for each of many cores, for a file that no server has', async () => {
    const unavailable = new Set<string>();
    for (let core = 0; core < 3; core++) {
      const downloads = new Debuginfod([urlOf('absent')], new CollectingReporter(), unavailable);
      downloads.find({ kind: 'executable', buildId }, '/app/values');
      await downloads.settled();
      downloads.close();
    }
    assert.equal(requests.length, 1);
  });

  it('asks each server in turn, once', async () => {
    process.env.DEBUGINFOD_URLS = ` ${urlOf('absent')} ${urlOf('good').replace('//', '//me:p%40ss@')}`;
    const { path, arrivals, warnings } = await fetched(undefined);
    assert.deepEqual([readFileSync(path), arrivals, warnings], [PROGRAM, [{ kind: 'executable', buildId }], '']);
    assert.deepEqual(
      requests.map(({ url }) => url),
      ['absent', 'good'].map((name) => `/${name}/buildid/${buildId}/executable`),
    );
    assert.equal(requests[1].headers.authorization, `Basic ${btoa('me:p@ss')}`);
  });

  const FAILURES = {
    broken: /HTTP status 500/,
    wrong: /does not have that build ID/,
    cut: /Cannot download values/,
    stalled: /nothing for 0\.5 s/,
    silent: /nothing for 0\.5 s/,
  };
  for (const [behaviour, warning] of Object.entries(FAILURES)) {
    it(`keeps nothing from a ${behaviour} server, and says why`, async () => {
      if (warning.source.includes('nothing')) process.env.DEBUGINFOD_TIMEOUT = '0.5';
      const { path, arrivals, warnings } = await fetched([urlOf(behaviour)]);
      assert.deepEqual([path, arrivals, cached()], [undefined, [], []]);
      assert.match(warnings, warning);
    });
  }

  it('heeds DEBUGINFOD_MAXSIZE', async () => {
    process.env.DEBUGINFOD_MAXSIZE = '1000';
    assert.match((await fetched([urlOf('good')])).warnings, /over the limit of 1000 bytes/);
    assert.deepEqual(cached(), []);
  });

  it('stops in silence when it is closed', async () => {
    const reporter = new CollectingReporter();
    const downloads = new Debuginfod([urlOf('stalled')], reporter);
    downloads.find({ kind: 'debuginfo', buildId }, 'values');
    await once(server, 'request');
    downloads.close();
    await downloads.settled();
    assert.deepEqual([reporter.warnings, cached()], [[], []]);
  });

  it("keeps a source inside its build ID's folder, whatever its path", async () => {
    const downloads = new Debuginfod([urlOf('good')], new CollectingReporter());
    const sources = new SourceFinder({}, downloads);
    const paths = ['/../../../x?.c', `/${'long/'.repeat(60)}x.c`];
    for (const path of paths) assert.equal(sources.find(path, buildId), undefined);
    await downloads.settled();
    for (const path of paths)
      assert.ok(
        sources.find(path, buildId).path.startsWith(join(process.env.DEBUGINFOD_CACHE_PATH, buildId, 'source')),
      );
    assert.ok(requests.some(({ url }) => url === `/good/buildid/${buildId}/source/x%3F.c`));
  });
});
