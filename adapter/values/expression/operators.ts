// C's arithmetic (C17, 6.5.3 to 6.5.12). Where C leaves overflow undefined, the result wraps as it does on the target.
import { UserError } from '../../base/errors';
import { known } from '../../base/unknown';
import { readUnits } from '../display/string-text';
import { contentsOf } from '../formatters';
import { referent } from '../members';
import { add, compare, divide, multiply, negated, type Real } from '../../binary/reals';
import { builtinTypes } from '../types/builtin';
import { completed } from '../types/completion';
import { typeName } from '../types/spelling';
import { type ArrayType, elementOrTarget, type PointerType } from '../types/type';
import { checkSized, Value } from '../value';
import { commonType, convert, integerOf, promotedType, scalar } from './conversions';
import type { ArithmeticOperator, ComparisonOperator } from './syntax';

const INTEGER_OPERATIONS: Record<ArithmeticOperator, (a: bigint, b: bigint) => bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
};

const REAL_OPERATIONS: Partial<Record<ArithmeticOperator, (a: Real, b: Real) => Real>> = {
  '+': add,
  '-': (a, b) => add(a, negated(b)),
  '*': multiply,
  '/': divide,
};

/** Each takes the sign of left − right, which is NaN when they are unordered. */
export const COMPARISONS: Record<ComparisonOperator, (order: number) => boolean> = {
  '==': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

function needsIntegers(operator: string): UserError {
  return new UserError(`"${operator}" needs integers, not floating-point numbers.`);
}

function needsCast(problem: string): UserError {
  return new UserError(`${problem} To compute with an address, cast it to uintptr_t.`);
}

/** Beside an integer, a pointer counts as its address. These have no such meaning. */
function checkPointerOperands(operator: ArithmeticOperator, { type: left }: Value, { type: right }: Value): void {
  const kinds = [left.kind, right.kind];
  if (!kinds.includes('pointer')) return;
  if (kinds.includes('float')) throw needsCast(`"${operator}" cannot take a pointer and a floating-point number.`);
  if (left.kind === right.kind && ['+', '*', '/', '%', '<<', '>>'].includes(operator))
    throw needsCast(`"${operator}" cannot take two pointers.`);
  if (operator === '-' && left.kind !== 'pointer') throw needsCast('A pointer cannot be subtracted from a number.');
}

export function unaryArithmetic(operator: '-' | '+' | '~', operand: Value): Value {
  const value = scalar(operand);
  if (value.type.kind === 'pointer' && operator === '-') throw needsCast('A pointer cannot be negated.');
  const type = promotedType(value);
  if (type.kind === 'float') {
    if (operator === '~') throw needsIntegers(operator);
    return Value.ofReal(value.debuggee, type, operator === '-' ? negated(value.real()) : value.real());
  }
  const integer = value.integer();
  return Value.ofInteger(value.debuggee, type, { '-': -integer, '+': integer, '~': ~integer }[operator]);
}

export function arithmetic(operator: ArithmeticOperator, leftOperand: Value, rightOperand: Value): Value {
  const [left, right] = [scalar(leftOperand), scalar(rightOperand)];
  const { debuggee } = left;
  checkPointerOperands(operator, left, right);
  if (operator === '+' && right.type.kind === 'pointer') return moved(right, right.type, integerOf(left));
  if (left.type.kind === 'pointer' && (operator === '+' || operator === '-')) {
    if (right.type.kind !== 'pointer')
      return moved(left, left.type, operator === '+' ? integerOf(right) : -integerOf(right));
    const { difference } = builtinTypes(debuggee.architecture);
    const distance = BigInt.asIntN(left.type.size * 8, left.unsigned() - right.unsigned());
    if (stride(left.type) === stride(right.type))
      return Value.ofInteger(debuggee, difference, distance / stride(left.type));
    throw new UserError(`${typeName(right.type)} cannot be subtracted from ${typeName(left.type)}.`);
  }

  const isShift = operator === '<<' || operator === '>>';
  const type = isShift ? promotedType(left) : commonType(left, right);
  const [a, b] = [convert(left, type, 'c'), isShift ? right : convert(right, type, 'c')];
  if (type.kind === 'float') {
    const operation = REAL_OPERATIONS[operator];
    if (!operation) throw needsIntegers(operator);
    return Value.ofReal(debuggee, type, operation(a.real(), b.real()));
  }
  const second = integerOf(b);
  if (second === 0n && (operator === '/' || operator === '%')) throw new UserError('Division by zero.');
  if (isShift && (second < 0n || second >= type.size * 8)) {
    throw new UserError(`${typeName(type)} has ${type.size * 8} bits, so it cannot be shifted by ${second}.`);
  }
  return Value.ofInteger(debuggee, type, INTEGER_OPERATIONS[operator](a.integer(), second));
}

/** As in GNU C, a pointer to `void` or to code moves by bytes. */
function stride({ target }: PointerType): bigint {
  checkSized(target);
  return BigInt(completed(target, 'everywhere').size || 1);
}

function moved(pointer: Value, type: PointerType, elements: bigint): Value {
  return Value.ofInteger(pointer.debuggee, type, pointer.unsigned() + elements * stride(type));
}

/** The characters of a string of any kind. Those of a C string end at a zero. */
function charactersOf(operand: Value): { first: Value; count: number; endsAtZero: boolean } | undefined {
  const value = referent(operand);
  const { type } = value;
  const contents = contentsOf(value, 'everywhere');
  if (contents?.kind === 'text') {
    const { characters } = contents;
    return { first: characters.element(0), count: (characters.type as ArrayType).count ?? 0, endsAtZero: false };
  }
  const element = elementOrTarget(type);
  if (element?.kind !== 'integer' || (element.size > 1 && element.style !== 'character')) return undefined;
  const count = (type.kind === 'array' ? type.count : undefined) ?? Infinity;
  // A literal is as long as it was written, whatever zeros it holds.
  if (isLiteral(value)) return { first: value.element(0), count: count - 1, endsAtZero: false };
  return { first: value.element(0), count, endsAtZero: true };
}

function isLiteral(value: Value): boolean {
  return value.type.kind === 'array' && value.type.isLiteral === true;
}

const MAX_COMPARED_CHARACTERS = 1 << 20;

/** Beside a literal or a string object, strings are compared by their characters. Two pointers never are. */
function compareText(left: Value, right: Value): number | undefined {
  if (![left, right].some((value) => isLiteral(value) || referent(value).type.kind === 'struct')) return undefined;
  const [a, b] = [charactersOf(left), charactersOf(right)];
  if (!a || !b) return undefined;
  if (a.first.address === 0n && a.endsAtZero) return -1;
  if (b.first.address === 0n && b.endsAtZero) return 1;
  const limit = Math.min(a.count, b.count, MAX_COMPARED_CHARACTERS) + 1;
  const [first, second] = [a, b].map(({ first, count, endsAtZero }) => {
    const { units, cut } = readUnits(first, count, limit, endsAtZero);
    if (cut !== 'limit') known(cut);
    return units;
  });
  const index = first.findIndex((unit, at) => unit !== second[at]);
  return index < 0 ? first.length - second.length : first[index] - (second.at(index) ?? -1);
}

/** Beside a pointer to one of its base classes, a pointer stands for that part of its object. */
function comparable(value: Value, other: Value): Value {
  return value.type.kind === 'pointer' && other.type.kind === 'pointer'
    ? convert(value, other.type, 'implicit')
    : value;
}

/** The sign of left − right, or NaN. */
export function order(leftOperand: Value, rightOperand: Value): number {
  const textOrder = compareText(leftOperand, rightOperand);
  if (textOrder !== undefined) return textOrder;
  const [a, b] = [scalar(leftOperand), scalar(rightOperand)];
  const [left, right] = [comparable(a, b), comparable(b, a)];
  const type = commonType(left, right);
  return compare(convert(left, type, 'c').real(), convert(right, type, 'c').real());
}
