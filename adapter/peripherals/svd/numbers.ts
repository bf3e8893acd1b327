// How an SVD file writes numbers: `scaledNonNegativeInteger` and `enumeratedValueDataType` in its schema.

const SCALES = 'kmgt';
/** Far more than 64 binary digits. */
const MAX_LENGTH = 128;

/** Decimal, `0x` hexadecimal, or binary after `#` or `0b`. A leading zero does not mean octal. */
export function parseNumber(text: string): bigint | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const [, digits, scale] = /^\+?(0x[0-9a-f]+|(?:#|0b)[01]+|\d+)([kmgt]?)$/.exec(text.toLowerCase()) ?? [];
  if (!digits) return undefined;
  const shift = scale ? 10 * (SCALES.indexOf(scale) + 1) : 0;
  return BigInt(digits.replace('#', '0b')) << BigInt(shift);
}

/** A number, or binary digits among which `x` is a bit that does not matter. */
export function parsePattern(text: string): { value: bigint; ignoredBits?: bigint } | undefined {
  const value = parseNumber(text);
  if (value !== undefined) return { value };
  const bits = /^(?:#|0b)([01x]{1,64})$/.exec(text.toLowerCase())?.[1];
  if (!bits) return undefined;
  return {
    value: BigInt(`0b${bits.replaceAll('x', '0')}`),
    ignoredBits: BigInt(`0b${bits.replaceAll('1', '0').replaceAll('x', '1')}`),
  };
}
