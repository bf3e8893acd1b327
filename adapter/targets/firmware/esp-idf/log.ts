// ESP-IDF prints a dump as lines of base64, each padded by itself.
import type { ByteSource } from '../../../binary/byte-source';
import type { Warn } from '../firmware-dump';
import { lastDumpIn, logText } from '../serial-log';

/** Time stamps differ only in their digits and spaces. */
const shapeOf = (prefix: string) => prefix.replace(/[\d\s=]/g, '');

const isBase64 = (text: string) => text.length % 4 === 0 && /^[A-Za-z0-9+/]+={0,2}$/.test(text);

export interface LoggedImage {
  readonly bytes: Buffer;
  /** Lines are missing, at a place that is not known. */
  readonly hasLostLines?: boolean;
}

/** Also for a file that has the base64 alone. */
export function imageInLog(source: ByteSource, warn: Warn): LoggedImage {
  const text = logText(source).replace(/^(?:\ufeff+|\xef\xbb\xbf)/, '');
  const { prefix, lines, hasEnded } = lastDumpIn(text, 'CORE DUMP START', 'CORE DUMP END', warn);
  const shape = shapeOf(prefix);
  const chunks: Buffer[] = [];
  let beforeDamage: number | undefined;
  for (const line of lines) {
    const start = Math.max(...[' ', '\t', ']', '>'].map((separator) => line.lastIndexOf(separator))) + 1;
    const [own, data] = [shapeOf(line.slice(0, start)), line.slice(start)];
    if (isBase64(data) && (own === shape || start === 0)) chunks.push(Buffer.from(data, 'base64'));
    else if (/[A-Za-z0-9+/]{24}/.test(line)) beforeDamage ??= chunks.length;
  }
  const bytes = Buffer.concat(chunks);
  if (bytes.length >= 4 && bytes.length >= bytes.readUInt32LE(0)) return { bytes };
  if (beforeDamage === undefined) return { bytes, hasLostLines: hasEnded };
  // All that follows a lost line would be at the wrong address.
  warn('a line of the dump is damaged, so it is read only up to there');
  return { bytes: Buffer.concat(chunks.slice(0, beforeDamage)) };
}
