// Reading what follows a command's name.
import { UserError } from '../base/errors';
import type { Context } from '../values/context';
import { Expression } from '../values/evaluate';
import { addressOf, integerOf, scalar } from '../values/expression/conversions';
import { referent } from '../values/members';
import type { Value } from '../values/value';
import type { FrameContext } from './command';

export async function valueOf(text: string, context: Context): Promise<Value> {
  return referent((await new Expression(text).evaluate(context)).value);
}

/** What a pointer or a number holds, or where a function, an array or a structure is. */
export async function addressIn(text: string, context: Context): Promise<bigint> {
  // LLDB puts an expression in backticks.
  const value = await valueOf(text.replace(/^`(.*)`$/s, '$1'), context);
  // With no debug information, a variable's name is all that there is to say where it is.
  const isPlace = value.type.guessed && /^[\w:.']+$/.test(text) && value.address !== undefined;
  const address = isPlace ? addressOf(value) : scalar(value);
  if (address.type.kind === 'float') throw new UserError(`${text} is not an address.`);
  return BigInt.asUintN(addressBits(context), address.integer());
}

/** A 16-bit CPU may have more than 16 bits of address. */
export function addressBits({ debuggee }: Context): number {
  return Math.max(debuggee.architecture.wordSize, 4) * 8;
}

/** The end of a range that is written `END` or `+LENGTH`. */
export async function endIn(text: string, start: bigint, context: Context): Promise<bigint> {
  const end = text.startsWith('+')
    ? start + integerOf(await valueOf(text.slice(1), context))
    : await addressIn(text, context);
  if (end < start) throw new UserError('The range ends before it starts.');
  return end;
}

export function countIn(text: string, what: string): number {
  if (!/^(\d{1,10}|0x[\da-f]{1,8})$/i.test(text)) throw new UserError(`${what} must be a number, not "${text}".`);
  return Number(text);
}

export function withFrame(context: Context): FrameContext {
  const { frame } = context;
  if (!frame) throw new UserError('This thread has no frame, since its program counter is not known.');
  return { ...context, frame };
}

/** Splits at the commas that are outside brackets and quotes. */
export function commaSeparated(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const token of text.match(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|./gs) ?? []) {
    if (token === '(' || token === '[') depth++;
    if (token === ')' || token === ']') depth--;
    if (token === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts.map((part) => part.trim());
}

/** Each option by its long name: its letter, with a colon after it if it takes a value. */
type OptionLetters<Name extends string> = Readonly<Record<Name, string>>;

/** Takes LLDB's options, such as `-c 4`, `-c4` and `--count 4`, from among the words of an expression. */
export function takeOptions<Name extends string>(text: string, letters: OptionLetters<Name>) {
  const options: Partial<Record<Name, string>> = {};
  const names = Object.keys(letters) as Name[];
  const words: string[] = [];
  const tokens = text.match(/(?:"(?:\\.|[^"\\])*"|'[^']*'|\S)+/g) ?? [];
  for (let token = tokens.shift(); token !== undefined && token !== '--'; token = tokens.shift()) {
    const [, long, short, attached] = /^(?:--([a-z-]+)=?|-([a-zA-Z]))(.*)$/s.exec(token) ?? [];
    if (!long && !short) {
      words.push(token);
      continue;
    }
    const name = names.find((known) => (long ? known.startsWith(long) : letters[known][0] === short));
    if (!name)
      throw new UserError(
        `${token} is not an option here. There are ${names.map((known) => `--${known}`).join(', ')}.`,
      );
    const value = letters[name].endsWith(':') ? attached || tokens.shift() : '';
    if (value === undefined) throw new UserError(`${token} needs a value.`);
    options[name] = value.replace(/^"(.*)"$|^'(.*)'$/s, '$1$2');
  }
  return { options, words: [...words, ...tokens] };
}

const LLDB_FORMATS: Readonly<Record<string, string>> = {
  hex: 'x',
  decimal: 'd',
  'unsigned decimal': 'u',
  unsigned: 'u',
  octal: 'o',
  binary: 't',
  b: 't',
  bytes: 'x',
  y: 'x',
  character: 'c',
  char: 'c',
  'c-string': 's',
  float: 'f',
  address: 'a',
  pointer: 'a',
  A: 'a',
  p: 'a',
  instruction: 'i',
};

/** GDB's letter for the value of LLDB's `--format`. */
export function formatLetter(format: string): string {
  if (Object.hasOwn(LLDB_FORMATS, format)) return LLDB_FORMATS[format];
  if (/^[xduotcsfai]$/.test(format)) return format;
  const names = Object.keys(LLDB_FORMATS).filter((name) => name.length > 1);
  throw new UserError(`"${format}" is not a format. There are ${names.join(', ')}.`);
}
