// Intel's "Hexadecimal Object File Format Specification", revision A: lines of `:` count address type data checksum.
import type { Reporter } from '../../base/reporter';
import { type Fail, type HexRun, joinedRuns, recordLines } from './records';

const RecordType = { data: 0, end: 1, segment: 2, segmentStart: 3, linear: 4, linearStart: 5 } as const;
const HEADER_SIZE = 4;
const SEGMENT_SIZE = 0x10000;

export function isIntelHex(start: string): boolean {
  return /^\s*:[0-9a-f]{10}/i.test(start);
}

function recordOf(line: string, fail: Fail): Buffer {
  if (!/^:[0-9a-f]*$/i.test(line)) fail('this is not an Intel HEX record');
  const record = Buffer.from(line.slice(1), 'hex');
  if (line.length !== 1 + 2 * (HEADER_SIZE + (record.at(0) ?? 0) + 1))
    fail("the record's length is not what its count says");
  if (record.reduce((sum, byte) => sum + byte, 0) & 0xff) fail("the record's checksum is wrong");
  return record;
}

function dataRuns(text: string, name: string, reporter: Reporter): HexRun[] {
  const runs: HexRun[] = [];
  let [base, isSegmented, hasEnded] = [0, false, false];
  for (const [line, fail] of recordLines(text, name)) {
    const record = recordOf(line, fail);
    const [offset, type, bytes] = [record.readUInt16BE(1), record[3], record.subarray(HEADER_SIZE, -1)];
    hasEnded = type === RecordType.end;
    if (type === RecordType.data) {
      const fitting = isSegmented ? SEGMENT_SIZE - offset : bytes.length;
      runs.push({ address: base + offset, bytes: bytes.subarray(0, fitting) });
      if (fitting < bytes.length) runs.push({ address: base, bytes: bytes.subarray(fitting) });
    } else if (type === RecordType.segment || type === RecordType.linear) {
      if (bytes.length !== 2) fail('an address record must hold 2 bytes');
      isSegmented = type === RecordType.segment;
      base = bytes.readUInt16BE() * (isSegmented ? 16 : SEGMENT_SIZE);
    } else if (hasEnded) {
      // Files that were joined go on after an end record.
      [base, isSegmented] = [0, false];
    } else if (type > RecordType.linearStart) fail(`record type ${type} is not known`);
  }
  if (!hasEnded) reporter.warn(`${name} has no end record, so it may be truncated.`);
  return runs;
}

/** The file's bytes in address order, with adjoining records joined. */
export function parseIntelHex(text: string, name: string, reporter: Reporter): HexRun[] {
  return joinedRuns(dataRuns(text, name, reporter), name);
}
