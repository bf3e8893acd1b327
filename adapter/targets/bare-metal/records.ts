// What the text formats of memory images share.
import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import { linesOf } from '../../binary/text-file';

export interface HexRun {
  readonly address: number;
  readonly bytes: Uint8Array;
}

export type Fail = (problem: string) => never;

/** The lines that are not empty, each with a way to refuse it. */
export function* recordLines(text: string, name: string): Generator<[line: string, fail: Fail]> {
  // DOS tools end a file with Ctrl-Z.
  for (const [index, line] of linesOf(text.replaceAll('\x1a', '')).entries()) {
    const fail = (problem: string): never => {
      throw new UserError(`${name}:${index + 1}: ${problem}.`);
    };
    if (line.trim()) yield [line.trim(), fail];
  }
}

/** The bytes in address order, with adjoining records joined. */
export function joinedRuns(records: readonly HexRun[], name: string): HexRun[] {
  const groups: { address: number; end: number; chunks: Uint8Array[] }[] = [];
  const runs = records.filter(({ bytes }) => bytes.length > 0);
  for (const { address, bytes } of runs.sort((a, b) => a.address - b.address)) {
    const last = groups.at(-1);
    if (last && address < last.end) throw new UserError(`${name} gives the byte at ${hex(address)} twice.`);
    if (last?.end === address) {
      last.chunks.push(bytes);
      last.end += bytes.length;
    } else groups.push({ address, end: address + bytes.length, chunks: [bytes] });
  }
  return groups.map(({ address, chunks }) => ({ address, bytes: Buffer.concat(chunks) }));
}
