// Reads an array's elements in bulk, without a `Value` for each.
import { decodeFloat, floatText } from '../../binary/floats';
import { decodeUnsigned } from '../../binary/integers';
import { type Real, realOf } from '../../binary/reals';
import type { Value } from '../value';

export interface NumberReader {
  /** The nearest double. A finite number that is too large for one is still finite. */
  approximate(view: DataView, at: number): number;
  /** Whether different elements may come out as this one double. */
  isRounded(approximation: number): boolean;
  exact(view: DataView, at: number): Real;
  text(view: DataView, at: number): string;
}

function nearestDouble(real: Real): number {
  if (typeof real === 'number') return real;
  // Each side is cut to 64 bits, since either may be beyond a double's range while their quotient is not.
  const [top, bottom] = [real.numerator, real.denominator].map((part) =>
    Math.max(part.toString(16).length * 4 - 64, 0),
  );
  const quotient = Number(real.numerator >> BigInt(top)) / Number(real.denominator >> BigInt(bottom));
  const magnitude = quotient === 0 ? 0 : Math.min(quotient * 2 ** (top - bottom), Number.MAX_VALUE);
  return real.negative ? -magnitude : magnitude;
}

function directReaders(little: boolean): Partial<Record<string, NumberReader['approximate']>> {
  const [low, high] = little ? [0, 4] : [4, 0];
  return {
    single: (view, at) => view.getFloat32(at, little),
    double: (view, at) => view.getFloat64(at, little),
    s1: (view, at) => view.getInt8(at),
    u1: (view, at) => view.getUint8(at),
    s2: (view, at) => view.getInt16(at, little),
    u2: (view, at) => view.getUint16(at, little),
    s4: (view, at) => view.getInt32(at, little),
    u4: (view, at) => view.getUint32(at, little),
    s8: (view, at) => view.getInt32(at + high, little) * 2 ** 32 + view.getUint32(at + low, little),
    u8: (view, at) => view.getUint32(at + high, little) * 2 ** 32 + view.getUint32(at + low, little),
  };
}

/** For elements of the type of `first`. */
export function numberReader({ type, storage }: Value): NumberReader {
  const order = type.byteOrder ?? storage.byteOrder;
  const direct = directReaders(order === 'little');
  const bits = (view: DataView, at: number) =>
    decodeUnsigned(new Uint8Array(view.buffer, view.byteOffset + at, type.size), order);
  if (type.kind === 'float') {
    const exact = (view: DataView, at: number) => decodeFloat(bits(view, at), type.format);
    const approximate = direct[type.format] ?? ((view, at) => nearestDouble(exact(view, at)));
    const text = (view: DataView, at: number) => {
      // JavaScript writes a double as `floatText` does, and a hundred times faster.
      const double = type.format === 'double' ? approximate(view, at) : 0;
      return double && Number.isFinite(double) ? String(double) : floatText(bits(view, at), type.format);
    };
    return { approximate, isRounded: () => type.size > 8, exact, text };
  }
  const isSigned = type.kind === 'integer' && type.signed;
  const integer = (view: DataView, at: number) =>
    isSigned ? BigInt.asIntN(type.size * 8, bits(view, at)) : bits(view, at);
  return {
    approximate: direct[`${isSigned ? 's' : 'u'}${type.size}`] ?? ((view, at) => Number(integer(view, at))),
    isRounded: (approximation) => !Number.isSafeInteger(approximation),
    exact: (view, at) => realOf(integer(view, at)),
    text: (view, at) => String(integer(view, at)),
  };
}
