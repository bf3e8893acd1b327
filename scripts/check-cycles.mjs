// Fails when source files import each other in a circle. ESLint holds the order of the layers.
import { build } from 'esbuild';
import { bundles } from './bundles.mjs';

const results = await Promise.all(bundles.map((options) => build({ ...options, write: false })));
const inputs = Object.assign({}, ...results.map(({ metafile }) => metafile.inputs));
const finished = new Set();

function visit(file, trail) {
  if (finished.has(file) || !/^(adapter|src)\//.test(file)) return;
  if (trail.includes(file)) {
    console.error(`Import cycle: ${[...trail.slice(trail.indexOf(file)), file].join(' -> ')}`);
    process.exitCode = 1;
    return;
  }
  for (const { path } of inputs[file].imports) visit(path, [...trail, file]);
  finished.add(file);
}

for (const file of Object.keys(inputs)) visit(file, []);
