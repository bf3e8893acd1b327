// What esbuild makes of the source. Entry points are found by name; docs/architecture.md lists the conventions.
import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';

const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .map((path) => `${folder}/${path.replaceAll('\\', '/')}`)
    .filter((path) => pattern.test(path));

const common = { bundle: true, outdir: 'dist', metafile: true, logLevel: 'warning', legalComments: 'none' };

const forNode = { ...common, platform: 'node', target: 'node20', loader: { '.wasm': 'binary' } };

/** scripts/pieces.mjs builds this one. */
export const debuggerBundle = { ...forNode, entryPoints: ['adapter/cli/main.ts'] };

export const bundles = [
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
