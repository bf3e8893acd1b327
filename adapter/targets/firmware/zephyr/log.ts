// Zephyr's logging back end prints a dump as lines of `#CD:` and hexadecimal digits.
import type { ByteSource } from '../../../binary/byte-source';
import type { Warn } from '../firmware-dump';
import { lastDumpIn, logText } from '../serial-log';

const PREFIX = '#CD:';

export interface ZephyrStream {
  readonly bytes: Buffer;
  /** From a log: the offset of each line, and its length. */
  readonly lines?: ReadonlyMap<number, number>;
  /** The offsets at which a line could not be read. */
  readonly gaps: readonly number[];
  /** The log has the closing marker, so whatever is missing was lost on the way. */
  readonly hasEnded?: boolean;
}

export function streamInLog(source: ByteSource, warn: Warn): ZephyrStream {
  const logged = lastDumpIn(logText(source), `${PREFIX}BEGIN#`, `${PREFIX}END#`, warn);
  const texts = logged.lines.filter((line) => line.includes(PREFIX));
  const chunks: Buffer[] = [];
  const lines = new Map<number, number>();
  const gaps: number[] = [];
  let offset = 0;
  for (const line of texts) {
    const digits = line.slice(line.indexOf(PREFIX) + PREFIX.length);
    if (digits.length % 2 !== 0 || /[^0-9a-f]/i.test(digits)) {
      gaps.push(offset);
      continue;
    }
    chunks.push(Buffer.from(digits, 'hex'));
    lines.set(offset, digits.length / 2);
    offset += digits.length / 2;
  }
  if (!logged.hasEnded) warn(`the log stops before ${PREFIX}END#, so the dump is cut short`);
  return { bytes: Buffer.concat(chunks), lines, gaps, hasEnded: logged.hasEnded };
}
