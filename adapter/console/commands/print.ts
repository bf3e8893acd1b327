import { UserError } from '../../base/errors';
import { problemText } from '../../values/display/summary';
import { words } from '../../values/display/scalar-text';
import { evaluate, Expression } from '../../values/evaluate';
import { referent } from '../../values/members';
import type { Value } from '../../values/value';
import { AddressNotes } from '../address-notes';
import type { Command, Invocation } from '../command';
import { unitText } from '../number-formats';
import { formatLetter, takeOptions } from '../operands';

/** The suffix of an expression that comes nearest to each letter. It holds for the value's children too. */
const SUFFIXES: Partial<Record<string, string>> = {
  ...{ x: ',x', z: ',x', a: ',x', d: ',d', u: ',u', o: ',o', t: ',b', b: ',b' },
  ...{ c: ',c', s: ',s', r: ',raw', f: '' },
};
/** The letters that no suffix gives exactly. */
const OWN_LETTERS = /[zatf]/;
const MAX_ELEMENTS = 200;

function numberText(value: Value, letter: string, notes: AddressNotes): string {
  try {
    const bits = value.unsigned();
    if (letter === 'f' && value.type.size < 4) return String(value.integer());
    if (letter === 't') return bits.toString(2);
    return words(unitText(bits, value.type.size, letter), letter === 'a' && notes.of(bits));
  } catch (error) {
    return problemText(error);
  }
}

const isWord = ({ type }: Value) => type.kind === 'integer' || type.kind === 'pointer';

/** For a number, or an array of them. */
function ownText(value: Value, letter: string, notes: AddressNotes): string | undefined {
  const { type } = value;
  if (type.guessed) return undefined;
  if (isWord(value)) return numberText(value, letter, notes);
  if (type.kind !== 'array' || !type.count || !isWord(value.element(0))) return undefined;
  const length = Math.min(type.count, MAX_ELEMENTS);
  const items = Array.from({ length }, (_, index) => numberText(value.element(index), letter, notes));
  return `{${items.join(', ')}${length < type.count ? ', …' : ''}}`;
}

export function suffixOf(letters: string): string {
  const unknown = [...letters].find((letter) => SUFFIXES[letter] === undefined);
  if (unknown)
    throw new UserError(`"${unknown}" is not a format of print. There are x, z, d, u, o, t, c, a, f, s and r.`);
  return [...letters].map((letter) => SUFFIXES[letter]).join('');
}

async function formattedValue(text: string, letters: string, invocation: Invocation): Promise<void> {
  // Parsed alone first, so that a fault in it is not blamed on the suffix.
  const variable = await evaluate(new Expression(text).text + suffixOf(letters), invocation.context);
  const letter = OWN_LETTERS.exec(letters)?.[0];
  const own =
    letter && variable.value && ownText(referent(variable.value), letter, new AddressNotes(invocation.session));
  if (own) invocation.print(own);
  else invocation.answer(variable);
}

export const print: Command = {
  names: ['print', 'p', 'call', 'output', 'po', 'set variable'],
  usage: '[/FORMAT] EXPRESSION',
  summary: 'Show the value of an expression',
  details: [
    'Formats: x hex, z hex with leading zeros, d signed, u unsigned, o octal, t binary, c character,',
    'a address with what it points into, f the bits as a float, s string, r raw members.',
  ],
  completes: 'expressions',
  run: (invocation) => formattedValue(invocation.operands.replace(/^--\s+/, ''), invocation.modifier, invocation),
};

export const expression: Command = {
  names: ['expression', 'expr'],
  usage: '[/FORMAT] EXPRESSION',
  summary: "LLDB's print",
  details: ['Options end with "--", as in: expression -f hex -- flags'],
  completes: 'expressions',
  run(invocation) {
    const [, before = '', text = invocation.operands] = /^(-.*?\s|)--\s(.*)$/s.exec(invocation.operands) ?? [];
    const { format, raw } = takeOptions(before, { format: 'f:', raw: 'R' }).options;
    const letters = invocation.modifier + (format ? formatLetter(format) : '') + (raw === undefined ? '' : 'r');
    return formattedValue(text, letters, invocation);
  },
};
