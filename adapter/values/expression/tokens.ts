import { ExpressionError, type Span } from './syntax';

const MAX_EXPRESSION_LENGTH = 16_384;
/** This also bounds the depth of a chain such as `1 + 1 + …`. */
const MAX_EXPRESSION_TOKENS = 2048;
const MAX_EXPRESSION_NESTING = 200;

export interface Token extends Span {
  /** `quoted` is a name in single quotes, which may hold any characters. */
  readonly kind: 'number' | 'string' | 'character' | 'quoted' | 'dollar' | 'word' | 'symbol' | 'end';
  readonly text: string;
}

export type Patterns = readonly (readonly [Token['kind'], RegExp])[];

const PATTERNS: Patterns = [
  ['number', /0[xX](?:[pP][-+]|[\w.])*|\.?\d(?:[eE][-+]|[\w.])*/y],
  ['string', /(?:u8|[LuU])?"(?:\\.|[^"\\])*"/suy],
  ['character', /(?:u8|[LuU])?'(?:\\(?:x[\da-fA-F]+|[0-7]{1,3}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)|[^'\\])'/uy],
  ['quoted', /'(?:\\.|[^'\\])+'/uy],
  ['dollar', /\$\w+/y],
  // Any character beyond ASCII may be a letter. Unicode's own classes take milliseconds to compile.
  ['word', /[A-Za-z_\u00a1-\uffff][\w$\u00a1-\uffff]*/y],
  // `>>` stays two tokens, because it may close two lists of template arguments.
  ['symbol', /\.\.\.|<<=?|->|::|\+\+|--|&&|\|\||[-+*/%&|^<>=!]=?|[~?:.,()[\]@#]/y],
];

/** The fields of a Rust tuple: in `pair.0.1` there is no fraction. */
const FIELD_PATTERNS: typeof PATTERNS = [['symbol', /\.(?=\d)/y]];
const FIELD_NUMBER: typeof PATTERNS = [['word', /\d+/y]];

function patternsAfter(previous: Token | undefined): typeof PATTERNS {
  if (previous?.text === '.' || previous?.text === '->') return [...FIELD_NUMBER, ...PATTERNS];
  if (previous?.text === '#') return [['number', /\d+(?=\.)/y], ...PATTERNS];
  const endsOperand = previous && (previous.kind !== 'symbol' || previous.text === ']');
  return endsOperand ? [...FIELD_PATTERNS, ...PATTERNS] : PATTERNS;
}

function tokenAt(text: string, start: number, patterns: Patterns): Token {
  for (const [kind, pattern] of patterns) {
    pattern.lastIndex = start;
    const match = pattern.exec(text);
    if (match) return { kind, text: match[0], start, end: pattern.lastIndex };
  }
  const isQuote = text[start] === '"' || text[start] === "'";
  const problem = isQuote ? 'This quotation is never closed.' : `"${text[start]}" has no meaning in an expression.`;
  throw new ExpressionError(problem, text, { start, end: start + 1 });
}

/** The tokens of an expression, and a place among them. */
export class Tokens {
  position = 0;
  private readonly all: Token[] = [];
  private depth = 0;

  /** The patterns are C's unless others are given. */
  constructor(
    readonly text: string,
    patterns?: Patterns,
  ) {
    const tooLong = (limit: string) =>
      new ExpressionError(`An expression may have at most ${limit}.`, '', { start: 0, end: 0 });
    if (text.length > MAX_EXPRESSION_LENGTH) throw tooLong(`${MAX_EXPRESSION_LENGTH} characters`);
    for (let at = 0; at < text.length;) {
      const token = /\s/.test(text[at]) ? undefined : tokenAt(text, at, patterns ?? patternsAfter(this.all.at(-1)));
      if (token && this.all.push(token) > MAX_EXPRESSION_TOKENS) throw tooLong(`${MAX_EXPRESSION_TOKENS} tokens`);
      at = token?.end ?? at + 1;
    }
    this.all.push({ kind: 'end', text: '', start: text.length, end: text.length });
  }

  peek(ahead = 0): Token {
    return this.all[Math.min(this.position + ahead, this.all.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.position++;
    return token;
  }

  /** Moves past the next token if it is one of these. */
  take<Text extends string>(...texts: readonly Text[]): Text | undefined {
    const found = texts.find((text) => text === this.peek().text);
    if (found) this.position++;
    return found;
  }

  expect(text: string): void {
    if (!this.take(text)) throw this.expected(`"${text}"`);
  }

  expected(what: string): ExpressionError {
    const token = this.peek();
    const found = token.kind === 'end' ? 'the expression ends' : `found "${token.text}"`;
    return new ExpressionError(`Expected ${what}, but ${found}.`, this.text, token);
  }

  /** From `start` to the end of the last token that was taken. */
  since({ start }: Span): Span {
    return { start, end: this.all[this.position - 1].end };
  }

  nested<T>(parse: () => T): T {
    if (++this.depth > MAX_EXPRESSION_NESTING) {
      throw new ExpressionError('The expression is nested too deeply.', this.text, this.peek());
    }
    const result = parse();
    this.depth--;
    return result;
  }
}
