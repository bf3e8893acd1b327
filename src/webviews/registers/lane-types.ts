import type { FloatFormat } from '../../../adapter/binary/floats';
import { formatFloat, parseFloatBits } from './float-text';

export const LANE_SIZES = [1, 2, 4, 8, 16];
export const FORMATS = ['hex', 'signed', 'unsigned', 'float', 'bfloat'] as const;
export type Format = (typeof FORMATS)[number];

export interface LaneType {
  /** Such as `f32`. */
  readonly name: string;
  /** In bytes. */
  readonly size: number;
  readonly format: Format;
  readonly cType: string;
  readonly float?: { readonly format: FloatFormat; readonly cSuffix: string };
}

function integerTypes(size: number): LaneType[] {
  const bits = size * 8;
  const [signed, unsigned] = size === 16 ? ['__int128', 'unsigned __int128'] : [`int${bits}_t`, `uint${bits}_t`];
  return [
    { name: `x${bits}`, size, format: 'hex', cType: unsigned },
    { name: `s${bits}`, size, format: 'signed', cType: signed },
    { name: `u${bits}`, size, format: 'unsigned', cType: unsigned },
  ];
}

function floatType(name: string, size: number, format: FloatFormat, cType: string, cSuffix: string): LaneType {
  const float = { format, cSuffix };
  return { name, size, format: name === 'bf16' ? 'bfloat' : 'float', cType, float };
}

export const LANE_TYPES: readonly LaneType[] = [
  ...LANE_SIZES.flatMap(integerTypes),
  floatType('f16', 2, 'half', '_Float16', 'f'),
  floatType('bf16', 2, 'bfloat', '__bf16', 'f'),
  floatType('f32', 4, 'single', 'float', 'f'),
  floatType('f64', 8, 'double', 'double', ''),
  floatType('f128', 16, 'quad', '_Float128', 'f128'),
].sort((a, b) => a.size - b.size);

export function findLaneType(size: number, format: Format): LaneType | undefined {
  return LANE_TYPES.find((type) => type.size === size && type.format === format);
}

export function hexDigits(bits: bigint, size: number): string {
  return bits.toString(16).padStart(size * 2, '0');
}

export function formatLane(bits: bigint, { size, format, float }: LaneType): string {
  if (float) return formatFloat(bits, float.format);
  if (format === 'hex') return hexDigits(bits, size);
  return (format === 'signed' ? BigInt.asIntN(size * 8, bits) : bits).toString();
}

/** Reads what the user typed into a lane. `0x…` gives the bits themselves in every format. */
export function parseLane(typed: string, type: LaneType): bigint {
  const bareHex = type.format === 'hex' && /^\s*[\da-f]+\s*$/i.test(typed);
  const text = (bareHex ? '0x' : '') + typed.trim();
  const width = type.size * 8;
  if (type.float && !/^0x/i.test(text)) {
    const bits = parseFloatBits(text, type.float.format);
    if (bits === undefined) throw new RangeError(`Type a number that ${type.name} can hold, inf, nan, or 0x and bits.`);
    return bits;
  }
  const match = /^(-?)(0x[\da-f]+|\d+)$/i.exec(text);
  if (!match) throw new RangeError(`Type ${type.format === 'hex' ? 'hexadecimal digits' : 'a whole number'}.`);
  const value = match[1] ? -BigInt(match[2]) : BigInt(match[2]);
  const bits = BigInt.asUintN(width, value);
  if (bits !== value && BigInt.asIntN(width, value) !== value) throw new RangeError(`That needs over ${width} bits.`);
  return bits;
}
