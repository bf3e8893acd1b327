import { type Format, FORMAT_SUFFIXES } from '../display/format';
import { parseName, startsName } from './name-parser';
import {
  type ArithmeticOperator,
  type BinaryOperator,
  ExpressionError,
  type Precedence,
  type Span,
  type Syntax,
} from './syntax';
import { Tokens } from './tokens';
import { TypeParser } from './type-parser';

/** From the loosest to the tightest. `@` is where GDB has it. */
const PRECEDENCE: Precedence = [
  ['||'],
  ['&&'],
  ['|'],
  ['^'],
  ['&'],
  ['==', '!='],
  ['<', '<=', '>', '>='],
  ['<<', '>>'],
  ['@'],
  ['+', '-'],
  ['*', '/', '%'],
];

export interface Parsed {
  readonly syntax: Syntax;
  readonly format: Format;
  /** From `pointer,10`. */
  readonly count?: Syntax;
}

/** `isType` is asked only where C's grammar depends on it, as in `(name) - 1`. */
export function parse(text: string, isType: (name: string) => boolean, precedence = PRECEDENCE): Parsed {
  return new Parser(text, isType, precedence).whole();
}

class Parser {
  private readonly tokens: Tokens;
  private readonly types: TypeParser;

  constructor(
    text: string,
    isType: (name: string) => boolean,
    private readonly precedence: Precedence,
  ) {
    this.tokens = new Tokens(text);
    this.types = new TypeParser(this.tokens, () => this.expression(), isType);
  }

  whole(): Parsed {
    const { tokens } = this;
    const syntax = this.expression();
    let format: Format = {};
    let count: Syntax | undefined;
    while (tokens.take(',')) {
      if (tokens.peek().kind === 'number') count = this.primary();
      else format = { ...format, ...this.formatSuffix() };
    }
    if (tokens.peek().kind !== 'end') throw tokens.expected('an operator');
    return { syntax, format, count };
  }

  private formatSuffix(): Format {
    const token = this.tokens.next();
    const format = FORMAT_SUFFIXES.get(token.text);
    if (format) return format;
    const problem = `A comma is followed by a count or by a format: ${[...FORMAT_SUFFIXES.keys()].join(', ')}.`;
    throw new ExpressionError(problem, this.tokens.text, token);
  }

  private expression(): Syntax {
    return this.tokens.nested(() => {
      const { tokens } = this;
      const left = this.binary(0);
      if (tokens.take('?')) {
        const ifTrue = this.expression();
        tokens.expect(':');
        return { kind: 'conditional', condition: left, ifTrue, ifFalse: this.expression(), ...tokens.since(left) };
      }
      const { text, length } = this.peekOperator();
      if (!/^([-+*/%&|^]|<<|>>)?=$/.test(text)) return left;
      tokens.position += length;
      const operator = text === '=' ? undefined : (text.slice(0, -1) as ArithmeticOperator);
      return { kind: 'assignment', operator, target: left, source: this.expression(), ...tokens.since(left) };
    });
  }

  private peekOperator(): { text: string; length: number } {
    const [first, second] = [this.tokens.peek(), this.tokens.peek(1)];
    const joins = first.text === '>' && second.text.startsWith('>') && first.end === second.start;
    return joins ? { text: `>${second.text}`, length: 2 } : { text: first.text, length: 1 };
  }

  private binary(lowest: number): Syntax {
    const { tokens } = this;
    let left = this.unary();
    while (tokens.take('as')) {
      left = { kind: 'cast', style: 'c', operand: left, type: this.types.specifiers(), ...tokens.since(left) };
    }
    for (;;) {
      const { text, length } = this.peekOperator();
      const operator = text as BinaryOperator;
      const level = this.precedence.findIndex((operators) => operators.includes(operator));
      if (level < lowest) return left;
      tokens.position += length;
      left = { kind: 'binary', operator, left, right: this.binary(level + 1), ...tokens.since(left) };
    }
  }

  private unary(): Syntax {
    const { tokens } = this;
    const first = tokens.peek();
    const operand = () => tokens.nested(() => this.unary());
    const operator = tokens.take('-', '+', '!', '~', '*', '&');
    if (operator) return { kind: 'unary', operator, operand: operand(), ...tokens.since(first) };
    const step = tokens.take('++', '--');
    if (step) return increment(step, operand(), tokens.since(first), false);
    if (tokens.take('sizeof', 'alignof', '_Alignof')) {
      const kind = first.text === 'sizeof' ? 'sizeof' : 'alignof';
      if (this.types.atParenthesisedType(false))
        return { kind, type: this.enclosedType('(', ')'), ...tokens.since(first) };
      return { kind, type: { kind: 'typeof', operand: operand(), ...tokens.since(first) }, ...tokens.since(first) };
    }
    if (!this.types.atParenthesisedType(true)) return this.postfix();
    return { kind: 'cast', style: 'c', type: this.enclosedType('(', ')'), operand: operand(), ...tokens.since(first) };
  }

  private enclosedType(open: string, close: string) {
    this.tokens.expect(open);
    const type = this.types.parse();
    this.tokens.expect(close);
    return type;
  }

  private postfix(): Syntax {
    const { tokens } = this;
    let object = this.primary();
    const takePostfix = () => tokens.take('.', '->', '[', '(', '++', '--');
    for (let symbol = takePostfix(); symbol; symbol = takePostfix()) {
      if (symbol === '[') {
        const byPosition = tokens.take('#') !== undefined;
        const index = this.expression();
        tokens.expect(']');
        object = { kind: 'index', object, index, byPosition, ...tokens.since(object) };
      } else if (symbol === '(') {
        object = { kind: 'call', callee: object, args: this.argumentList(), ...tokens.since(object) };
      } else if (symbol === '++' || symbol === '--') {
        object = increment(symbol, object, tokens.since(object), true);
      } else {
        const first = tokens.peek();
        const member = { name: parseName(tokens), ...tokens.since(first) };
        object = { kind: 'member', object, arrow: symbol === '->', member, ...tokens.since(object) };
      }
    }
    return object;
  }

  private argumentList(): Syntax[] {
    const args: Syntax[] = [];
    if (this.tokens.take(')')) return args;
    do args.push(this.expression());
    while (this.tokens.take(','));
    this.tokens.expect(')');
    return args;
  }

  private primary(): Syntax {
    const { tokens } = this;
    const first = tokens.peek();
    const { kind, text } = first;
    const style = tokens.take('static_cast', 'const_cast', 'reinterpret_cast', 'dynamic_cast');
    if (style) {
      const type = this.enclosedType('<', '>');
      return { kind: 'cast', style, type, operand: this.parenthesised(), ...tokens.since(first) };
    }
    if (tokens.peek(1).text === '(' && tokens.take('offsetof', '__builtin_offsetof')) return this.offsetOf(first);
    if (startsName(first)) {
      const name = parseName(tokens) + (tokens.take('#') ? `#${tokens.next().text}` : '');
      return { kind: 'name', name, ...tokens.since(first) };
    }
    if (text === '(') return { ...this.parenthesised(), ...tokens.since(first) };
    if (kind === 'symbol' || kind === 'end' || kind === 'word' || kind === 'quoted') throw tokens.expected('a value');
    tokens.next();
    return kind === 'dollar'
      ? { kind, name: text.slice(1), ...tokens.since(first) }
      : { kind, text, ...tokens.since(first) };
  }

  private offsetOf(first: Span): Syntax {
    const { tokens } = this;
    const type = this.enclosedType('(', ',');
    const steps: (string | Syntax)[] = [parseName(tokens)];
    for (let symbol = tokens.take('.', '['); symbol; symbol = tokens.take('.', '[')) {
      steps.push(symbol === '.' ? parseName(tokens) : this.expression());
      if (symbol === '[') tokens.expect(']');
    }
    tokens.expect(')');
    return { kind: 'offsetof', type, steps, ...tokens.since(first) };
  }

  private parenthesised(): Syntax {
    this.tokens.expect('(');
    const inner = this.expression();
    this.tokens.expect(')');
    return inner;
  }
}

function increment(symbol: '++' | '--', target: Syntax, span: Span, givesOldValue: boolean): Syntax {
  const source: Syntax = { kind: 'number', text: '1', ...span };
  return { kind: 'assignment', operator: symbol === '++' ? '+' : '-', target, source, givesOldValue, ...span };
}
