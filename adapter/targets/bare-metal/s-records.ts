// Motorola S-records (srec(5)): lines of `S` type count address data checksum.
import type { Reporter } from '../../base/reporter';
import { type Fail, type HexRun, joinedRuns, recordLines } from './records';

const RECORD_TYPES: Partial<Record<string, readonly [role: 'header' | 'data' | 'count' | 'end', addressSize: number]>> =
  {
    S0: ['header', 2],
    S1: ['data', 2],
    S2: ['data', 3],
    S3: ['data', 4],
    S5: ['count', 2],
    S6: ['count', 3],
    S7: ['end', 4],
    S8: ['end', 3],
    S9: ['end', 2],
  };

export function isSRecords(start: string): boolean {
  return /^\s*S[0-3][0-9a-f]{8}/i.test(start);
}

function recordOf(line: string, fail: Fail) {
  const type = RECORD_TYPES[line.slice(0, 2).toUpperCase()];
  if (!type || !/^S[0-9a-f]*$/i.test(line)) return fail('this is not an S-record');
  const [role, addressSize] = type;
  const record = Buffer.from(line.slice(2), 'hex');
  if (line.length !== 4 + 2 * record[0] || record[0] <= addressSize)
    fail("the record's length is not what its count says");
  if ((record.reduce((sum, byte) => sum + byte, 0) & 0xff) !== 0xff) fail("the record's checksum is wrong");
  return { role, address: record.readUIntBE(1, addressSize), bytes: record.subarray(1 + addressSize, -1) };
}

export function parseSRecords(text: string, name: string, reporter: Reporter): HexRun[] {
  const runs: HexRun[] = [];
  let [count, hasEnded] = [0, false];
  for (const [line, fail] of recordLines(text, name)) {
    const { role, address, bytes } = recordOf(line, fail);
    hasEnded = role === 'end' || role === 'count';
    if (role === 'count' && address !== count)
      reporter.warn(`${name} should have ${address} data records and has ${count}.`);
    // Files that were joined count afresh.
    count = role === 'data' ? count + 1 : 0;
    if (role === 'data') runs.push({ address, bytes });
  }
  if (!hasEnded) reporter.warn(`${name} has no end record, so it may be truncated.`);
  return joinedRuns(runs, name);
}
