import { UserError } from '../../base/errors';
import { lastIndexWhere } from '../../base/search';
import { counted, hex } from '../../base/text';
import { encodeInteger } from '../../binary/integers';
import type { Context } from '../../values/context';
import { words } from '../../values/display/scalar-text';
import { AddressNotes } from '../address-notes';
import type { Command, Invocation } from '../command';
import { addressIn, commaSeparated, countIn, endIn, takeOptions, valueOf } from '../operands';
import { withProgress } from '../progress';

const SIZES: Partial<Record<string, number>> = { b: 1, h: 2, w: 4, g: 8 };
/** A stub is slow, so a step starts small and grows while steps stay short enough to cancel between. */
const [FIRST_STEP, LARGEST_STEP, STEP_MS] = [4 << 10, 1 << 20, 50];

interface Search {
  readonly start: bigint;
  readonly end: bigint;
  readonly pattern: Buffer;
  readonly limit: number;
}

async function bytesOf(text: string, size: number | undefined, context: Context): Promise<Uint8Array> {
  const value = await valueOf(text, context);
  const isNumber = value.type.kind === 'integer' || value.type.kind === 'pointer';
  if (value.type.kind === 'function') return bytesOf(`&${text}`, size, context);
  if (!isNumber) return value.bytes();
  // In C a character constant is an `int`, which nobody means here.
  const usualSize = /^'.+'$/.test(text) && value.unsigned() < 256n ? 1 : value.type.size;
  return encodeInteger(value.integer(), size ?? usualSize, context.debuggee.memory.byteOrder);
}

async function search({ start, end, pattern, limit }: Search, { session, print }: Invocation): Promise<void> {
  if (pattern.length === 0) throw new UserError('There is nothing to search for.');
  const { memory } = session.target;
  const regions = session.target.regions();
  const notes = new AddressNotes(session);
  let [found, searched, missing] = [0, 0n, 0n];
  await withProgress(session, 'Searching memory', async (advance) => {
    const mapped = regions.reduce((sum, region) => sum + overlap(region.start, region.end, start, end), 0n);
    let step = FIRST_STEP;
    // The end of the bytes before, in which a match may start.
    let carried = Buffer.alloc(0);
    for (let address = start; address < end && found < limit;) {
      const began = Date.now();
      const bytes = memory.read(address, Math.min(step, Number(end - address)));
      const window = Buffer.concat([carried, bytes]);
      for (let at = window.indexOf(pattern); at >= 0 && found < limit; at = window.indexOf(pattern, at + 1)) {
        const match = address + BigInt(at - carried.length);
        print(words(hex(match), notes.of(match)));
        found++;
      }
      carried = window.subarray(bytes.length === 0 ? window.length : Math.max(0, window.length - pattern.length + 1));
      searched += BigInt(bytes.length);
      address += BigInt(bytes.length);
      if (bytes.length === 0) {
        const index = lastIndexWhere(regions.length, (at) => regions[at].start <= address);
        const regionEnd = regions.length === 0 ? end : (regions[index]?.end ?? 0n);
        if (regionEnd > address) missing += overlap(address, regionEnd, start, end);
        address = regions.at(index + 1)?.start ?? end;
      }
      if (Date.now() - began < STEP_MS) step = Math.min(step * 2, LARGEST_STEP);
      await advance(Number(searched + missing) / Number(mapped || end - start));
    }
  });
  print(found > 0 ? `${counted(found, 'pattern')} found.` : 'Pattern not found.');
  if (missing > 0n) print(`${missing} bytes of the range could not be read, and were not searched.`);
  else if (searched === 0n) print('None of the range is mapped.');
}

function overlap(start: bigint, end: bigint, otherStart: bigint, otherEnd: bigint): bigint {
  const size = (end < otherEnd ? end : otherEnd) - (start > otherStart ? start : otherStart);
  return size > 0n ? size : 0n;
}

export const find: Command = {
  names: ['find'],
  usage: '[/UN] START, LAST|+LENGTH, VALUE...',
  summary: 'Search memory for a sequence of values',
  details: [
    'U is the size of each number: b, h, w or g. Otherwise its type decides. N is the most matches to show.',
    'A string includes its zero: "text"[0]@4 leaves it out. To search everything: find 0, -1, VALUE',
  ],
  completes: 'expressions',
  async run(invocation) {
    const { context } = invocation;
    const [, second = '', operands] = /^(?:\/(\w+)\s+)?(.*)$/s.exec(invocation.operands) ?? [];
    const modifier = /^(\d*)([bhwg]?)(\d*)$/.exec(invocation.modifier + second);
    const [from, to, ...values] = commaSeparated(operands);
    if (!modifier || values.length === 0) throw new UserError(`Usage: find ${find.usage}`);
    const start = await addressIn(from, context);
    const end = (await endIn(to, start, context)) + (to.startsWith('+') ? 0n : 1n);
    const parts: Uint8Array[] = [];
    for (const value of values) parts.push(await bytesOf(value, SIZES[modifier[2]], context));
    const limit = Number(modifier[1] || modifier[3]) || Infinity;
    await search({ start, end, pattern: Buffer.concat(parts), limit }, invocation);
  },
};

export const memoryFind: Command = {
  names: ['memory find'],
  usage: '-s TEXT | -e EXPRESSION [-c COUNT] START END',
  summary: "LLDB's find",
  completes: 'expressions',
  async run(invocation) {
    const { context } = invocation;
    const { options, words } = takeOptions(invocation.operands, { string: 's:', expression: 'e:', count: 'c:' });
    const { string = '', expression, count } = options;
    if (words.length !== 2 || !(string || expression)) throw new UserError(`Usage: memory find ${memoryFind.usage}`);
    const start = await addressIn(words[0], context);
    const pattern = expression ? Buffer.from(await bytesOf(expression, undefined, context)) : Buffer.from(string);
    const limit = count ? countIn(count, 'The count') : 1;
    await search({ start, end: await endIn(words[1], start, context), pattern, limit }, invocation);
  },
};
