// Runs `npm test`'s tests, or the files named, and reports which lines of adapter/ they reach: in the tests' own
// process, and in the adapters that they start.
import { build } from 'esbuild';
import { CoverageReport } from 'monocart-coverage-reports';
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { bundles } from './bundles.mjs';
import { writeCodeCache } from './code-cache.mjs';

const RAW = resolve('.cache/coverage-data');
const files = process.argv.length > 2 ? process.argv.slice(2) : ['test/unit/**/*.test.ts', 'test/dap/**/*.test.ts'];

await Promise.all(bundles.map((options) => build({ ...options, minify: false, sourcesContent: true })));
await writeCodeCache();
rmSync(RAW, { recursive: true, force: true });
const { status } = spawnSync(process.execPath, ['node_modules/mocha/bin/mocha.js', ...files], {
  env: { ...process.env, NODE_V8_COVERAGE: RAW },
  stdio: 'inherit',
});

const report = new CoverageReport({
  outputDir: '.cache/coverage',
  reports: ['html', 'json-summary', 'text-summary'],
  entryFilter: ({ url }) => /\/(adapter\/.*\.ts|dist\/(debugger|[\w-]+\.worker)\.js)$/.test(url),
  sourceFilter: (path) => path.startsWith('adapter/'),
  cleanCache: true,
});
await report.addFromDir(RAW);
await report.generate();
process.exitCode = status;
