// Literal constants (Fortran 2018, 7.4.3 and 7.7).
import { UserError } from '../../../base/errors';
import { parseReal } from '../../../binary/floats';
import type { Debuggee } from '../../context';
import type { Type } from '../../types/type';
import { Value } from '../../value';
import { integerKind, integerValue, kindOf, realKind, stringValue } from './scalars';

const RADIX_PREFIXES: Partial<Record<string, string>> = { b: '0b', o: '0o', z: '0x' };
const EXPONENT_KINDS: Partial<Record<string, number>> = { d: 8, q: 16 };

function radixLiteral(debuggee: Debuggee, digits: string): Value {
  if (!/^(0b[01]+|0o[0-7]+|0x[\da-f]+)$/.test(digits)) throw new UserError('A digit is too large for its base.');
  return integerValue(debuggee, BigInt(digits));
}

/**
 * `kindNamed` gives the value of a kind's name, as in `1.0_dp`. A real with no kind takes that of the real `beside` it,
 * so that `x == 0.1` means what it seems to.
 */
export function numberLiteral(
  debuggee: Debuggee,
  written: string,
  kindNamed: (name: string) => number,
  beside?: Type,
): Value {
  const text = written.toLowerCase();
  const prefix = RADIX_PREFIXES[text[0]];
  if (prefix || text.startsWith('0x')) return radixLiteral(debuggee, prefix ? prefix + text.slice(2, -1) : text);
  const [, digits, suffix] = /^([^_]+)_?(.*)$/.exec(text) ?? [];
  let kind: number | undefined;
  if (suffix) kind = /^\d+$/.test(suffix) ? Number(suffix) : kindNamed(suffix);
  if (/^\d+$/.test(digits)) {
    const value = integerValue(debuggee, BigInt(digits));
    if (kind === undefined) return value;
    const fits = [1, 2, 4, 8, 16].includes(kind) && BigInt.asIntN(kind * 8, BigInt(digits)) === BigInt(digits);
    if (!fits) throw new UserError(`${digits} is no integer of kind ${kind}.`);
    return Value.ofInteger(debuggee, integerKind(kind), BigInt(digits));
  }
  kind ??= EXPONENT_KINDS[digits.replace(/[^dq]/g, '')];
  kind ??= beside?.kind === 'float' || beside?.kind === 'complex' ? kindOf(beside) : 8;
  return Value.ofReal(debuggee, realKind(kind, debuggee.architecture), parseReal(digits.replace(/[dq]/, 'e')));
}

export function stringLiteral(debuggee: Debuggee, written: string): Value {
  const [quote] = written;
  return stringValue(debuggee, [...Buffer.from(written.slice(1, -1).replaceAll(quote + quote, quote))]);
}
