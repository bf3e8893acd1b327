import { open, stat } from 'node:fs/promises';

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

/** A script named `core`, or a FuseSoC `.core` file, only looks like a core. An apport report is text that holds one. */
export async function isPlainText(path: string): Promise<boolean> {
  const start = await startAsText(path);
  return /^[\t\n\r -~\x80-\xff]+$/.test(start) && !/^ProblemType: /m.test(start);
}

/** `e_type` is `ET_CORE`, in either byte order. */
export async function isElfCore(path: string): Promise<boolean> {
  const start = await startAsText(path);
  return start.startsWith('\x7fELF') && ['\x04\0', '\0\x04'].includes(start.slice(16, 18));
}
