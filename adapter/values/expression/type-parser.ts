import { parseName, startsName } from './name-parser';
import type { Syntax, TypeSyntax } from './syntax';
import type { Tokens } from './tokens';

const KEYWORDS = 'void _Bool bool char short int long signed unsigned float double __int128'.split(' ');
const TAGS = ['struct', 'class', 'union', 'enum'];
const QUALIFIERS = ['const', 'volatile'];
const TYPEOF = ['typeof', '__typeof__', 'decltype'];

/** Wraps a type in what a declarator adds to it. */
type Declarator = (inner: TypeSyntax) => TypeSyntax;

/** Parses C's type names (C17, 6.7.7). */
export class TypeParser {
  constructor(
    private readonly tokens: Tokens,
    private readonly parseExpression: () => Syntax,
    private readonly isType: (name: string) => boolean,
  ) {}

  /** Whether a type in parentheses comes next. After `sizeof`, no operand follows it. */
  atParenthesisedType(operandFollows: boolean): boolean {
    const { tokens } = this;
    if (tokens.peek().text !== '(') return false;
    if ([KEYWORDS, TAGS, QUALIFIERS, TYPEOF].some((words) => words.includes(tokens.peek(1).text))) {
      // C programs are free to name a variable `class`.
      return tokens.peek(1).text !== 'class' || startsName(tokens.peek(2));
    }
    if (!startsName(tokens.peek(1))) return false;
    const { position } = tokens;
    tokens.next();
    const isType = this.continuesAsType(parseName(tokens), operandFollows);
    tokens.position = position;
    return isType;
  }

  /** Asks what a name is only where the syntax cannot tell, since a look-up may be slow. */
  private continuesAsType(name: string, operandFollows: boolean): boolean {
    const { tokens } = this;
    if (tokens.take('*', '&', '&&')) {
      while (tokens.take('*', '&'));
      const { text } = tokens.peek();
      return text === ')' || QUALIFIERS.includes(text) || (text === '(' && this.isType(name));
    }
    if (tokens.take(...QUALIFIERS)) return true;
    if (tokens.take('[')) return this.isType(name);
    if (tokens.take('(')) return tokens.peek().text === '*' && this.isType(name);
    if (!tokens.take(')')) return false;
    if (!operandFollows) return this.isType(name);
    const { kind, text } = tokens.peek();
    if (kind !== 'symbol') return kind !== 'end' && text !== 'as';
    return /^(!|~|::)$/.test(text) || (/^([-+*&(]|\+\+|--)$/.test(text) && this.isType(name));
  }

  parse(): TypeSyntax {
    return this.tokens.nested(() => {
      const base = this.specifiers();
      return this.declarator()(base);
    });
  }

  /** A type with no declarator. */
  specifiers(): TypeSyntax {
    const { tokens } = this;
    const first = tokens.peek();
    const qualifiers: string[] = [];
    const words: string[] = [];
    const takeWord = () => tokens.take(...QUALIFIERS, ...KEYWORDS);
    for (let word = takeWord(); word; word = takeWord()) {
      (QUALIFIERS.includes(word) ? qualifiers : words).push(word);
    }
    const base: TypeSyntax = words.length > 0 ? { kind: 'keywords', words, ...tokens.since(first) } : this.named();
    for (let word = tokens.take(...QUALIFIERS); word; word = tokens.take(...QUALIFIERS)) qualifiers.push(word);
    const span = tokens.since(first);
    return qualifiers.reduce<TypeSyntax>(
      (inner, qualifier) => ({ kind: 'qualified', qualifier, inner, ...span }),
      base,
    );
  }

  private named(): TypeSyntax {
    const { tokens } = this;
    const first = tokens.peek();
    if (tokens.take(...TYPEOF)) {
      tokens.expect('(');
      const operand = this.parseExpression();
      tokens.expect(')');
      return { kind: 'typeof', operand, ...tokens.since(first) };
    }
    const tag = tokens.take(...TAGS);
    if (!startsName(tokens.peek())) throw tokens.expected('a type');
    return { kind: 'named', tag, name: parseName(tokens), ...tokens.since(first) };
  }

  private declarator(): Declarator {
    const { tokens } = this;
    const span = tokens.peek();
    const prefix = tokens.take('*', '&', '&&', ...QUALIFIERS);
    if (prefix) {
      const rest = tokens.nested(() => this.declarator());
      const { start, end } = span;
      if (QUALIFIERS.includes(prefix))
        return (inner) => rest({ kind: 'qualified', qualifier: prefix, inner, start, end });
      const reference = prefix === '&' || prefix === '&&' ? prefix : undefined;
      return (inner) => rest({ kind: 'pointer', reference, inner, start, end });
    }
    if (span.text !== '(' || !/^[*&]/.test(tokens.peek(1).text)) return this.suffixes();
    tokens.next();
    const grouped = tokens.nested(() => this.declarator());
    tokens.expect(')');
    const suffixes = this.suffixes();
    return (inner) => grouped(suffixes(inner));
  }

  private suffixes(): Declarator {
    const { tokens } = this;
    const first = tokens.peek();
    if (!tokens.take('[', '(')) return (inner) => inner;
    const suffix = first.text === '[' ? this.bound() : this.parameters();
    const span = tokens.since(first);
    const rest = tokens.nested(() => this.suffixes());
    return (inner) => ({ ...suffix, inner: rest(inner), ...span });
  }

  private bound() {
    const count = this.tokens.peek().text === ']' ? undefined : this.parseExpression();
    this.tokens.expect(']');
    return { kind: 'array', count } as const;
  }

  private parameters() {
    const { tokens } = this;
    const parameters: TypeSyntax[] = [];
    let rest: 'variadic' | 'unknown' | undefined;
    if (tokens.peek().text === ')') rest = 'unknown';
    else if (tokens.peek(1).text !== ')' || !tokens.take('void')) {
      do {
        if (tokens.take('...')) rest = 'variadic';
        else parameters.push(this.parse());
      } while (!rest && tokens.take(','));
    }
    tokens.expect(')');
    return { kind: 'function', parameters, rest } as const;
  }
}
