// Python's arithmetic: an `int` has no limit, `/` gives a `float`, and `//` and `%` round down.
import { UserError } from '../../../base/errors';

const MAX_BITS = 1n << 17n;

export type Numeric = bigint | number;

const bitsOf = (integer: bigint) => BigInt(integer.toString(16).length * 4);

function checkBits(bits: bigint): void {
  if (bits > MAX_BITS) throw new UserError('The result is too large.');
}

function integerRemainder(left: bigint, right: bigint): bigint {
  return ((left % right) + right) % right;
}

function ofIntegers(operator: string, left: bigint, right: bigint): bigint | undefined {
  if ((operator === '<<' || operator === '>>') && right < 0n) throw new UserError('A shift cannot be negative.');
  switch (operator) {
    case '+':
      return left + right;
    case '-':
      return left - right;
    case '*':
      checkBits(bitsOf(left) + bitsOf(right));
      return left * right;
    case '//':
      return (left - integerRemainder(left, right)) / right;
    case '%':
      return integerRemainder(left, right);
    case '&':
      return left & right;
    case '|':
      return left | right;
    case '^':
      return left ^ right;
    case '<<':
      checkBits(bitsOf(left) + right);
      return left << right;
    case '>>':
      return left >> right;
    case '**':
      checkBits(bitsOf(left) * right);
      return right < 0n ? undefined : left ** right;
    default:
      return undefined;
  }
}

/** It has the sign of the divisor. */
function floatRemainder(left: number, right: number): number {
  const remainder = left % right;
  if (remainder === 0) return right < 0 ? -0 : 0;
  return remainder < 0 === right < 0 ? remainder : remainder + right;
}

function ofFloats(operator: string, left: number, right: number): number {
  switch (operator) {
    case '+':
      return left + right;
    case '-':
      return left - right;
    case '*':
      return left * right;
    case '/':
      return left / right;
    case '//':
      return Math.round((left - floatRemainder(left, right)) / right);
    case '%':
      return floatRemainder(left, right);
    case '**':
      if (left < 0 && !Number.isInteger(right)) throw new UserError('Complex results are not supported.');
      return left ** right;
    default:
      throw new UserError(`${operator} needs two ints.`);
  }
}

function floatOf(number: Numeric): number {
  if (typeof number === 'bigint' && !Number.isFinite(Number(number)))
    throw new UserError('An int is too large for a float.');
  return Number(number);
}

export function calculate(operator: string, left: Numeric, right: Numeric): Numeric {
  const divides = operator === '**' ? right < 0 && Number(left) === 0 : Number(right) === 0 && /[/%]/.test(operator);
  if (divides) throw new UserError('Division by zero.');
  const exact = typeof left === 'bigint' && typeof right === 'bigint' ? ofIntegers(operator, left, right) : undefined;
  return exact ?? ofFloats(operator, floatOf(left), floatOf(right));
}
