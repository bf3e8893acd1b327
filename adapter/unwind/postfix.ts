// The postfix language of Breakpad's STACK records.
import { FormatError } from '../base/errors';
import { known, Unknown } from '../base/unknown';
import { type Memory, readUnsigned } from '../binary/memory';

const OPERATORS = new Map<string, (left: bigint, right: bigint) => bigint | undefined>([
  ['+', (left, right) => left + right],
  ['-', (left, right) => left - right],
  ['*', (left, right) => left * right],
  ['/', (left, right) => (right ? left / right : undefined)],
  ['%', (left, right) => (right ? left % right : undefined)],
  ['@', (left, right) => left & -right],
]);

export interface PostfixContext {
  readonly memory: Memory;
  /** The file, for errors. */
  readonly label: string;
  /** By name, without a `$`. Assignments go here too. */
  readonly variables: Map<string, bigint | Unknown>;
  /** For a name that is not among `variables`. */
  readonly register: (name: string) => bigint | Unknown;
}

/** Runs `text`, and gives the values that it leaves. There are no loops, so its length bounds the work. */
export function runPostfix(text: string, { memory, label, variables, register }: PostfixContext): (bigint | Unknown)[] {
  const stack: (bigint | Unknown | string)[] = [];
  const malformed = () => new FormatError(label, `the unwind rule "${text.slice(0, 80)}" is malformed`);
  const wrapped = (value: bigint) => BigInt.asUintN(memory.wordSize * 8, value);
  const valueOf = (item: (typeof stack)[number] | undefined) => {
    if (item === undefined) throw malformed();
    if (item === '.undef') return Unknown.notSaved;
    return typeof item === 'string' ? (variables.get(item) ?? register(item)) : item;
  };
  // Some writers leave out the space after an assignment.
  for (const token of text.match(/=|[^\s=]+/g) ?? []) {
    const operator = OPERATORS.get(token);
    if (operator) {
      const [right, left] = [valueOf(stack.pop()), valueOf(stack.pop())];
      const result =
        left instanceof Unknown || right instanceof Unknown
          ? [left, right].find((one) => one instanceof Unknown)
          : operator(left, right);
      if (result === undefined) throw malformed();
      stack.push(result instanceof Unknown ? result : wrapped(result));
    } else if (token === '^') {
      const address = valueOf(stack.pop());
      stack.push(address instanceof Unknown ? address : readUnsigned(memory, address));
    } else if (token === '=') {
      const [value, name] = [valueOf(stack.pop()), stack.pop()];
      if (typeof name !== 'string') throw malformed();
      variables.set(name, value);
    } else {
      stack.push(/^-?\d{1,20}$/.test(token) ? wrapped(BigInt(token)) : token.replace('$', ''));
    }
  }
  return stack.map(valueOf);
}

/** Throws an `UnknownError` when something that it needs is not known. */
export function evaluatePostfix(text: string, context: PostfixContext): bigint {
  const values = runPostfix(text, context);
  if (values.length !== 1)
    throw new FormatError(context.label, `the unwind rule "${text.slice(0, 80)}" has no single value`);
  return known(values[0]);
}
