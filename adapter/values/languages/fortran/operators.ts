// The intrinsic operations and assignment (Fortran 2018, 10.1.5 and 10.2.1).
import { UserError } from '../../../base/errors';
import { decodeFloat, encodeFloat } from '../../../binary/floats';
import type { Context } from '../../context';
import { assign } from '../../expression/assignment';
import { convert, isTrue } from '../../expression/conversions';
import { arithmetic, COMPARISONS, order, unaryArithmetic } from '../../expression/operators';
import type { ArithmeticOperator, ComparisonOperator } from '../../expression/syntax';
import { referent } from '../../members';
import { typeName } from '../../types/spelling';
import type { FloatType, Type } from '../../types/type';
import { Value } from '../../value';
import { NO_TARGET } from './absence';
import { arrayValue, boundsOf, elementsOf, elementTypeOf, isArray, sizeOf } from './arrays';
import { charactersOf, complexOf, integerKind, isString, kindOf, logicalValue, realKind, stringValue } from './scalars';

const BLANK = 0x20;
const MAX_STRING_ASSIGNED = 1 << 20;

/** What a name stands for: the target, where it is a pointer or an allocatable scalar. */
export function dereferenced(operand: Value): Value {
  const value = referent(operand);
  const { type, debuggee } = value;
  if (type.kind !== 'pointer' || !type.attribute) return value;
  const target = { ...type.target, attribute: type.attribute };
  const missing = value.missing ?? (!value.isImplicitPointer && value.unsigned() === 0n ? NO_TARGET : undefined);
  return missing ? Value.unknown(debuggee, target, missing) : value.target().part(target);
}

const countsOf = (type: Type) => boundsOf(type).map(({ count }) => count ?? 0);

/** Applies an operation to scalars, or to the corresponding elements of arrays. */
export function elemental(operands: readonly Value[], operation: (...scalars: Value[]) => Value): Value {
  const arrays = operands.filter(({ type }) => isArray(type));
  if (arrays.length === 0) return operation(...operands);
  const elements = operands.map(elementsOf);
  const shapes = new Set(arrays.map(({ type }) => `[${countsOf(type).join(', ')}]`));
  if (shapes.size > 1) throw new UserError(`The shapes ${[...shapes].join(' and ')} do not conform.`);
  const results = Array.from({ length: sizeOf(arrays[0].type) }, (_, index) =>
    operation(...elements.map((each) => each.at(index) ?? each[0])),
  );
  return arrayValue(arrays[0], results, countsOf(arrays[0].type));
}

export function checkNumeric(value: Value): Value {
  const { type } = value;
  const isNumber =
    type.kind === 'integer' ? type.style !== 'boolean' : ['float', 'complex', 'pointer'].includes(type.kind);
  if (!isNumber) throw new UserError(`A number is needed here, not ${typeName(type)}.`);
  return value;
}

/** C's arithmetic gives its result a type of C's. */
function inFortranTerms(value: Value): Value {
  const { type } = value;
  return type.kind === 'integer' && type.signed ? value.part(integerKind(type.size)) : value;
}

export function partsOf(value: Value): [Value, Value] {
  const { type, debuggee } = value;
  if (type.kind === 'complex') return [value.part(type.part), value.part(type.part, type.part.size)];
  return [value, Value.ofInteger(debuggee, integerKind(4), 0n)];
}

export function complexValue(real: Value, imaginary: Value, type?: FloatType): Value {
  const floats = [real.type, imaginary.type].filter((each) => each.kind === 'float');
  const part = type ?? floats.sort((a, b) => kindOf(b) - kindOf(a)).at(0) ?? realKind(4, real.debuggee.architecture);
  const bytes = [real, imaginary].map((each) => convert(checkNumeric(each), part, 'c').bytes());
  return Value.ofBytes(real.debuggee, complexOf(part), Buffer.concat(bytes));
}

function complexArithmetic(operator: ArithmeticOperator, left: Value, right: Value): Value {
  const [[a, b], [c, d]] = [partsOf(left), partsOf(right)];
  const times = (x: Value, y: Value) => arithmetic('*', x, y);
  if (operator === '+' || operator === '-') return complexValue(arithmetic(operator, a, c), arithmetic(operator, b, d));
  if (operator === '*')
    return complexValue(arithmetic('-', times(a, c), times(b, d)), arithmetic('+', times(a, d), times(b, c)));
  if (right.type.kind !== 'complex') return complexValue(arithmetic('/', a, c), arithmetic('/', b, c));
  const conjugate = complexValue(c, unaryArithmetic('-', d));
  return complexArithmetic('/', complexArithmetic('*', left, conjugate), arithmetic('+', times(c, c), times(d, d)));
}

export function numeric(operator: ArithmeticOperator, left: Value, right: Value): Value {
  const isComplex = [left, right].map(checkNumeric).some(({ type }) => type.kind === 'complex');
  return isComplex ? complexArithmetic(operator, left, right) : inFortranTerms(arithmetic(operator, left, right));
}

export function negative(value: Value): Value {
  if (checkNumeric(value).type.kind !== 'complex') return inFortranTerms(unaryArithmetic('-', value));
  const [real, imaginary] = partsOf(value).map(negative);
  return complexValue(real, imaginary);
}

/** A function that is computed in double precision, and so is refused for wider kinds. */
export function inDoubles(operands: readonly Value[], compute: (...numbers: number[]) => number): Value {
  const floats = operands.flatMap(({ type }) => (type.kind === 'float' ? [type] : []));
  const widest = floats.sort((a, b) => b.size - a.size).at(0);
  if (!widest || widest.size > 8 || operands.some(({ type }) => type.kind === 'complex'))
    throw new UserError('This is computed only for reals of kind 8 or less.');
  const view = new DataView(new ArrayBuffer(8));
  const numbers = operands.map((operand) => {
    view.setBigUint64(0, encodeFloat(checkNumeric(operand).real(), 'double'));
    return view.getFloat64(0);
  });
  view.setFloat64(0, compute(...numbers));
  return Value.ofReal(operands[0].debuggee, widest, decodeFloat(view.getBigUint64(0), 'double'));
}

function power(base: Value, exponent: Value): Value {
  if (checkNumeric(exponent).type.kind !== 'integer') return inDoubles([base, exponent], Math.pow);
  const one = Value.ofInteger(base.debuggee, integerKind(4), 1n);
  const times = exponent.integer();
  if (times < 0n && base.type.kind === 'integer' && (base.integer() > 1n || base.integer() < -1n))
    return Value.ofInteger(base.debuggee, base.type, 0n);
  let result = times === 0n && base.type.kind === 'float' ? convert(one, base.type, 'c') : one;
  let square = base;
  for (let rest = times < 0n ? -times : times; rest > 0n; rest >>= 1n) {
    if (rest & 1n) result = numeric('*', result, square);
    square = numeric('*', square, square);
  }
  return times < 0n ? numeric('/', one, result) : result;
}

/** The sign of left − right. The shorter string counts as padded with blanks. */
export function compared(left: Value, right: Value): number {
  if (isString(left.type) && isString(right.type)) {
    const [a, b] = [charactersOf(left), charactersOf(right)];
    for (let at = 0; at < Math.max(a.length, b.length); at++) {
      const difference = (a.at(at) ?? BLANK) - (b.at(at) ?? BLANK);
      if (difference !== 0) return difference;
    }
    return 0;
  }
  if (isString(left.type) || isString(right.type)) throw new UserError('A string can be compared only with a string.');
  if (left.type.kind === 'complex' || right.type.kind === 'complex')
    throw new UserError('Complex numbers have no order.');
  return order(left, right);
}

function comparison(operator: ComparisonOperator, left: Value, right: Value): boolean {
  const isComplex = left.type.kind === 'complex' || right.type.kind === 'complex';
  if (!isComplex || (operator !== '==' && operator !== '!=')) return COMPARISONS[operator](compared(left, right));
  const [a, b] = [partsOf(left), partsOf(right)];
  return a.every((part, index) => order(part, b[index]) === 0) === (operator === '==');
}

export function truthOf(value: Value): boolean {
  if (value.type.kind === 'array') throw new UserError('A scalar logical is needed here. Try any() or all().');
  return isTrue(value);
}

const LOGICAL_OPERATIONS: Partial<Record<string, (a: boolean, b: boolean) => boolean>> = {
  '.and.': (a, b) => a && b,
  '.or.': (a, b) => a || b,
  '.eqv.': (a, b) => a === b,
  '.neqv.': (a, b) => a !== b,
};

export function binaryOperation(operator: string, left: Value, right: Value): Value {
  const { debuggee } = left;
  const logical = LOGICAL_OPERATIONS[operator];
  if (logical) return logicalValue(debuggee, logical(truthOf(left), truthOf(right)));
  if (operator === '**') return power(left, right);
  if (operator === '//') {
    const characters = [...charactersOf(left), ...charactersOf(right)];
    return stringValue(debuggee, characters, Math.max(kindOf(left.type), kindOf(right.type)));
  }
  const inC = operator === '/=' ? '!=' : operator;
  if (inC in COMPARISONS) return logicalValue(debuggee, comparison(inC as ComparisonOperator, left, right));
  return numeric(operator as ArithmeticOperator, left, right);
}

/** The value as an assignment to a variable of this type leaves it. */
export function converted(value: Value, type: Type): Value {
  if (isString(type)) {
    const characters = charactersOf(value);
    if (type.count === undefined || type.size > MAX_STRING_ASSIGNED)
      throw new UserError('The string is too long to set.');
    const padded = Array.from({ length: type.count }, (_, at) => characters.at(at) ?? BLANK);
    return stringValue(value.debuggee, padded, kindOf(type));
  }
  if (type.kind === 'complex' && type.part.kind === 'float') return complexValue(...partsOf(value), type.part);
  if (isString(value.type)) throw new UserError(`A string cannot be converted to ${typeName(type)}.`);
  return convert(partsOf(value)[0], type, 'implicit');
}

export function assignInFortran(variable: Value, given: Value, context: Context): void {
  const [target, source] = [dereferenced(variable), dereferenced(given)];
  const type = elementTypeOf(target.type);
  if (isArray(source.type) && !isArray(target.type)) throw new UserError('An array cannot be assigned to a scalar.');
  const result = elemental([target, source], (_, element) => converted(element, type));
  assign(target, result, context);
}
