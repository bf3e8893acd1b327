// Node's own `--enable-source-maps` would read the maps at start-up. These are read when there is a stack to show.
import { readFileSync } from 'node:fs';
import type * as Module from 'node:module';
import { remembered } from './lazy';

/** `at name (file:line:column)`, or the same with no name. */
const FRAME = /^(\s+at )(?:.*? \()?(.+\.js):(\d+):(\d+)\)?$/gm;

const maps = new Map<string, Module.SourceMap | undefined>();

function readSourceMap(script: string): Module.SourceMap | undefined {
  const { SourceMap } = require('node:module') as typeof Module;
  try {
    return new SourceMap(JSON.parse(readFileSync(`${script}.map`, 'utf8')) as Module.SourceMapPayload);
  } catch {
    return undefined;
  }
}

/** The error's stack, with TypeScript files and lines in place of the bundles' shortened names. */
export function sourceStack(error: unknown): string {
  if (!(error instanceof Error) || !error.stack) return String(error);
  return error.stack.replace(FRAME, (frame, lead: string, script: string, line: string, column: string) => {
    const map = remembered(maps, script, () => readSourceMap(script));
    const entry = map?.findEntry(Number(line) - 1, Number(column) - 1);
    if (!entry || !('originalSource' in entry)) return frame;
    const file = entry.originalSource.replace(/^(\.\.\/)+/, '');
    return `${lead}${file}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  });
}
