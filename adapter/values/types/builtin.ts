import type { Architecture } from '../../arch/architecture';
import type { RealFormat } from '../../binary/floats';
import { type FloatType, integerType, type Type, voidType } from './type';

export function floatType(name: string, size: number, format: RealFormat): FloatType {
  return { kind: 'float', size, format, label: () => name };
}

/** The types that C gives to literals and to the results of operators, on one target. */
export class BuiltinTypes {
  readonly bool = integerType('bool', 1, false, 'boolean');
  readonly float = floatType('float', 4, 'single');
  readonly double = floatType('double', 8, 'double');
  readonly char;
  readonly int;
  readonly longDouble;
  readonly size;
  readonly difference;
  private readonly sizes: Readonly<Record<string, number>>;

  constructor({ data, wordSize }: Architecture) {
    this.sizes = {
      char: 1,
      short: 2,
      int: data.intSize ?? 4,
      long: Math.max(4, wordSize),
      'long long': 8,
      __int128: 16,
    };
    this.char = integerType('char', 1, data.charIsSigned ?? false, 'character');
    this.int = this.integer('int', true);
    this.longDouble = floatType('long double', data.longDouble?.size ?? 8, data.longDouble?.format ?? 'double');
    this.size = integerType('size_t', wordSize, false);
    this.difference = integerType('ptrdiff_t', wordSize, true);
  }

  /** `rank` is `char`, `short`, `int`, `long`, `long long` or `__int128`. */
  integer(rank: string, signed: boolean) {
    const signedPrefix = rank === 'char' ? 'signed ' : '';
    const prefix = signed ? signedPrefix : 'unsigned ';
    return integerType(prefix + rank, this.sizes[rank], signed, rank === 'char' ? 'byte' : undefined);
  }

  /** The type that keywords such as `unsigned long int` name, in any order. */
  fromKeywords(words: readonly string[]): Type | undefined {
    const signs = words.filter((word) => word === 'signed' || word === 'unsigned');
    const rest = words.filter((word) => !signs.includes(word as 'signed')).sort();
    const spelled = rest.join(' ');
    if (signs.length === 0) {
      const { float, double, longDouble, char, bool } = this;
      const plain = { void: voidType, float, double, 'double long': longDouble, char, bool, _Bool: bool };
      if (Object.hasOwn(plain, spelled)) return plain[spelled as keyof typeof plain];
    }
    const rank = spelled.replace(/^int (?=long|short)/, '') || 'int';
    return signs.length < 2 && rank in this.sizes ? this.integer(rank, signs[0] !== 'unsigned') : undefined;
  }

  /** Well-known names, so that they work in casts whether or not the program uses them. */
  fromName(name: string): Type | undefined {
    const [, sign, bits] = /^(u|)int(8|16|32|64|128)_t$/.exec(name) ?? /^([ui])(8|16|32|64|128)$/.exec(name) ?? [];
    if (bits) return integerType(name, Number(bits) / 8, sign !== 'u');
    if (/^(size_t|uintptr_t|usize)$/.test(name)) return integerType(name, this.size.size, false);
    if (/^(ssize_t|intptr_t|ptrdiff_t|isize)$/.test(name)) return integerType(name, this.size.size, true);
    const float = NAMED_FLOATS.find(([pattern]) => pattern.test(name));
    return float && floatType(name, float[1], float[2]);
  }
}

const NAMED_FLOATS: readonly (readonly [RegExp, number, RealFormat])[] = [
  [/^(_Float16|__fp16|f16)$/, 2, 'half'],
  [/^__bf16$/, 2, 'bfloat'],
  [/^(_Float32|f32)$/, 4, 'single'],
  [/^(_Float64|f64)$/, 8, 'double'],
  [/^(_Float128|__float128|f128)$/, 16, 'quad'],
];

const byArchitecture = new WeakMap<Architecture, BuiltinTypes>();

export function builtinTypes(architecture: Architecture): BuiltinTypes {
  let types = byArchitecture.get(architecture);
  if (!types) {
    types = new BuiltinTypes(architecture);
    byArchitecture.set(architecture, types);
  }
  return types;
}
