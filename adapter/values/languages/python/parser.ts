// The part of Python's expressions that needs none of the program's code to run.
import { FORMAT_SUFFIXES, type Format } from '../../display/format';
import { ExpressionError, type Span } from '../../expression/syntax';
import { type Patterns, Tokens } from '../../expression/tokens';

export type Syntax = Span &
  (
    | { readonly kind: 'literal'; readonly value: bigint | number | string }
    | { readonly kind: 'name'; readonly name: string }
    | { readonly kind: 'attribute'; readonly object: Syntax; readonly name: string }
    /** `[#2]` and `[#"name"]` are the rows of the Variables view. */
    | { readonly kind: 'subscript'; readonly object: Syntax; readonly index: Syntax; readonly isRow: boolean }
    | { readonly kind: 'length'; readonly operand: Syntax }
    | { readonly kind: 'unary'; readonly operator: string; readonly operand: Syntax }
    | { readonly kind: 'binary'; readonly operator: string; readonly left: Syntax; readonly right: Syntax }
    | { readonly kind: 'comparison'; readonly operators: readonly string[]; readonly operands: readonly Syntax[] }
  );

const PATTERNS: Patterns = [
  ['number', /0[xXoObB]\w*|\.?\d(?:[eE][-+]|[\w.])*/y],
  ['string', /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'/suy],
  ['word', /[A-Za-z_\u00a1-\uffff][\w\u00a1-\uffff]*/y],
  ['symbol', /<<|>>|\/\/|\*\*|[<>=!]=|[-+*/%&|^<>~.,()[\]#:=]/y],
];

/** From the loosest to the tightest. */
const ARITHMETIC = [['|'], ['^'], ['&'], ['<<', '>>'], ['+', '-'], ['*', '/', '//', '%']];
const KEYWORDS = ['and', 'or', 'not', 'is', 'in', 'if', 'else', 'lambda'];
const ESCAPES: Partial<Record<string, string>> = {
  ...{ a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' },
  ...{ '\\': '\\', "'": "'", '"': '"' },
};

function unescaped(text: string): string {
  return text.replace(
    /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[0-7]{1,3}|.)/gs,
    (whole, body: string) => {
      if (/^[0-7]/.test(body)) return String.fromCodePoint(parseInt(body, 8));
      return body.length > 1 ? String.fromCodePoint(parseInt(body.slice(1), 16)) : (ESCAPES[body] ?? whole);
    },
  );
}

class Parser {
  private readonly tokens: Tokens;

  constructor(text: string) {
    this.tokens = new Tokens(text, PATTERNS);
  }

  whole(): { syntax: Syntax; format: Format } {
    const { tokens } = this;
    const syntax = this.expression();
    let format: Format | undefined = {};
    if (tokens.take(',')) {
      format = FORMAT_SUFFIXES.get(tokens.peek().text);
      if (!format) throw tokens.expected('a format, such as x');
      tokens.next();
    }
    if (tokens.peek().kind !== 'end') throw tokens.expected('an operator');
    return { syntax, format };
  }

  private expression(): Syntax {
    return this.tokens.nested(() => this.chain(['or'], () => this.chain(['and'], () => this.negation())));
  }

  private chain(operators: readonly string[], operand: () => Syntax): Syntax {
    const { tokens } = this;
    let left = operand();
    for (let operator = tokens.take(...operators); operator; operator = tokens.take(...operators))
      left = { kind: 'binary', operator, left, right: operand(), ...tokens.since(left) };
    return left;
  }

  private prefixed(operators: readonly string[], otherwise: () => Syntax): Syntax {
    const { tokens } = this;
    const first = tokens.peek();
    const operator = tokens.take(...operators);
    if (!operator) return otherwise();
    const operand = tokens.nested(() => this.prefixed(operators, otherwise));
    return { kind: 'unary', operator, operand, ...tokens.since(first) };
  }

  private negation(): Syntax {
    return this.prefixed(['not'], () => this.comparison());
  }

  private comparisonOperator(): string | undefined {
    const { tokens } = this;
    if (tokens.take('is')) return tokens.take('not') ? 'is not' : 'is';
    if (!tokens.take('not')) return tokens.take('==', '!=', '<', '<=', '>', '>=', 'in');
    tokens.expect('in');
    return 'not in';
  }

  private comparison(): Syntax {
    const operands = [this.arithmetic(0)];
    const operators: string[] = [];
    for (let operator = this.comparisonOperator(); operator; operator = this.comparisonOperator()) {
      operators.push(operator);
      operands.push(this.arithmetic(0));
    }
    if (operators.length === 0) return operands[0];
    return { kind: 'comparison', operators, operands, ...this.tokens.since(operands[0]) };
  }

  private arithmetic(level: number): Syntax {
    if (level < ARITHMETIC.length) return this.chain(ARITHMETIC[level], () => this.arithmetic(level + 1));
    return this.prefixed(['-', '+', '~'], () => this.power());
  }

  private power(): Syntax {
    const { tokens } = this;
    const left = this.postfix();
    if (!tokens.take('**')) return left;
    const right = tokens.nested(() => this.arithmetic(ARITHMETIC.length));
    return { kind: 'binary', operator: '**', left, right, ...tokens.since(left) };
  }

  private postfix(): Syntax {
    const { tokens } = this;
    let object = this.atom();
    for (let mark = tokens.take('.', '[', '('); mark; mark = tokens.take('.', '[', '(')) {
      if (mark === '.') {
        object = { kind: 'attribute', object, name: this.name(), ...tokens.since(object) };
      } else if (mark === '[') {
        const isRow = tokens.take('#') !== undefined;
        const index = this.expression();
        tokens.expect(']');
        object = { kind: 'subscript', object, index, isRow, ...tokens.since(object) };
      } else {
        if (object.kind !== 'name' || object.name !== 'len')
          throw new ExpressionError("Python's functions are not called, except len.", tokens.text, object);
        const operand = this.expression();
        tokens.expect(')');
        object = { kind: 'length', operand, ...tokens.since(object) };
      }
    }
    return object;
  }

  private name(): string {
    const { kind, text } = this.tokens.peek();
    if (kind !== 'word' || KEYWORDS.includes(text)) throw this.tokens.expected('a name');
    return this.tokens.next().text;
  }

  private atom(): Syntax {
    const { tokens } = this;
    const first = tokens.peek();
    if (tokens.take('(')) {
      const inner = this.expression();
      tokens.expect(')');
      return { ...inner, ...tokens.since(first) };
    }
    if (first.kind === 'word') return { kind: 'name', name: this.name(), ...tokens.since(first) };
    if (first.kind !== 'string' && first.kind !== 'number') throw tokens.expected('a value');
    const value = first.kind === 'string' ? unescaped(first.text.slice(1, -1)) : this.number();
    tokens.next();
    return { kind: 'literal', value, ...tokens.since(first) };
  }

  private number(): bigint | number {
    const digits = this.tokens.peek().text.replaceAll('_', '');
    if (/^(\d+|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i.test(digits)) return BigInt(digits);
    if (Number.isNaN(Number(digits))) throw this.tokens.expected('a number');
    return Number(digits);
  }
}

export function parse(text: string): { syntax: Syntax; format: Format } {
  return new Parser(text).whole();
}

export function isPython(text: string): boolean {
  try {
    parse(text);
    return true;
  } catch (error) {
    if (error instanceof ExpressionError) return false;
    throw error;
  }
}
