#!/usr/bin/env node
// Runs the debugger's bundle from V8's code cache. Compiling it would take longer than opening a small core.
import { isAscii } from 'node:buffer';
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

/** Node keeps long Latin-1 text outside V8's heap, and need not decode it. esbuild escapes all but regular expressions. */
function readSource(path: string): string {
  const bytes = readFileSync(path);
  return bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8');
}

const args = process.argv.slice(2);
const filename = `${__dirname}/debugger.js`;
const source = readSource(filename);
// A cache is loaded whole, so the report's code is kept out of the one that sessions start from.
const cachedCommand = args[0] === 'report' ? 'report' : 'dap';
const cacheName = `code-${cachedCommand}-${source.slice(-HASH_LENGTH)}-${process.arch}-${process.versions.v8}.v8`;
// V8 does not count the blocks of cached code for coverage.
const usesCache = !process.env.NODE_V8_COVERAGE;
const cachedData = usesCache ? readCache(cacheName) : undefined;
const script = new Script(source, { filename, cachedData });
(script.runInThisContext() as Bundle)(require, module, __dirname).main(args);

// A cache holds only the code that ran, so one that is made by a failure or by asking for help would be of little use.
const isTypicalRun = args[0] === cachedCommand && !args.includes('--help') && !args.includes('-h');
if (usesCache && isTypicalRun && (!cachedData || script.cachedDataRejected)) {
  // After the debugger's own handlers, so that its last answer does not wait for the disk.
  process.on('exit', (status) => {
    if (status === 0) writeCached(cacheName, script.createCachedData());
  });
}
