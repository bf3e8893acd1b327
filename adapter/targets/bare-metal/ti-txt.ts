// TI-TXT (srec_ti_txt(5)): `@` and an address, lines of bytes, and `q` at the end.
import type { Reporter } from '../../base/reporter';
import { type HexRun, joinedRuns, recordLines } from './records';

export function isTiTxt(start: string): boolean {
  return /^\s*@[0-9a-f]{1,8}[ \t]*[\r\n]\s*[0-9a-f]{2}\b/i.test(start);
}

export function parseTiTxt(text: string, name: string, reporter: Reporter): HexRun[] {
  const runs: HexRun[] = [];
  let address: number | undefined;
  for (const [line, fail] of recordLines(text, name)) {
    if (/^@[0-9a-f]{1,8}$/i.test(line)) address = parseInt(line.slice(1), 16);
    else if (/^q$/i.test(line)) address = undefined;
    else {
      const pairs = line.split(/\s+/);
      if (!pairs.every((pair) => /^[0-9a-f]{2}$/i.test(pair))) fail('this is not a line of TI-TXT');
      if (address === undefined) return fail('these bytes have no address');
      runs.push({ address, bytes: Buffer.from(pairs.join(''), 'hex') });
      address += pairs.length;
    }
  }
  if (address !== undefined) reporter.warn(`${name} does not end with "q", so it may be truncated.`);
  return joinedRuns(runs, name);
}
