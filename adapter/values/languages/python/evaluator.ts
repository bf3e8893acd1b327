import { UserError } from '../../../base/errors';
import { closestWord } from '../../../base/spelling';
import { hex } from '../../../base/text';
import type { Context } from '../../context';
import type { Format } from '../../display/format';
import { Path } from '../../display/path';
import { located } from '../../expression/failures';
import { madeUp } from '../../formatters/made-up';
import { floatLiteral, stringLiteral } from '../../formatters/python/literals';
import type { PythonObject } from '../../formatters/python/objects';
import { childrenOf, pythonObjectOf, pythonValue } from '../../formatters/python/values';
import type { Value } from '../../value';
import type { Evaluated } from '../language';
import { calculate } from './numbers';
import {
  attribute,
  contains,
  equals,
  isSame,
  isTrue,
  lengthOf,
  numberOf,
  type Operand,
  order,
  plain,
  positionIn,
  subscript,
  typeNameOf,
} from './operands';
import { isPython, parse, type Syntax } from './parser';

/** Registers, and the names and pointers of C. */
const SIGNS_OF_C = /\$\w|::|->/;
const MAX_SEARCHED_ROWS = 10_000;

export interface Names {
  find(name: string): PythonObject | undefined;
  all(): string[];
}

function compare(operator: string, left: Operand, right: Operand): boolean {
  switch (operator) {
    case 'is':
    case 'is not':
      return isSame(left, right) === (operator === 'is');
    case 'in':
    case 'not in':
      return contains(right, left) === (operator === 'in');
    case '==':
    case '!=': {
      const isEqual = equals(left, right);
      if (isEqual !== undefined) return isEqual === (operator === '==');
      throw new UserError(`${operator} is not supported between ${typeNameOf(left)} and ${typeNameOf(right)}.`);
    }
    default: {
      const sign = order(left, right, operator);
      return (sign === 0 && operator.endsWith('=')) || (operator.startsWith('<') ? sign < 0 : sign > 0);
    }
  }
}

function unary(operator: string, operand: Operand): Operand {
  if (operator === 'not') return !isTrue(operand);
  const number = numberOf(operand, operator);
  if (operator === '~') return calculate('^', number, -1n);
  return operator === '-' ? -number : number;
}

function binary(operator: string, left: Operand, right: () => Operand): Operand {
  if (operator === 'and' || operator === 'or') return isTrue(left) === (operator === 'or') ? left : right();
  const [first, second] = [plain(left), plain(right())];
  if (operator === '+' && typeof first === 'string' && typeof second === 'string') return first + second;
  return calculate(operator, numberOf(first, operator), numberOf(second, operator));
}

function rowOf(object: Operand, key: Operand): Operand {
  if (typeof object !== 'object') throw new UserError('It has no rows.');
  const { count, at, named } = childrenOf(object);
  let row = typeof key === 'string' ? named.find(({ name }) => name === key) : at(positionIn(count, key));
  for (let index = 0; !row && index < Math.min(count, MAX_SEARCHED_ROWS); index++)
    row = at(index).name === key ? at(index) : undefined;
  const found = row && pythonObjectOf(row.value());
  if (!found) throw new UserError('It has no such row.');
  return found;
}

class Evaluator {
  constructor(
    private readonly text: string,
    private readonly names: Names,
  ) {}

  of(syntax: Syntax): Operand {
    try {
      return this.compute(syntax);
    } catch (error) {
      throw located(error, this.text, syntax);
    }
  }

  private compute(syntax: Syntax): Operand {
    switch (syntax.kind) {
      case 'literal':
        return syntax.value;
      case 'name':
        return this.named(syntax.name);
      case 'attribute':
        return attribute(this.of(syntax.object), syntax.name);
      case 'subscript':
        return (syntax.isRow ? rowOf : subscript)(this.of(syntax.object), this.of(syntax.index));
      case 'length':
        return BigInt(lengthOf(this.of(syntax.operand)));
      case 'unary':
        return unary(syntax.operator, this.of(syntax.operand));
      case 'binary':
        return binary(syntax.operator, this.of(syntax.left), () => this.of(syntax.right));
      case 'comparison': {
        const { operators, operands } = syntax;
        return operators.every((operator, at) => compare(operator, this.of(operands[at]), this.of(operands[at + 1])));
      }
    }
  }

  private named(name: string): PythonObject {
    const found = this.names.find(name);
    if (found) return found;
    const guess = closestWord(name, this.names.all());
    throw new UserError(`Nothing is named "${name}" here.${guess ? ` Did you mean "${guess}"?` : ''}`);
  }
}

function textOf(result: Exclude<Operand, object>, format: Format): string {
  if (typeof result === 'boolean') return result ? 'True' : 'False';
  if (typeof result === 'number') return floatLiteral(result);
  if (typeof result === 'string')
    return stringLiteral(
      Array.from(result, (character) => character.codePointAt(0) ?? 0),
      false,
    );
  if (format.numbers !== 'hex') return String(result);
  return result < 0n ? `-${hex(-result)}` : hex(result);
}

function valueOf(result: Operand, format: Format, { debuggee }: Context): Value {
  if (typeof result === 'object') return pythonValue(result.python, result.address);
  return madeUp(debuggee, typeNameOf(result), () => ({ kind: 'view', summary: () => textOf(result, format) }));
}

/** Nothing for text that is to be read as C. */
export function evaluatePython(text: string, names: Names, context: Context): Evaluated | undefined {
  if (SIGNS_OF_C.test(text) && !isPython(text)) return undefined;
  const { syntax, format } = parse(text);
  const value = valueOf(new Evaluator(text, names).of(syntax), format, context);
  const isTight = ['name', 'attribute', 'subscript'].includes(syntax.kind);
  return { value, format, path: new Path(text.slice(syntax.start, syntax.end), isTight) };
}
