// Builds again whenever a source file changes. The names stay whole, for a debugger.
import { context } from 'esbuild';
import { bundles } from './bundles.mjs';

for (const options of bundles) {
  const builder = await context({ ...options, minify: false, logLevel: 'info' });
  await builder.watch();
}
