import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { readUnsigned } from '../../binary/memory';
import { words } from '../../values/display/scalar-text';
import { quoted, readUnits } from '../../values/display/string-text';
import { builtinTypes } from '../../values/types/builtin';
import { integerType } from '../../values/types/type';
import { Value } from '../../values/value';
import { AddressNotes } from '../address-notes';
import type { Command, Invocation } from '../command';
import { unitText } from '../number-formats';
import { addressBits, addressIn, countIn, endIn, formatLetter, takeOptions } from '../operands';
import { type Advance, withProgress } from '../progress';
import { disassemblerOf, pcMark } from './disassemble';

const SIZES: Partial<Record<string, number>> = { b: 1, h: 2, w: 4, g: 8 };
const MAX_UNITS = 1 << 20;
const MAX_STRING = 4096;
const LLDB_DEFAULT_BYTES = 32;

interface Request {
  readonly address: bigint;
  /** Negative for what comes before the address. */
  readonly count: number;
  readonly format: string;
  readonly size: number;
}

function unreadable(why: Unknown): UserError {
  return new UserError(`The memory${why.address === undefined ? '' : ` at ${hex(why.address)}`} is ${why.reason}.`);
}

function unitsPerLine({ format, size }: Request): number {
  if (size === 8 || (format === 't' && size === 4)) return 2;
  return size === 4 ? 4 : 8;
}

/** Each of its methods returns the address that a further `x` starts from. */
class Examiner {
  private readonly notes: AddressNotes;

  constructor(
    private readonly invocation: Invocation,
    private readonly advance: Advance,
  ) {
    this.notes = new AddressNotes(invocation.session);
  }

  private label(address: bigint): string {
    return `${words(hex(address), this.notes.symbol(address))}:`;
  }

  async numbers(request: Request): Promise<bigint> {
    const { format, size } = request;
    const { context, print } = this.invocation;
    const { memory, architecture } = context.debuggee;
    const count = Math.abs(request.count);
    const start = request.address + BigInt(Math.min(request.count, 0) * size);
    const addressOf = (index: number) => BigInt.asUintN(addressBits(context), start + BigInt(index * size));
    const mayPoint = size === memory.wordSize && /[xza]/.test(format);
    const units: { text: string; note: string }[] = [];
    let missing: Unknown | undefined;
    while (units.length < count && !missing) {
      const bits = readUnsigned(memory, addressOf(units.length), size);
      if (bits instanceof Unknown) missing = bits;
      else {
        const text = unitText(bits, size, format, builtinTypes(architecture).char.signed);
        units.push({ text, note: mayPoint && bits !== 0n ? this.notes.of(bits) : '' });
      }
      await this.advance(units.length / count);
    }
    const perLine = units.some(({ note }) => note) ? 1 : unitsPerLine(request);
    const width = units.reduce((widest, { text }) => Math.max(widest, text.length), 0);
    for (let index = 0; index < units.length; index += perLine) {
      const row = units.slice(index, index + perLine).map(({ text, note }) => words(text.padStart(width), note));
      print([this.label(addressOf(index)), ...row].join('  '));
    }
    if (missing) throw unreadable(missing);
    return addressOf(request.count < 0 ? 0 : count);
  }

  async strings({ address, count, size }: Request): Promise<bigint> {
    const { context, print } = this.invocation;
    if (count < 0 || size > 4) throw new UserError('Strings are read forwards, in units of b, h or w.');
    for (let index = 0; index < count; index++) {
      const first = Value.at(context.debuggee, integerType('', size, false), address);
      const text = readUnits(first, Infinity, MAX_STRING, true);
      if (text.units.length > 0 || !text.cut) print(`${this.label(address)}  ${quoted(text)}`);
      if (text.cut instanceof Unknown) throw unreadable(text.cut);
      address += BigInt((text.units.length + (text.cut ? 0 : 1)) * size);
      await this.advance(index / count);
    }
    return address;
  }

  async instructions({ address, count }: Request): Promise<bigint> {
    const { session, context, print } = this.invocation;
    const disassembler = await disassemblerOf(session);
    const start = disassembler.instructions(address, Math.min(count, 0), 1)[0].address;
    let next = start;
    for (let index = 0; index < Math.abs(count); index++) {
      const { kind, text, size } = disassembler.at(next);
      if (kind === 'unreadable' || kind === 'outside') throw unreadable(session.target.memory.whyMissing(next));
      print(`${pcMark(next, context)}${this.label(next)}  ${text}`);
      next += BigInt(size);
      await this.advance(index / Math.abs(count));
    }
    return count < 0 ? start : next;
  }
}

async function show(request: Request, invocation: Invocation): Promise<void> {
  const { format, size, count } = request;
  if (Math.abs(count) > MAX_UNITS) throw new UserError(`At most ${MAX_UNITS} units can be shown at once.`);
  const next = await withProgress(invocation.session, 'Reading memory', (advance) => {
    const examiner = new Examiner(invocation, advance);
    if (format === 'i') return examiner.instructions(request);
    return format === 's' ? examiner.strings(request) : examiner.numbers(request);
  });
  const keptSize = /[si]/.test(format) ? (invocation.state.examined?.size ?? 4) : size;
  invocation.state.examined = { format, size: keptSize, next };
}

function usualSize(format: string, last: number, { context }: Invocation): number {
  if (format === 'a') return context.debuggee.memory.wordSize;
  if (format === 'f') return last === 4 ? 4 : 8;
  return format === 'c' || format === 's' ? 1 : last;
}

export const examine: Command = {
  names: ['x'],
  usage: '[/NFU] [ADDRESS]',
  summary: 'Show memory',
  details: [
    'N is a count, and looks backwards when negative. U is a unit: b, h, w or g for 1, 2, 4 or 8 bytes.',
    'F is a format: x hex, d signed, u unsigned, o octal, t binary, a address, c character, f float,',
    's string, i instruction. F and U are remembered, and with no address it goes on where it stopped.',
  ],
  completes: 'expressions',
  async run(invocation) {
    const { modifier, operands, context, state } = invocation;
    if (/^--?[a-z]+\s+\w/.test(operands)) return memoryRead.run(invocation);
    const [, sign, digits, letters] = /^(-?)(\d*)([xzduotacfsibhwg]*)$/.exec(modifier) ?? [];
    if (letters === undefined) throw new UserError(`"/${modifier}" is not a count, a format and a unit. See "help x".`);
    const address = operands ? await addressIn(operands, context) : state.examined?.next;
    if (address === undefined) throw new UserError('x needs an address, as in: x/4gx $sp');
    const format = letters.match(/[^bhwg]/g)?.at(-1) ?? state.examined?.format ?? 'x';
    const unit = letters.match(/[bhwg]/g)?.at(-1) ?? '';
    const size = SIZES[unit] ?? usualSize(format, state.examined?.size ?? 4, invocation);
    await show({ address, count: Number(sign + (digits || 1)), format, size: format === 'c' ? 1 : size }, invocation);
  },
};

export const memoryRead: Command = {
  names: ['memory read'],
  usage: '[/NFU] ADDRESS [END] [-c COUNT] [-f FORMAT] [-s SIZE]',
  summary: "LLDB's x",
  completes: 'expressions',
  async run(invocation) {
    if (invocation.modifier && !invocation.operands.startsWith('-')) return examine.run(invocation);
    const { context } = invocation;
    const { options, words } = takeOptions(invocation.operands, { count: 'c:', format: 'f:', size: 's:' });
    const operands = words.map((word) => word.replace(/^(["'])(.*)\1$/s, '$2'));
    if (operands.length < 1 || operands.length > 2)
      throw new UserError('Give an address, and perhaps an end. Put quotes around one that has spaces.');
    const address = await addressIn(operands[0], context);
    const format = formatLetter(options.format ?? 'bytes');
    const isBytes = /^(bytes|y)$/.test(options.format ?? 'bytes');
    const size = options.size ? countIn(options.size, 'The size') : usualSize(format, isBytes ? 1 : 4, invocation);
    if (![1, 2, 4, 8].includes(size)) throw new UserError('The size must be 1, 2, 4 or 8.');
    const length = operands[1] ? Number((await endIn(operands[1], address, context)) - address) : LLDB_DEFAULT_BYTES;
    const usualCount = format === 's' ? 1 : Math.ceil(length / size);
    const count = options.count ? countIn(options.count, 'The count') : usualCount;
    await show({ address, count, format, size }, invocation);
  },
};
