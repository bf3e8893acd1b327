// Fails when source files, or sibling folders of arch/ or targets/, import each other in a circle.
// ESLint holds the order of the layers.
import { build } from 'esbuild';
import { bundles } from './bundles.mjs';

const results = await Promise.all(bundles.map((options) => build({ ...options, write: false })));
const inputs = Object.assign({}, ...results.map(({ metafile }) => metafile.inputs));

/** `graph` maps each name to those that it imports. */
function reportCycles(label, graph) {
  const finished = new Set();
  function visit(name, trail) {
    if (finished.has(name)) return;
    if (trail.includes(name)) {
      console.error(`${label}: ${[...trail.slice(trail.indexOf(name)), name].join(' -> ')}`);
      process.exitCode = 1;
      return;
    }
    for (const imported of graph.get(name) ?? []) visit(imported, [...trail, name]);
    finished.add(name);
  }
  for (const name of graph.keys()) visit(name, []);
}

const folderOf = (file) => /^adapter\/(arch|targets)\/[^/]+\//.exec(file)?.[0];

/**
 * A language's rules and the engine call each other by design: the engine asks the list of languages, whose entry
 * `languages/NAME.ts` loads `languages/NAME/` on first use, when every other module has been evaluated.
 */
function loadsOwnRules(file, { path, kind }) {
  const entry = /^(adapter\/values\/languages\/\w+)\.ts$/.exec(file)?.[1];
  return entry !== undefined && kind === 'require-call' && path.startsWith(`${entry}/`);
}

const files = new Map();
const folders = new Map();
for (const [file, { imports }] of Object.entries(inputs)) {
  if (!/^(adapter|src)\//.test(file)) continue;
  const paths = imports.filter((each) => !loadsOwnRules(file, each)).map(({ path }) => path);
  files.set(file, paths);
  const folder = folderOf(file);
  if (!folder) continue;
  const others = paths.map(folderOf).filter((other) => other && other !== folder);
  folders.set(folder, new Set([...(folders.get(folder) ?? []), ...others]));
}

reportCycles('Import cycle', files);
reportCycles('Folder cycle', folders);
