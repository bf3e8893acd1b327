import { open, stat } from 'node:fs/promises';
import { holdsDump } from '../../adapter/targets/dump/signatures';

const SNIFFED_BYTES = 512;
/** Enough for a program's headers. */
const START_BYTES = 4096;

/** Empty when the file cannot be read: the overview then says why. */
export async function startOf(path: string): Promise<Buffer> {
  try {
    // Opening a pipe would wait for ever.
    if (!(await stat(path)).isFile()) return Buffer.alloc(0);
    const file = await open(path);
    const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(START_BYTES) }).finally(() => file.close());
    return buffer.subarray(0, bytesRead);
  } catch {
    return Buffer.alloc(0);
  }
}

const startAsText = async (path: string) => (await startOf(path)).toString('latin1', 0, SNIFFED_BYTES);

/** A script named `core`, or a FuseSoC `.core` file, only looks like a core. An apport report or a log may hold one. */
export async function isPlainText(path: string): Promise<boolean> {
  const start = await startAsText(path);
  return /^[\t\n\r -~\x80-\xff]+$/.test(start) && !/^ProblemType: /m.test(start) && !holdsDump(path);
}

/** A log that holds a dump is rightly shown as text. */
export async function isBinaryDump(path: string): Promise<boolean> {
  return (await startAsText(path)).includes('\0') && !/\.(txt|log)$/i.test(path) && holdsDump(path);
}
