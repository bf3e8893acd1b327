// Packs what the build made as a .vsix: `node scripts/package.mjs [FILE]`.
import { createVSIX } from '@vscode/vsce';
import { readFileSync, writeFileSync } from 'node:fs';

const PAGE = 'dist/extension-page.md';

/** The Extensions view shows no picture from inside a package, so the page has to hold them itself. */
function withPictures(markdown) {
  return markdown.replace(
    /\]\((images\/[\w-]+\.png)\)/g,
    (_, path) => `](data:image/png;base64,${readFileSync(`docs/${path}`, 'base64')})`,
  );
}

writeFileSync(PAGE, withPictures(readFileSync('docs/extension-page.md', 'utf8')));
await createVSIX({
  packagePath: process.argv[2] ?? 'corescope.vsix',
  readmePath: PAGE,
  // Everything is bundled.
  dependencies: false,
  allowMissingRepository: true,
  rewriteRelativeLinks: false,
});
