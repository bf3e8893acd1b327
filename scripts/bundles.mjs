// What esbuild makes of the source. Entry points are found by name; docs/architecture.md lists the conventions.
import { createHash } from 'node:crypto';
import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';

const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .map((path) => `${folder}/${path.replaceAll('\\', '/')}`)
    .filter((path) => pattern.test(path));

const common = {
  bundle: true,
  outdir: 'dist',
  metafile: true,
  logLevel: 'warning',
  legalComments: 'none',
  sourcemap: true,
  sourcesContent: false,
};

const forNode = { ...common, platform: 'node', target: 'node20', loader: { '.wasm': 'file' } };

/** The hash names the bundle's code cache. */
const endWithHash = {
  name: 'end with hash',
  setup: ({ onEnd, initialOptions }) =>
    onEnd(({ errors }) => {
      if (errors.length > 0 || initialOptions.write === false) return;
      const hash = createHash('sha256').update(readFileSync('dist/debugger.js')).digest('hex');
      appendFileSync('dist/debugger.js', `// ${hash.slice(0, 16)}`);
    }),
};

export const bundles = [
  {
    ...forNode,
    entryPoints: [{ in: 'adapter/cli/main.ts', out: 'debugger' }],
    // A function, for adapter/cli/launcher.ts to run as a script. A script has no `import()` of its own.
    format: 'iife',
    globalName: 'main',
    banner: { js: "(function (require, module, __dirname) {'use strict';" },
    footer: { js: 'return main; })' },
    supported: { 'dynamic-import': false },
    minify: true,
    plugins: [endWithHash],
  },
  {
    ...forNode,
    external: ['vscode'],
    entryPoints: [
      { in: 'adapter/cli/launcher.ts', out: 'corescope' },
      { in: 'src/extension.ts', out: 'extension' },
      ...filesIn('adapter', /\.(library|worker)\.ts$/).map((path) => ({ in: path, out: basename(path, '.ts') })),
    ],
  },
  {
    ...common,
    platform: 'browser',
    target: 'es2022',
    loader: { '.ttf': 'file' },
    entryPoints: filesIn('src/webviews', /\/main\.ts$/).map((path) => ({
      in: path,
      out: `webviews/${basename(dirname(path))}`,
    })),
  },
];
