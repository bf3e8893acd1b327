// Fortran's expressions (Fortran 2018, 10.1), with C's `[]`, `.`, `->`, `&`, `*` and logical operators beside them.
import { type Format, FORMAT_SUFFIXES } from '../../display/format';
import { ExpressionError, type Span } from '../../expression/syntax';
import { type Patterns, Tokens } from '../../expression/tokens';

export type Argument = { readonly keyword?: string } & (
  | { readonly value: Node }
  | { readonly value?: undefined; readonly from?: Node; readonly to?: Node; readonly step?: Node }
);

export type Node = Span &
  (
    | { readonly kind: 'number' | 'string' | 'name' | 'dollar'; readonly text: string }
    | { readonly kind: 'logical'; readonly truth: boolean }
    | { readonly kind: 'complex' | 'constructor'; readonly items: readonly Node[] }
    | { readonly kind: 'unary'; readonly operator: string; readonly operand: Node }
    | { readonly kind: 'binary'; readonly operator: string; readonly left: Node; readonly right: Node }
    | { readonly kind: 'component'; readonly object: Node; readonly name: string }
    | { readonly kind: 'index'; readonly object: Node; readonly index: Node }
    /** Subscripts, a substring or a call: only the object can tell. */
    | { readonly kind: 'apply'; readonly object: Node; readonly args: readonly Argument[] }
  );

const DOTTED = String.raw`\.(?:eq|ne|lt|le|gt|ge|not|and|or|eqv|neqv|xor|true|false)\.`;

const PATTERNS: Patterns = [
  ['symbol', new RegExp(DOTTED, 'iy')],
  // In `1.eq.n` the dot is the operator's.
  ['number', new RegExp(String.raw`0x[\da-f]+|(?:\d+(?:(?!${DOTTED})\.\d*)?|\.\d+)(?:[edq][-+]?\d+)?(?:_\w+)?`, 'iy')],
  ['number', /[boz](?:'[\da-f]+'|"[\da-f]+")/iy],
  ['string', /'(?:''|[^'])*'|"(?:""|[^"])*"/y],
  ['dollar', /\$\w+/y],
  ['word', /(?:^::)?[A-Za-z_][\w$]*(?:::[A-Za-z_][\w$]*)*(?:#\d+)?/y],
  ['symbol', /\*\*|\/\/|->|&&|\|\||\+\+|--|[/=!<>]=|[-+*/%&<>=!:.,()[\]@?~^|#]/y],
];

const SPELLINGS: Partial<Record<string, string>> = {
  '.eq.': '==',
  '.ne.': '/=',
  '!=': '/=',
  '.lt.': '<',
  '.le.': '<=',
  '.gt.': '>',
  '.ge.': '>=',
  '&&': '.and.',
  '||': '.or.',
  '.xor.': '.neqv.',
};

/** From the loosest to the tightest (table 10.1). `.not.` and the signs have levels of their own. */
const PRECEDENCE: readonly (readonly string[])[] = [
  ['='],
  ['.eqv.', '.neqv.'],
  ['.or.'],
  ['.and.'],
  ['==', '/=', '<', '<=', '>', '>='],
  ['@'],
  ['//'],
  ['+', '-'],
  ['*', '/'],
  ['**'],
];
const levelOf = (operator: string) => PRECEDENCE.findIndex((operators) => operators.includes(operator));

/** What a prefix takes as its operand: everything from this level on. */
const PREFIXES: Partial<Record<string, number>> = {
  '.not.': levelOf('=='),
  '-': levelOf('**'),
  '+': levelOf('**'),
  '!': PRECEDENCE.length,
  '&': PRECEDENCE.length,
  '*': PRECEDENCE.length,
};

class Parser {
  private readonly tokens: Tokens;

  constructor(text: string) {
    this.tokens = new Tokens(text, PATTERNS);
  }

  whole(): { node: Node; format: Format } {
    const { tokens } = this;
    const node = this.expression();
    let format: Format = {};
    while (tokens.take(',')) {
      const suffix = FORMAT_SUFFIXES.get(tokens.peek().text);
      if (!suffix) throw tokens.expected('a format');
      format = { ...format, ...suffix };
      tokens.next();
    }
    if (tokens.peek().kind !== 'end') throw tokens.expected('an operator');
    return { node, format };
  }

  private peekOperator(): string {
    const { kind, text } = this.tokens.peek();
    return kind === 'symbol' ? (SPELLINGS[text.toLowerCase()] ?? text.toLowerCase()) : '';
  }

  private expression(lowest = 0): Node {
    const { tokens } = this;
    return tokens.nested(() => {
      let left = this.prefixed();
      for (let operator = this.peekOperator(); levelOf(operator) >= lowest; operator = this.peekOperator()) {
        tokens.next();
        const groupsRightwards = operator === '**' || operator === '=';
        const right = this.expression(levelOf(operator) + (groupsRightwards ? 0 : 1));
        left = { kind: 'binary', operator, left, right, ...tokens.since(left) };
      }
      return left;
    });
  }

  private prefixed(): Node {
    const { tokens } = this;
    const operator = this.peekOperator();
    const level = PREFIXES[operator];
    if (level === undefined) return this.designator();
    const first = tokens.next();
    // `*(a + 1)` is C's arithmetic on an address.
    if (operator === '*' && tokens.peek().text === '(') throw tokens.expected('a name');
    return { kind: 'unary', operator, operand: this.expression(level), ...tokens.since(first) };
  }

  private designator(): Node {
    const { tokens } = this;
    let object = this.primary();
    const takeSelector = () => tokens.take('%', '.', '->', '(', '[');
    for (let symbol = takeSelector(); symbol; symbol = takeSelector()) {
      if (symbol === '(') {
        object = { kind: 'apply', object, args: this.list(')', () => this.argument()), ...tokens.since(object) };
      } else if (symbol === '[') {
        const index = this.expression();
        tokens.expect(']');
        object = { kind: 'index', object, index, ...tokens.since(object) };
      } else {
        if (tokens.peek().kind !== 'word') throw tokens.expected('the name of a component');
        object = { kind: 'component', object, name: tokens.next().text, ...tokens.since(object) };
      }
    }
    return object;
  }

  private list<Item>(close: string, item: () => Item): Item[] {
    const items: Item[] = [];
    if (this.tokens.take(close)) return items;
    do items.push(item());
    while (this.tokens.take(','));
    this.tokens.expect(close);
    return items;
  }

  private argument(): Argument {
    const { tokens } = this;
    const part = () => ([':', ',', ')'].includes(tokens.peek().text) ? undefined : this.expression(1));
    if (tokens.peek().kind === 'word' && tokens.peek(1).text === '=') {
      const keyword = tokens.next().text.toLowerCase();
      tokens.next();
      return { keyword, value: this.expression(1) };
    }
    const from = part();
    if (tokens.take(':')) return { from, to: part(), step: tokens.take(':') && this.expression(1) };
    if (!from) throw tokens.expected('a value');
    return { value: from };
  }

  private primary(): Node {
    const { tokens } = this;
    const first = tokens.peek();
    const { kind, text } = first;
    if (text === '(') return this.parenthesised();
    const isLogical = /^\.(true|false)\.$/i.test(text);
    if (kind === 'end' || (kind === 'symbol' && !isLogical && text !== '[')) throw tokens.expected('a value');
    tokens.next();
    if (text === '[')
      return { kind: 'constructor', items: this.list(']', () => this.expression(1)), ...tokens.since(first) };
    const span = tokens.since(first);
    if (isLogical) return { kind: 'logical', truth: text.toLowerCase() === '.true.', ...span };
    return { kind: kind === 'number' || kind === 'string' || kind === 'dollar' ? kind : 'name', text, ...span };
  }

  private parenthesised(): Node {
    const { tokens } = this;
    const first = tokens.next();
    const items = [this.expression()];
    if (tokens.take(',')) items.push(this.expression());
    tokens.expect(')');
    return items.length === 1
      ? { ...items[0], ...tokens.since(first) }
      : { kind: 'complex', items, ...tokens.since(first) };
  }
}

export function parseFortran(text: string): { node: Node; format: Format } {
  return new Parser(text).whole();
}

export function isFortran(text: string): boolean {
  try {
    parseFortran(text);
    return true;
  } catch (error) {
    if (error instanceof ExpressionError) return false;
    throw error;
  }
}
