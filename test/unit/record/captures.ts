import { readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';
import { fixture } from '../../support/fixtures';

/** What test/fixtures/recording/capture.ts saved of QEMU's steps. */
export const captured = (name) =>
  JSON.parse(brotliDecompressSync(readFileSync(fixture('recording', `${name}.json.br`))).toString());
