// Operands as Capstone prints them for both of Arm's architectures.
import { parseNumber } from '../common/capstone-text';
import { constant, extended, operandsIn, operation, shiftedLeft, sum, type Term, UNKNOWN } from '../data-flow';

const EXTENSION_SIZES: Readonly<Record<string, number>> = { b: 1, h: 2, w: 4, x: 8 };

/** A register or an immediate. */
export type OperandReader = (text: string) => Term;

export function immediate(text: string): Term {
  return /^#?-?(0x[\da-f]+|\d+)$/.test(text) ? constant(parseNumber(text.replace('#', ''))) : UNKNOWN;
}

/** A value with the shift or extension that follows it, as in `w1, sxtw #3`. */
export function modified(value: Term, modifier: string | undefined): Term {
  if (modifier === undefined) return value;
  const [name, amount = '#0'] = modifier.split(' ');
  const count = immediate(amount);
  if (name === 'lsl') return shiftedLeft(value, count);
  if (name === 'lsr' && count.kind === 'constant') return operation('shiftRight', value, count);
  const extension = /^([su])xt([bhwx])$/.exec(name);
  return extension ? shiftedLeft(extended(value, EXTENSION_SIZES[extension[2]], extension[1] === 's'), count) : UNKNOWN;
}

export interface Addressing {
  readonly address: Term;
  readonly base: string;
  /** What is written back to the base. */
  readonly updated?: Term;
}

/** `operands` begin with the one in brackets. Any after it are added to the base afterwards. */
export function addressing([bracketed, ...after]: readonly string[], read: OperandReader): Addressing {
  const [aligned, offset, modifier] = operandsIn(bracketed.replace(/^\[|\]!?$/g, ''));
  const base = aligned.replace(/:.*/, '');
  const address = offset ? sum(read(base), modified(read(offset), modifier)) : read(base);
  if (after.length > 0) return { address, base, updated: sum(address, modified(read(after[0]), after.at(1))) };
  if (!bracketed.endsWith('!')) return { address, base };
  // With no offset, the base moves by as much as was transferred.
  return { address, base, updated: offset ? address : UNKNOWN };
}
