// The binary floating-point formats (IEEE 754-2019, 3.4), and their shortest decimal text.
// The registers webview imports this too, so nothing here may need Node.

import { lastIndexWhere } from '../base/search';
import type { ByteOrder } from './integers';
import { add, compare, type Fraction, negated, type Real, realOf, scaled } from './reals';

/** The sum of two doubles, which only a `long double` can be. The larger comes first in memory in either byte order. */
type DoubleDouble = 'doubleDouble' | 'bigEndianDoubleDouble';
export type RealFormat = 'half' | 'bfloat' | 'single' | 'double' | 'x87' | 'quad' | DoubleDouble;
/** A format with one sign, exponent and significand. */
export type FloatFormat = Exclude<RealFormat, DoubleDouble>;

export const doubleDoubleIn = (order: ByteOrder): RealFormat =>
  order === 'big' ? 'bigEndianDoubleDouble' : 'doubleDouble';

export function isDoubleDouble(format: RealFormat | undefined): format is DoubleDouble {
  return format === 'doubleDouble' || format === 'bigEndianDoubleDouble';
}

/** The bits at which the larger and the smaller double begin. */
const halvesOf = (format: DoubleDouble) => (format === 'doubleDouble' ? [0n, 64n] : [64n, 0n]);

interface Encoding {
  readonly exponentBits: number;
  /** Of the significand, with its leading bit. */
  readonly precision: number;
  readonly storesLeadingBit?: boolean;
}

const ENCODINGS: Record<FloatFormat, Encoding> = {
  half: { exponentBits: 5, precision: 11 },
  bfloat: { exponentBits: 8, precision: 8 },
  single: { exponentBits: 8, precision: 24 },
  double: { exponentBits: 11, precision: 53 },
  x87: { exponentBits: 15, precision: 64, storesLeadingBit: true },
  quad: { exponentBits: 15, precision: 113 },
};

/** Enough for a quad. A double-double can need hundreds, and is cut here. */
const MAX_DIGITS = 36;

/** Orders formats as C's usual arithmetic conversions do. */
export function precisionOf(format: RealFormat): number {
  return isDoubleDouble(format) ? 106 : ENCODINGS[format].precision;
}

export function layoutOf(format: FloatFormat) {
  const { exponentBits, precision, storesLeadingBit } = ENCODINGS[format];
  const fractionBits = storesLeadingBit ? precision : precision - 1;
  return {
    fractionBits,
    signBit: 1n << BigInt(fractionBits + exponentBits),
    leadingBit: 1n << BigInt(precision - 1),
    maxExponent: 2 ** exponentBits - 1,
    /** The weight, as a power of two, of the last bit of a subnormal number. */
    leastPower: 3 - 2 ** (exponentBits - 1) - precision,
  };
}

/** The biased exponent, and the magnitude of a finite number as `significand` × 2 ^ `power`. */
export function splitFloat(
  bits: bigint,
  format: FloatFormat,
): { exponent: number; significand: bigint; power: number } {
  const { exponentBits, storesLeadingBit } = ENCODINGS[format];
  const { fractionBits, leadingBit, leastPower } = layoutOf(format);
  const exponent = Number(BigInt.asUintN(exponentBits, bits >> BigInt(fractionBits)));
  let significand = BigInt.asUintN(fractionBits, bits);
  if (exponent > 0 && !storesLeadingBit) significand |= leadingBit;
  return { exponent, significand, power: leastPower + Math.max(exponent - 1, 0) };
}

export function decodeFloat(bits: bigint, format: RealFormat): Real {
  if (isDoubleDouble(format)) {
    const [high, low] = halvesOf(format).map((at) => decodeFloat(bits >> at, 'double'));
    return typeof high === 'number' || high.numerator === 0n ? high : add(high, low);
  }
  const { signBit, leadingBit, maxExponent } = layoutOf(format);
  const { exponent, significand, power } = splitFloat(bits, format);
  const negative = (bits & signBit) !== 0n;
  if (exponent === maxExponent) {
    if (significand !== leadingBit) return NaN;
    return negative ? -Infinity : Infinity;
  }
  // The x87 refuses an "unnormal" as an operand.
  if (exponent > 0 && significand < leadingBit) return NaN;
  return scaled(negative, significand, 2n, power);
}

/** Rounds to nearest, with ties to even. */
export function encodeFloat(real: Real, format: RealFormat): bigint {
  if (isDoubleDouble(format)) {
    const high = encodeFloat(real, 'double');
    const rest = add(real, negated(decodeFloat(high, 'double')));
    const low = typeof rest === 'number' ? 0n : encodeFloat(rest, 'double');
    const [highAt, lowAt] = halvesOf(format);
    return (high << highAt) | (low << lowAt);
  }
  const { fractionBits, signBit, leadingBit, maxExponent, leastPower } = layoutOf(format);
  const sign = (typeof real === 'number' ? real < 0 : real.negative) ? signBit : 0n;
  const pack = (exponent: number, significand: bigint) =>
    sign | (BigInt(exponent) << BigInt(fractionBits)) | BigInt.asUintN(fractionBits, significand);
  if (typeof real === 'number')
    return pack(maxExponent, Number.isNaN(real) ? leadingBit | (leadingBit >> 1n) : leadingBit);
  if (real.numerator === 0n) return sign;

  let power = Math.max(floorLog2(real) - precisionOf(format) + 1, leastPower);
  let significand = roundedQuotient(real, scaled(false, 1n, 2n, power));
  if (significand === leadingBit << 1n) [significand, power] = [leadingBit, power + 1];
  const exponent = significand < leadingBit ? 0 : power - leastPower + 1;
  return exponent >= maxExponent ? pack(maxExponent, leadingBit) : pack(exponent, significand);
}

function floorLog2({ numerator, denominator }: Fraction): number {
  const guess = numerator.toString(2).length - denominator.toString(2).length;
  const reaches = guess < 0 ? numerator << BigInt(-guess) >= denominator : numerator >= denominator << BigInt(guess);
  return reaches ? guess : guess - 1;
}

/** |a / b| to the nearest integer, with ties to even. */
function roundedQuotient(a: Fraction, b: Fraction): bigint {
  const [top, bottom] = [a.numerator * b.denominator, a.denominator * b.numerator];
  const quotient = top / bottom;
  const excess = 2n * (top - quotient * bottom) - bottom;
  return excess > 0n || (excess === 0n && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

/** The fewest decimal digits that read back as the same number. */
export function floatText(bits: bigint, format: RealFormat): string {
  const real = decodeFloat(bits, format);
  if (Number.isNaN(real)) return 'nan';
  if (typeof real === 'number') return real < 0 ? '-inf' : 'inf';
  const sign = real.negative ? '-' : '';
  if (real.numerator === 0n) return `${sign}0`;
  const magnitude = { ...real, negative: false };
  const canonical = encodeFloat(magnitude, format);
  const readsBack = (text: Fraction) =>
    encodeFloat(text, format) === canonical ||
    // GCC reads a double-double as a number of a fixed precision, and then splits it.
    (isDoubleDouble(format) && compare(roundedTo(text, precisionOf(format)), magnitude) === 0);
  const first = floorLog10(magnitude);
  const candidates = (power: number) => {
    const nearest = roundedQuotient(magnitude, scaled(false, 1n, 10n, power));
    // Above a power of two the gap is twice as wide, so the farther neighbour may do where the nearer does not.
    return { nearest, good: [nearest, nearest + 1n].find((digits) => readsBack(scaled(false, digits, 10n, power))) };
  };
  const power = first - 1 - lastIndexWhere(MAX_DIGITS - 1, (extra) => candidates(first - extra).good === undefined);
  const { nearest, good } = candidates(power);
  return sign + decimalText(good ?? nearest, power);
}

function roundedTo(magnitude: Fraction, precision: number): Fraction {
  const power = floorLog2(magnitude) - precision + 1;
  return scaled(false, roundedQuotient(magnitude, scaled(false, 1n, 2n, power)), 2n, power);
}

function floorLog10(magnitude: Fraction): number {
  const guess = Math.floor(floorLog2(magnitude) * Math.log10(2));
  return compare(magnitude, scaled(false, 1n, 10n, guess + 1)) < 0 ? guess : guess + 1;
}

/** `digits` × 10 ^ `power`, with an exponent only where JavaScript would use one. */
function decimalText(digits: bigint, power: number): string {
  const point = digits.toString().length + power;
  const text = digits.toString().replace(/0+$/, '');
  if (point > 21 || point < -5) {
    return `${text[0]}${text.length > 1 ? '.' : ''}${text.slice(1)}e${point > 0 ? '+' : ''}${point - 1}`;
  }
  if (point <= 0) return `0.${'0'.repeat(-point)}${text}`;
  return point >= text.length ? text.padEnd(point, '0') : `${text.slice(0, point)}.${text.slice(point)}`;
}

/** Beyond the range of every format, and small enough to compute with. */
const MAX_LITERAL_EXPONENT = 20_000;

/** A C floating literal, decimal or hexadecimal, without its suffix. */
export function parseReal(text: string): Fraction {
  const isHex = /^0x/i.test(text);
  const [mantissa, written = '0'] = text.split(isHex ? /p/i : /e/i);
  const [whole, fraction = ''] = mantissa.split('.');
  const exponent = Math.max(-MAX_LITERAL_EXPONENT, Math.min(Number(written), MAX_LITERAL_EXPONENT));
  const digits = BigInt(whole + fraction);
  if (digits === 0n) return realOf(0n);
  return scaled(false, digits, isHex ? 2n : 10n, exponent - fraction.length * (isHex ? 4 : 1));
}
