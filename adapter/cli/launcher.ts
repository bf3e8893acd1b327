#!/usr/bin/env node
// Runs the debugger's bundle from V8's code cache. Compiling it would take longer than opening a small core.
import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';
import { findCached, writeCached } from '../base/cache-folder';

/** scripts/bundles.mjs wraps the bundle in this function. */
type Bundle = (load: NodeJS.Require, owner: NodeJS.Module, folder: string) => typeof import('./main');

/** The build ends the bundle with this many digits of its hash, since V8 itself compares only the length. */
const HASH_LENGTH = 16;

/** The build leaves a cache for the Node that ran it. Any other, such as the editor's, makes its own. */
function readCache(name: string): Buffer | undefined {
  try {
    return readFileSync(findCached(name) ?? `${__dirname}/${name}`);
  } catch {
    return undefined;
  }
}

const args = process.argv.slice(2);
const filename = `${__dirname}/debugger.js`;
const source = readFileSync(filename, 'utf8');
const cacheName = `code-${source.slice(-HASH_LENGTH)}-${process.arch}-${process.versions.v8}.v8`;
// V8 does not count the blocks of cached code for coverage.
const cachedData = process.env.NODE_V8_COVERAGE ? undefined : readCache(cacheName);
const script = new Script(source, { filename, cachedData });
(script.runInThisContext() as Bundle)(require, module, __dirname).main(args);

// After the debugger's own handlers, so that its last answer does not wait for the disk.
if (args[0] === 'dap' && (!cachedData || script.cachedDataRejected)) {
  process.on('exit', () => writeCached(cacheName, script.createCachedData()));
}
