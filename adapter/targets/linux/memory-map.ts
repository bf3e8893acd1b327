import type { MemoryRegion } from '../target';

/** Reads the text of `/proc/PID/maps`. The kernel ends every line, so one with no end was cut short and is left out. */
export function parseMemoryMap(text: string): MemoryRegion[] {
  const lines = text.matchAll(/^([0-9a-f]{1,16})-([0-9a-f]{1,16}) (.)(.)(.). ([0-9a-f]{1,16}) \S+ \d+ *(.*)\n/gm);
  return Array.from(lines, ([, start, end, read, write, execute, offset, path]) => ({
    start: BigInt(`0x${start}`),
    end: BigInt(`0x${end}`),
    readable: read === 'r',
    writable: write === 'w',
    executable: execute === 'x',
    file: path.startsWith('/') ? { path, offset: parseInt(offset, 16) } : undefined,
  }));
}
