// A floating-point lane to and from the text that the grid shows, which is terser than a variable's.
import {
  decodeFloat,
  encodeFloat,
  type FloatFormat,
  layoutOf,
  parseReal,
  splitFloat,
} from '../../../adapter/binary/floats';

const bitLength = (value: bigint) => value.toString(2).length;

/** 2^twos × 10^tens as a numerator and a denominator. */
function ratio(twos: number, tens: number): [bigint, bigint] {
  const power = (two: number, ten: number) => (10n ** BigInt(Math.max(ten, 0))) << BigInt(Math.max(two, 0));
  return [power(twos, tens), power(-twos, -tens)];
}

/** The fewest digits that read back as `significand` × 2^`power`, and the power of ten of the last. */
function shortestDigits(significand: bigint, power: number, closerBelow: boolean): [string, number] {
  const enough = Math.ceil(bitLength(significand) * Math.log10(2)) + 4;
  const tens = Math.floor((bitLength(significand) + power) * Math.log10(2)) - enough;
  const [times, over] = ratio(power - 2, -tens);
  // Halfway to each neighbour, in quarters of the last place.
  const [low, value, high] = [closerBelow ? -1n : -2n, 0n, 2n].map((q) => ((4n * significand + q) * times) / over);
  for (let dropped = enough + 1; ; dropped--) {
    const unit = 10n ** BigInt(dropped);
    const digits = (value + unit / 2n) / unit;
    if (low < digits * unit && digits * unit < high) return [digits.toString(), tens + dropped];
  }
}

function layOut(digits: string, tens: number): string {
  const point = digits.length + tens;
  if (point < -3 || point > 9) return `${digits[0]}${digits.length > 1 ? '.' : ''}${digits.slice(1)}e${point - 1}`;
  if (tens >= 0) return digits + '0'.repeat(tens);
  return point > 0 ? `${digits.slice(0, point)}.${digits.slice(point)}` : `0.${'0'.repeat(-point)}${digits}`;
}

export function formatFloat(bits: bigint, format: FloatFormat): string {
  const { signBit, leadingBit, leastPower } = layoutOf(format);
  const sign = bits & signBit ? '-' : '';
  const real = decodeFloat(bits, format);
  if (typeof real === 'number') return sign + (Number.isNaN(real) ? 'nan' : 'inf');
  // Small integers are given in full: 4096 as a bfloat would otherwise be 4100.
  const whole = real.numerator / real.denominator;
  if (whole < 1_000_000_000n && whole * real.denominator === real.numerator) return `${sign}${whole}`;
  const { significand, power } = splitFloat(bits, format);
  return sign + layOut(...shortestDigits(significand, power, significand === leadingBit && power > leastPower));
}

/** Nothing when `text` is no number, or too large for the format. */
export function parseFloatBits(text: string, format: FloatFormat): bigint | undefined {
  const match = /^([+-]?)(?:(inf|infinity)|(nan)|((?=\.?\d)\d*\.?\d*(?:e[+-]?\d{1,4})?)f?)$/i.exec(text);
  if (!match) return undefined;
  const [, minus, isInfinite, isNan, decimal] = match;
  const sign = minus === '-' ? layoutOf(format).signBit : 0n;
  const infinity = encodeFloat(Infinity, format);
  if (isInfinite) return sign | infinity;
  if (isNan) return sign | encodeFloat(NaN, format);
  const magnitude = encodeFloat(parseReal(decimal), format);
  return magnitude < infinity ? sign | magnitude : undefined;
}
