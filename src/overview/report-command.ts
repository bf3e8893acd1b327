import { execFile } from 'node:child_process';
import type { CoreConfiguration } from '../debug/configuration';
import type { Progress } from './messages';

const LARGEST_REPORT = 256 << 20;
/** What `--progress` prints. */
const PROGRESS_LINE = /^(\d+)\/(\d+)\n/gm;

/** Runs `corescope report` in a process of its own, so that no core can stall the editor. */
export function runReport(
  script: string,
  configuration: CoreConfiguration,
  flags: string[],
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
) {
  return new Promise<string>((resolve, reject) => {
    const options = { env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' }, maxBuffer: LARGEST_REPORT, signal };
    const child = execFile(
      process.execPath,
      [script, 'report', '--config', '-', ...flags],
      options,
      (error, out, said) => {
        // A folder of which no file can be read has a report all the same.
        const isWhole = error?.code === 1 && out !== '';
        if (error && !isWhole)
          reject(
            new Error(
              said
                .replace(PROGRESS_LINE, '')
                .trim()
                .replace(/^corescope: /gm, '') || error.message,
            ),
          );
        else resolve(out);
      },
    );
    child.stderr?.on('data', (text: string) => {
      const last = [...text.matchAll(PROGRESS_LINE)].at(-1);
      if (last) onProgress({ done: Number(last[1]), total: Number(last[2]) });
    });
    // If it ends before reading this, its exit says why.
    child.stdin?.on('error', () => undefined).end(JSON.stringify(configuration));
  });
}
