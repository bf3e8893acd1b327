// The letters of `print/F` and `x/F`, for one number.
import { hex } from '../base/text';
import { floatText, type RealFormat } from '../binary/floats';
import { escaped } from '../values/display/string-text';

export const FLOAT_FORMATS: Partial<Record<number, RealFormat>> = { 2: 'half', 4: 'single', 8: 'double' };

/** With all the digits of `size` bytes, as `x` shows a unit. */
export function unitText(bits: bigint, size: number, format: string, charIsSigned = false): string {
  const signed = BigInt.asIntN(size * 8, bits);
  const float = FLOAT_FORMATS[size];
  switch (format) {
    case 'd':
      return String(signed);
    case 'u':
      return String(bits);
    case 'o':
      return bits === 0n ? '0' : `0${bits.toString(8)}`;
    case 't':
      return bits.toString(2).padStart(size * 8, '0');
    case 'a':
      return hex(bits);
    case 'c':
      return `${charIsSigned ? signed : bits} '${escaped({ units: [Number(bits)], size: 1 }, "'")}'`;
    case 'f':
      return float ? floatText(bits, float) : String(signed);
    default:
      return hex(bits, size);
  }
}
