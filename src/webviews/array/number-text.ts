const ROUNDED_DIGITS = 6;

export const isUnknown = (text: string) => text.startsWith('<');
export const isNonFinite = (text: string) => /^-?(nan|inf)$/.test(text);

/** A long fraction to six digits. Zeros at the end are kept, which tells it from a number that is that short. */
export function rounded(text: string): string {
  const value = Number(text);
  const digits = text.replace(/e.*|\D/g, '').replace(/^0+/, '').length;
  const isLongFraction = text.includes('.') && digits > ROUNDED_DIGITS;
  return isLongFraction && value !== 0 && Number.isFinite(value) ? value.toPrecision(ROUNDED_DIGITS) : text;
}
