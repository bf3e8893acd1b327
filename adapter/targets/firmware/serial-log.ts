// Finds a dump among the other lines that a terminal captured.
import { stripVTControlCharacters } from 'node:util';
import type { ByteSource } from '../../binary/byte-source';
import { decodeTextFile, linesOf } from '../../binary/text-file';
import type { Warn } from './firmware-dump';

/** Of a longer log, only the end is read. */
const MAX_LOG_BYTES = 256 << 20;
const SAMPLE_SIZE = 4096;

export interface LoggedDump {
  /** What stands before the opening marker on its line, such as a time stamp. */
  readonly prefix: string;
  /** Those between the markers, trimmed and without colours. */
  readonly lines: readonly string[];
  readonly hasEnded: boolean;
}

/** A board's first bytes after a reset are often noise, so they do not decide the encoding. */
export function logText(source: ByteSource): string {
  const start = Math.max(0, source.size - MAX_LOG_BYTES) & ~1;
  const bytes = source.read(start, source.size - start);
  const sample = bytes.subarray(-SAMPLE_SIZE - (bytes.length % 2));
  const zerosAt = (parity: number) => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.abs(even - odd) < sample.length / 4) return Buffer.from(bytes).toString('latin1');
  const byteOrderMark = odd > even ? [0xff, 0xfe] : [0xfe, 0xff];
  return decodeTextFile(Buffer.concat([Buffer.from(byteOrderMark), bytes]));
}

const cleaned = (line: string) => stripVTControlCharacters(line).replaceAll('\0', '').trim();

/** The last dump. Without `begin`, it is all of the text up to `end`. */
export function lastDumpIn(text: string, begin: string, end: string, warn: Warn): LoggedDump {
  const start = text.lastIndexOf(begin);
  let count = 0;
  for (let at = text.indexOf(begin); at >= 0; at = text.indexOf(begin, at + 1)) count++;
  if (count > 1) warn(`the log has ${count} dumps, and the last one is opened`);
  const stop = text.indexOf(end, start);
  const lines = linesOf(text.slice(Math.max(start, 0), stop < 0 ? undefined : stop)).map(cleaned);
  // What shares a line with a marker is not data.
  if (start >= 0) lines.shift();
  if (stop >= 0) lines.pop();
  const lineStart = Math.max(text.lastIndexOf('\n', start), text.lastIndexOf('\r', start)) + 1;
  return { prefix: start < 0 ? '' : cleaned(text.slice(lineStart, start)), lines, hasEnded: stop >= 0 };
}
