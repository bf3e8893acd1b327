// The intrinsic functions that are answered without running code (Fortran 2018, 16.9).
import { UserError } from '../../../base/errors';
import { UnknownError } from '../../../base/unknown';
import { addressOf, convert, integerOf } from '../../expression/conversions';
import { typeName } from '../../types/spelling';
import type { Bounds } from '../../types/type';
import { checkSized, type Value } from '../../value';
import { NO_TARGET, NOT_ALLOCATED, NOT_ASSOCIATED, NOT_PRESENT } from './absence';
import { arrayValue, boundsOf, elementsOf, elementTypeOf, isArray, sizeOf } from './arrays';
import {
  checkNumeric,
  compared,
  complexValue,
  elemental,
  inDoubles,
  negative,
  numeric,
  partsOf,
  truthOf,
} from './operators';
import {
  charactersOf,
  integerKind,
  integerValue,
  isString,
  kindOf,
  logicalValue,
  realKind,
  stringValue,
} from './scalars';

export interface Intrinsic {
  /** The names of its arguments. Those that may be left out end in `?`. */
  readonly keywords: readonly string[];
  /** It asks only whether its argument exists, so it takes one that does not. */
  readonly takesAbsent?: boolean;
  compute(first: Value, ...rest: (Value | undefined)[]): Value;
}

const define = (keywords: string, compute: Intrinsic['compute']): Intrinsic => ({
  keywords: keywords.split(' '),
  compute,
});

function elementwise(keywords: string, operation: (...scalars: Value[]) => Value): Intrinsic {
  return define(keywords, (...args) =>
    elemental(
      args.filter((each) => each !== undefined),
      operation,
    ),
  );
}

function checkArray(value: Value): Value {
  if (!isArray(value.type)) throw new UserError(`An array is needed here, not ${typeName(value.type)}.`);
  return value;
}

function extentOf({ count }: Bounds): number {
  if (count === undefined) throw new UserError('That extent is not known.');
  return count;
}

/** One number for the dimension that is asked for, or an array with one for each. */
function byDimension(array: Value, dim: Value | undefined, pick: (bounds: Bounds) => number, isBound = false): Value {
  const bounds = boundsOf(array.type);
  const valueOf = (each: Bounds) => integerValue(array.debuggee, pick(each)).doubted(isBound ? each.doubt : undefined);
  if (dim) {
    const chosen = bounds[Number(integerOf(dim)) - 1] as Bounds | undefined;
    if (!chosen) throw new UserError(`The array has no dimension ${integerOf(dim)}.`);
    return valueOf(chosen);
  }
  const values = bounds.map(valueOf);
  const type = integerKind(Math.max(4, ...values.map(({ type }) => type.size)));
  const result = arrayValue(
    integerValue(array.debuggee, 0),
    values.map((value) => convert(value, type, 'c')),
  );
  return result.doubted(values.find(({ doubt }) => doubt)?.doubt);
}

/** The bounds of an empty dimension are 1 and 0, whatever was declared. */
const lowerBound = ({ lower, count }: Bounds) => (count === 0 ? 1 : lower);

function exists(value: Value): boolean {
  const { missing } = value;
  if (missing === NOT_ALLOCATED || missing === NOT_ASSOCIATED || missing === NO_TARGET) return false;
  if (missing && value.address === undefined) throw new UnknownError(missing);
  return true;
}

/** An argument that is not allocated, or not associated, is present all the same. */
function isPresent(value: Value): boolean {
  const { missing } = value;
  if (missing && missing !== NOT_PRESENT) exists(value);
  return missing !== NOT_PRESENT;
}

function existence(value: Value, attribute: string): boolean {
  if (!value.type.attribute && !value.missing) throw new UserError(`It is not ${attribute}.`);
  return exists(value);
}

/** Two objects are the same if their shapes are, and their first and last elements along each dimension. */
function isSameObject(a: Value, b: Value): boolean {
  const placesOf = (value: Value) => {
    const element = elementTypeOf(value.type);
    let stride = element.size;
    const ends = boundsOf(value.type).map((bounds) => {
      const last = value.part(element, (extentOf(bounds) - 1) * stride).address;
      stride *= extentOf(bounds);
      return `${bounds.count}:${last}`;
    });
    return [addressOf(value.part(element)).unsigned(), ...ends].join();
  };
  return a.type.size > 0 && placesOf(a) === placesOf(b);
}

const isNaN = (value: Value) => Number.isNaN(value.real());

/** The position of the first of the greatest elements, by `sign`. NaN counts only if there is nothing else. */
function extreme(elements: readonly Value[], sign: number): number {
  if (elements.length === 0) throw new UserError('The array is empty.');
  let best = 0;
  for (const [index, element] of elements.entries()) {
    const isBetter = sign * compared(element, elements[best]) > 0;
    if (isBetter || (element.type.kind === 'float' && isNaN(elements[best]) && !isNaN(element))) best = index;
  }
  return best;
}

function extremeValue(sign: number): Intrinsic {
  return define('array', (array) => {
    const elements = elementsOf(checkArray(array));
    return elements[extreme(elements, sign)];
  });
}

function extremeLocation(sign: number): Intrinsic {
  return define('array', (array) => {
    let rest = extreme(elementsOf(checkArray(array)), sign);
    return byDimension(array, undefined, (bounds) => {
      const position = (rest % extentOf(bounds)) + 1;
      rest = Math.floor(rest / extentOf(bounds));
      return position;
    });
  });
}

function extremeArgument(sign: number): Intrinsic {
  return elementwise('a1 a2 a3? a4? a5? a6?', (...scalars) => scalars[extreme(scalars, sign)]);
}

function reduction(operator: '+' | '*', identity: number): Intrinsic {
  return define('array', (array) =>
    elementsOf(checkArray(array)).reduce((a, b) => numeric(operator, a, b), integerValue(array.debuggee, identity)),
  );
}

const trueCount = (mask: Value) => elementsOf(checkArray(mask)).filter(truthOf).length;
const isNegative = (value: Value) => compared(value, integerValue(value.debuggee, 0)) < 0;

function absolute(value: Value): Value {
  if (checkNumeric(value).type.kind === 'complex') return inDoubles(partsOf(value), Math.hypot);
  return isNegative(value) ? negative(value) : value;
}

function remainder(a: Value, p: Value): Value {
  const isReal = a.type.kind === 'float' || p.type.kind === 'float';
  return isReal ? inDoubles([a, p], (x, y) => x % y) : numeric('%', a, p);
}

function modulo(a: Value, p: Value): Value {
  const rest = remainder(a, p);
  return truthOf(rest) && isNegative(rest) !== isNegative(p) ? numeric('+', rest, p) : rest;
}

function trimmed(string: Value): readonly number[] {
  const characters = charactersOf(string);
  return characters.slice(0, characters.findLastIndex((code) => code !== 0x20) + 1);
}

function lengthOf({ type, debuggee }: Value): Value {
  const element = elementTypeOf(type);
  if (!isString(element)) throw new UserError('A string is needed here.');
  if (element.count === undefined) throw new UserError('The length of the string is not known.');
  return integerValue(debuggee, element.count);
}

function toReal(value: Value, kind?: Value): Value {
  const usual = value.type.kind === 'complex' ? kindOf(value.type) : 4;
  const type = realKind(kind ? Number(integerOf(kind)) : usual, value.debuggee.architecture);
  return convert(partsOf(checkNumeric(value))[0], type, 'c');
}

function toInteger(value: Value, kind?: Value): Value {
  const size = kind ? Number(integerOf(kind)) : 4;
  if (![1, 2, 4, 8, 16].includes(size)) throw new UserError(`No integer has the kind ${size}.`);
  return convert(partsOf(checkNumeric(value))[0], integerKind(size), 'c');
}

function storageSize(value: Value): Value {
  checkSized(value.type);
  if (elementTypeOf(value.type).kind === 'opaque' && value.type.size === 0)
    throw new UserError('Its size is not known.');
  return integerValue(value.debuggee, value.type.size);
}

const viaDoubles = (compute: (x: number) => number) => elementwise('x', (x) => inDoubles([x], compute));
const rounded = (compute: (x: number) => number) => elementwise('a', (a) => toInteger(inDoubles([a], compute)));
const bitwise = (operator: '&' | '|' | '^') => elementwise('i j', (i, j) => numeric(operator, i, j));

const INTRINSICS: Readonly<Record<string, () => Intrinsic>> = {
  size: () =>
    define('array dim?', (array, dim) =>
      dim ? byDimension(array, dim, extentOf) : integerValue(array.debuggee, sizeOf(checkArray(array).type)),
    ),
  shape: () => define('source', (source) => byDimension(source, undefined, extentOf)),
  lbound: () => define('array dim?', (array, dim) => byDimension(checkArray(array), dim, lowerBound, true)),
  ubound: () =>
    define('array dim?', (array, dim) =>
      byDimension(checkArray(array), dim, (bounds) => lowerBound(bounds) + extentOf(bounds) - 1, true),
    ),
  rank: () => define('a', (a) => integerValue(a.debuggee, boundsOf(a.type).length)),
  allocated: () => ({
    ...define('array', (array) => logicalValue(array.debuggee, existence(array, 'allocatable'))),
    takesAbsent: true,
  }),
  associated: () => ({
    ...define('pointer target?', (pointer, target) => {
      const isAssociated = existence(pointer, 'a pointer');
      return logicalValue(
        pointer.debuggee,
        isAssociated && (!target || (exists(target) && isSameObject(pointer, target))),
      );
    }),
    takesAbsent: true,
  }),
  present: () => ({
    ...define('a', (a) => logicalValue(a.debuggee, isPresent(a))),
    takesAbsent: true,
  }),
  kind: () => define('x', (x) => integerValue(x.debuggee, kindOf(x.type))),
  len: () => define('string', lengthOf),
  len_trim: () => elementwise('string', (string) => integerValue(string.debuggee, trimmed(string).length)),
  trim: () => define('string', (string) => stringValue(string.debuggee, trimmed(string), kindOf(string.type))),
  sizeof: () => define('x', storageSize),
  loc: () => define('x', (x) => addressOf(x.part(elementTypeOf(x.type)))),
  sum: () => reduction('+', 0),
  product: () => reduction('*', 1),
  maxval: () => extremeValue(1),
  minval: () => extremeValue(-1),
  maxloc: () => extremeLocation(1),
  minloc: () => extremeLocation(-1),
  max: () => extremeArgument(1),
  min: () => extremeArgument(-1),
  count: () => define('mask', (mask) => integerValue(mask.debuggee, trueCount(mask))),
  any: () => define('mask', (mask) => logicalValue(mask.debuggee, trueCount(mask) > 0)),
  all: () => define('mask', (mask) => logicalValue(mask.debuggee, trueCount(mask) === sizeOf(mask.type))),
  isnan: () => elementwise('x', (x) => logicalValue(x.debuggee, partsOf(checkNumeric(x)).some(isNaN))),
  abs: () => elementwise('a', absolute),
  mod: () => elementwise('a p', remainder),
  modulo: () => elementwise('a p', modulo),
  int: () => elementwise('a kind?', toInteger),
  real: () => elementwise('a kind?', toReal),
  dble: () => elementwise('a', (a) => toReal(a, integerValue(a.debuggee, 8))),
  cmplx: () => elementwise('x y?', (x, y) => (y ? complexValue(x, y) : complexValue(...partsOf(x)))),
  aimag: () => elementwise('z', (z) => partsOf(checkNumeric(z))[1]),
  conjg: () => elementwise('z', (z) => complexValue(partsOf(z)[0], negative(partsOf(z)[1]))),
  floor: () => rounded(Math.floor),
  ceiling: () => rounded(Math.ceil),
  nint: () => rounded((x) => Math.sign(x) * Math.round(Math.abs(x))),
  sqrt: () => viaDoubles(Math.sqrt),
  iand: () => bitwise('&'),
  ior: () => bitwise('|'),
  ieor: () => bitwise('^'),
};

export function intrinsicNamed(name: string): Intrinsic | undefined {
  return Object.hasOwn(INTRINSICS, name) ? INTRINSICS[name]() : undefined;
}
