// Format specifiers, as in `{name,[length]s8b}`, by Visual Studio's "Format specifiers for C++".
import type { Element } from '../../binary/xml';
import { floatText } from '../../binary/floats';
import { escaped, quoted, readUnits } from '../display/string-text';
import { summarise, summariseBriefly } from '../display/summary';
import { dereference } from '../expression/access';
import { integerOf, scalar } from '../expression/conversions';
import type { Child } from '../formatters/contents';
import { madeUp } from '../formatters/made-up';
import { checkedCount } from '../formatters/sequences';
import { completedValue } from '../types/completion';
import { typeName } from '../types/spelling';
import { arrayOf, elementOrTarget, integerType, isCharacter } from '../types/type';
import type { Value } from '../value';
import { within } from './failures';
import type { Scope } from './scope';

const MAX_STRING_UNITS = 1024;

/** Longer words come first. Those that only Windows has a meaning for are accepted, and change nothing. */
const SPECIFIER =
  /\s*(\[.*\]|(?:view|expand)\([^)]*\)|0x[\da-f]+|\d+|s(?:32|8|u|a)?b?|bstr|nvo|n[adr]|env?|h[rv]|w[cm]|[xXhHbo]b?|[cdefgu!])\s*/gsy;

/** In bytes. */
const UNIT_SIZES: Partial<Record<string, number>> = { s: 1, sa: 1, s8: 1, su: 2, bstr: 2, s32: 4 };
const RADIXES: Partial<Record<string, { radix: number; prefix: string; numbers: 'hex' | 'octal' | 'binary' }>> = {
  x: { radix: 16, prefix: '0x', numbers: 'hex' },
  h: { radix: 16, prefix: '0x', numbers: 'hex' },
  o: { radix: 8, prefix: '0', numbers: 'octal' },
  b: { radix: 2, prefix: '0b', numbers: 'binary' },
};

/** The parts of a text between the commas that are outside brackets and quotes. */
export function splitAtCommas(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^]/g)) {
    depth += Number(token === '(' || token === '[') - Number(token === ')' || token === ']');
    if (token === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts;
}

function split(text: string): { expression: string; words: string[] } {
  const parts = splitAtCommas(text);
  const words: string[] = [];
  // A comma may also stand between template arguments.
  while (parts.length > 1 && parts[parts.length - 1].replace(SPECIFIER, '') === '') {
    words.push(...[...(parts.pop() ?? '').matchAll(SPECIFIER)].map((match) => match[1]));
  }
  return { expression: parts.join(','), words };
}

function asText(value: Value, text: () => string): Value {
  return madeUp(value.debuggee, typeName(value.type), () => ({ kind: 'view', summary: text }));
}

function stringText(value: Value, word: string, count: number | undefined): string {
  const isBare = word.endsWith('b');
  const source = value.type.kind === 'array' ? value : scalar(value);
  const declared = elementOrTarget(source.type);
  if (count === 0) return isBare ? '' : '""';
  if (source.type.kind === 'pointer' && source.unsigned() === 0n) return isBare ? '' : '0x0';
  // `su` is for `wchar_t`, which is wider here than on Windows.
  const size =
    declared && isCharacter(declared) && declared.size > 1 ? declared.size : (UNIT_SIZES[word.replace(/b$/, '')] ?? 1);
  const first = (source.type.kind === 'array' ? source : source.target()).part(integerType('', size, false));
  const length = count ?? (source.type.kind === 'array' ? source.type.size / size || Infinity : Infinity);
  const text = readUnits(first, Math.floor(length), MAX_STRING_UNITS, count === undefined);
  if (!isBare) return quoted(text);
  return escaped(text, '') + (text.cut === 'limit' ? '…' : String(text.cut ?? ''));
}

const radixOf = (word: string) => (/^[xXhHob]b?$/.test(word) ? RADIXES[word[0].toLowerCase()] : undefined);

function integerText(value: Value, words: readonly string[]): string | undefined {
  const word = words.find(radixOf) ?? '';
  const { radix, prefix } = radixOf(word) ?? {};
  if (radix) {
    const width = radix === 8 ? 0 : (value.type.size * 8) / Math.log2(radix);
    const digits = value.unsigned().toString(radix).padStart(width, '0');
    return (word.length > 1 ? '' : prefix) + (/[XH]/.test(word) ? digits.toUpperCase() : digits);
  }
  if (words.includes('d')) return String(value.integer());
  if (words.includes('u')) return String(value.unsigned());
  if (words.includes('c')) {
    const text = summarise(value, { numbers: 'character' });
    return words.includes('nvo') ? text.replace(/^\S+ /, '') : text;
  }
  if (words.includes('nvo') && value.type.kind === 'integer' && !value.type.enumerators) return String(value.integer());
  return words.includes('en') ? summariseBriefly(value, {}) : undefined;
}

function realText(value: Value, words: readonly string[]): string | undefined {
  const number = value.type.kind === 'float' ? Number(floatText(value.unsigned(), value.type.format)) : NaN;
  if (!Number.isFinite(number)) return undefined;
  if (words.includes('e')) return number.toExponential(6).replace(/(?<=e[-+])\d$/, '0$&');
  return words.includes('f') ? number.toFixed(6) : undefined;
}

function withoutAddress(value: Value): Value {
  if (value.type.kind !== 'pointer' || (!value.isImplicitPointer && value.unsigned() === 0n)) return value;
  const { target } = value.type;
  if (isCharacter(target)) return asText(value, () => stringText(value, 's', undefined));
  return target.kind === 'void' || target.kind === 'function' ? value : value.target();
}

export interface Presented {
  readonly value: Value;
  readonly format?: Child['format'];
}

/** An expression's value, as the specifiers after it ask. */
export function presented(scope: Scope, source: Element, text = source.text): Presented {
  const { expression, words } = split(text);
  let value = scope.value(source, expression);
  return within(source, () => {
    const length = words.find((word) => /^[[\d]/.test(word))?.replace(/^\[(.*)\]$/s, '$1');
    const count = length === undefined ? undefined : checkedCount(integerOf(scope.value(source, length)));
    const encoding = words.find((word) => /^(s|bstr)/.test(word));
    if (encoding && elementOrTarget(value.type))
      return { value: asText(value, stringText.bind(undefined, value, encoding, count)) };
    if (count !== undefined) {
      const first = completedValue(dereference(value), 'everywhere');
      const isText = isCharacter(first.type) && count === 0;
      value = isText ? asText(value, () => '""') : first.part(arrayOf(first.type, count));
    } else if (words.includes('na')) value = withoutAddress(value);
    const view = words.find((word) => word.startsWith('view('))?.slice('view('.length, -1);
    if (view !== undefined) value = scope.host.inView(withoutAddress(value), view.trim());

    const isWhole = value.type.kind === 'integer' || (value.type.kind === 'pointer' && words.some(radixOf));
    const shown = words.length > 0 && (isWhole ? integerText(value, words) : realText(value, words));
    if (shown) return { value: asText(value, () => shown) };
    const numbers = radixOf(words.find(radixOf) ?? '')?.numbers;
    return { value, format: numbers || words.includes('!') ? { numbers, raw: words.includes('!') } : undefined };
  });
}
