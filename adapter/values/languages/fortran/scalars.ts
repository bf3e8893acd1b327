// The intrinsic types (Fortran 2018, 7.4), and how their values read.
import type { Architecture } from '../../../arch/architecture';
import { UserError } from '../../../base/errors';
import { encodeInteger } from '../../../binary/integers';
import { isDoubleDouble, type RealFormat } from '../../../binary/floats';
import { DW_AT, DW_ATE } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import type { Debuggee } from '../../context';
import { quoted, readUnits } from '../../display/string-text';
import { baseType } from '../../types/base-types';
import { floatType } from '../../types/builtin';
import {
  arrayOf,
  type ArrayType,
  type ComplexType,
  type FloatType,
  type IntegerType,
  integerType,
  type Type,
} from '../../types/type';
import { Value } from '../../value';

const MAX_STRING_READ = 1 << 20;
const REAL_FORMATS: Partial<Record<number, RealFormat>> = {
  2: 'half',
  3: 'bfloat',
  4: 'single',
  8: 'double',
  10: 'x87',
  16: 'quad',
};

export const integerKind = (kind: number) => integerType(`integer(kind=${kind})`, kind, true);
export const characterKind = (kind: number) => integerType(`character(kind=${kind})`, kind, false, 'character');

export function logicalKind(kind: number): IntegerType {
  const show = (value: Value) => ['.false.', '.true.'].at(Number(value.unsigned()));
  return { ...integerType(`logical(kind=${kind})`, kind, false, 'boolean'), show };
}

export function realKind(kind: number, { wordSize }: Architecture): FloatType {
  const format = REAL_FORMATS[kind];
  if (!format) throw new UserError(`No real has the kind ${kind}.`);
  const paddedSizes: Partial<Record<number, number>> = { 3: 2, 10: wordSize === 4 ? 12 : 16 };
  return floatType(`real(kind=${kind})`, paddedSizes[kind] ?? kind, format);
}

export function complexOf(part: FloatType): ComplexType {
  return {
    kind: 'complex',
    size: part.size * 2,
    part,
    label: () => `complex(kind=${kindOf(part)})`,
    show: (value, { inner }) => `(${[0, part.size].map((at) => inner(() => value.part(part, at))).join(', ')})`,
  };
}

/** The kind type parameter of an intrinsic type, or of an array of one. */
export function kindOf(type: Type): number {
  if (type.kind === 'array') return kindOf(type.element);
  if (type.kind === 'complex') return kindOf(type.part);
  if (type.kind === 'integer') return type.size;
  if (type.kind !== 'float') throw new UserError('Only numbers, logicals and characters have a kind.');
  return Number(Object.keys(REAL_FORMATS).find((kind) => REAL_FORMATS[Number(kind)] === type.format) ?? type.size);
}

/** `length` is absent where it is not known. Zeros are characters like any other. */
export function stringOf(length: number | undefined, kind = 1): ArrayType {
  return {
    ...arrayOf(characterKind(kind), length),
    isString: true,
    label: () => `character(len=${length ?? '*'}${kind === 1 ? '' : `, kind=${kind}`})`,
    show(value, { stringLimit, format }) {
      if (length === undefined) return '<length not known>';
      return format.asText === false ? undefined : quoted(readUnits(value.element(0), length, stringLimit, false));
    },
  };
}

export const isString = (type: Type): type is ArrayType => type.kind === 'array' && type.isString === true;

export function charactersOf(string: Value): readonly number[] {
  const { type } = string;
  if (!isString(type)) throw new UserError('A string is needed here.');
  if (type.count === undefined) throw new UserError('The length of the string is not known.');
  if (type.size > MAX_STRING_READ) throw new UserError('The string is too long to compute with.');
  const copy = string.snapshot();
  return readUnits(copy.element(0), type.count, type.count, false).units;
}

export function stringValue(debuggee: Debuggee, characters: readonly number[], kind = 1): Value {
  const { byteOrder } = debuggee.memory;
  const bytes =
    kind === 1
      ? Uint8Array.from(characters)
      : Buffer.concat(characters.map((code) => encodeInteger(BigInt(code), kind, byteOrder)));
  return Value.ofBytes(debuggee, stringOf(characters.length, kind), bytes);
}

export const logicalValue = (debuggee: Debuggee, truth: boolean) =>
  Value.ofInteger(debuggee, logicalKind(4), BigInt(truth));

/** Of the default kind where it fits. */
export function integerValue(debuggee: Debuggee, integer: bigint | number): Value {
  const whole = BigInt(integer);
  const kind = [4, 8, 16].find((size) => BigInt.asIntN(size * 8, whole) === whole);
  if (!kind) throw new UserError('The number is too large for any integer.');
  return Value.ofInteger(debuggee, integerKind(kind), whole);
}

/** gfortran names the kind. Flang gives only a size, which for kind 10 leaves out the padding. */
function realOfEntry(die: Die, size: number, inC: Type, architecture: Architecture): FloatType | undefined {
  const named = /kind=(\d+)/.exec(die.name ?? '')?.[1];
  const kind = named === undefined ? size : Number(named);
  if (!REAL_FORMATS[kind]) return undefined;
  const real = realKind(kind, architecture);
  if (kind === 2 && named === undefined) return { ...real, isFormatGuessed: true };
  // On POWER, kind 16 is whichever format `long double` has.
  const followsC = kind === 16 && isDoubleDouble(architecture.data.longDouble?.format) && inC.kind === 'float';
  return followsC ? { ...inC, label: real.label } : real;
}

export function intrinsicType(die: Die, architecture: Architecture): Type {
  const inC = baseType(die, architecture);
  const { size } = inC;
  switch (die.number(DW_AT.encoding)) {
    case DW_ATE.float:
      return realOfEntry(die, size, inC, architecture) ?? inC;
    case DW_ATE.complex_float: {
      const part = realOfEntry(die, size / 2, inC.kind === 'complex' ? inC.part : inC, architecture);
      return part ? complexOf(part) : inC;
    }
    case DW_ATE.boolean:
      return inC.kind === 'integer' ? logicalKind(size) : inC;
    default:
      if (inC.kind !== 'integer') return inC;
      if (die.name?.startsWith('character')) return characterKind(size);
      return die.name?.startsWith('integer') ? integerKind(size) : inC;
  }
}
