import { build } from 'esbuild';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { bundles } from './bundles.mjs';
import { writeCodeCache } from './code-cache.mjs';
import { writeNotices } from './notices.mjs';

rmSync('dist', { recursive: true, force: true });
const results = await Promise.all(bundles.map((options) => build(options)));
writeNotices(results.map(({ metafile }) => metafile));
// Node would otherwise parse the extension's long manifest at every start, to learn this.
writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/corescope.js', 0o755);
await writeCodeCache().catch((error) =>
  console.warn(`Warning: the build has no code cache, so its first session will start slowly: ${error.message}`),
);
