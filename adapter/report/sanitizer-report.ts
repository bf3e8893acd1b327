// AddressSanitizer keeps a copy of what it prints, for its error callback.
import { hex } from '../base/text';
import { readCString } from '../binary/memory';
import type { Discovery, Inquiry } from './finders';
import { occurrencesInData } from './memory-search';

/** The size of its buffer. */
const MAX_REPORT_LENGTH = 1 << 16;
const MAX_COPIES = 16;
// eslint-disable-next-line no-control-regex
const COLOUR = /\x1b\[[\d;]*m/g;
const OWN_FRAME = /^ +#\d+ 0x\w+ (?!.*(?:sanitizer|asan|interceptor))(?:in )?(.*?)(?: \(BuildId: \w+\))?$/m;
const ALLOCATOR_FRAME = /^ +#0 .*\n/m;

/** From its first line to its summary. */
function reportIn({ dump }: Inquiry): { text: string; address: bigint } | undefined {
  const start = Buffer.from(`==${dump.process.id}==ERROR: `);
  const copies: { text: string; address: bigint }[] = [];
  let tried = 0;
  for (const address of occurrencesInData(dump, start)) {
    const held = readCString(dump.memory, address, MAX_REPORT_LENGTH);
    const text = /^==\d+==ERROR: \w+Sanitizer: .*?\nSUMMARY: [^\n]*/s.exec(
      typeof held === 'string' ? held.replace(COLOUR, '') : '',
    )?.[0];
    if (text) copies.push({ text, address });
    if (++tried === MAX_COPIES) break;
  }
  // A program that went on after an error has several reports, and nothing shows which one ended it.
  return new Set(copies.map(({ text }) => text)).size === 1 ? copies[0] : undefined;
}

/** `freed by thread T0 here:` and a stack become `Freed by thread T0 in main a.c:4.` */
function history(text: string): string[] {
  return [...text.matchAll(/^((?:freed|(?:previously )?allocated) by thread .*) here:\n((?: +#.*\n)+)/gm)].flatMap(
    ([, event, stack]) => {
      const place = OWN_FRAME.exec(stack.replace(ALLOCATOR_FRAME, ''))?.[1];
      return place ? `It was ${event} in ${place}.` : [];
    },
  );
}

export function findSanitizerReport(inquiry: Inquiry): Discovery[] {
  const report = reportIn(inquiry);
  const [, tool, error] = /\nSUMMARY: (\w+): (\d+ byte\(s\) leaked|\S+)[^\n]*$/.exec(report?.text ?? '') ?? [];
  if (!report || !tool) return [];
  const { text } = report;
  const access = /^((?:READ|WRITE) of size \d+ at 0x\w+)/m.exec(text)?.[1];
  const place = /^(?:Address )?0x\w+ is located .*/m.exec(text)?.[0];
  const [, size, start] = /(\d+)-byte region \[(0x\w+),/.exec(place ?? '') ?? [];
  const what = `${tool} reported ${error}`;
  return [
    {
      kind: 'sanitizer',
      summary: place ? `${place}.` : `${what}.`,
      evidence: [...history(text), `${tool}'s report is in memory at ${hex(report.address)}.`],
      address: /^[^\n]*? on (?:unknown )?(?:address )?(0x[\da-f]+)/.exec(text)?.[1].replace(/^0x0+(?=.)/, '0x'),
      block: start ? { address: start, size: Number(size), isFree: /^freed by/m.test(text) } : undefined,
      // For a signal that it caught, the fault itself says more.
      revision: inquiry.verdict.kind === 'abort' ? { what, detail: access, message: text } : { message: text },
    },
  ];
}
