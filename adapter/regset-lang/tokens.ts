import { printable } from '../base/text';
import { linesOf } from '../binary/text-file';
import type { Located, Span } from './syntax';

interface Token extends Span {
  readonly kind: 'word' | 'number' | 'string' | 'symbol' | 'line end' | 'file end';
  readonly text: string;
}

const TOKEN = /(#.*)|([a-z_$][\w$]*(?:-\w+)*)|(\d\w*)|("[^"]*"?)|\.\.|\S/gisu;
const NUMBER = /^(\d+|0x[0-9a-f]+|0b[01]+)$/i;
/** Room for a 64-bit number in binary, with separators. */
const MAX_NUMBER_LENGTH = 100;

function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  const lines = linesOf(text);
  lines.forEach((content, line) => {
    let end = 0;
    for (const { 0: text, 1: comment, 2: word, 3: number, 4: string, index } of content.matchAll(TOKEN)) {
      if (comment) break;
      let kind: Token['kind'] = 'symbol';
      if (word) kind = 'word';
      else if (number) kind = 'number';
      else if (string) kind = 'string';
      tokens.push({ kind, text, line, column: index, length: text.length });
      end = index + text.length;
    }
    tokens.push({ kind: line === lines.length - 1 ? 'file end' : 'line end', text: '', line, column: end, length: 0 });
  });
  return tokens;
}

/** Ends the parsing of a line. */
export class ParseFailure extends Error {
  constructor(
    readonly span: Span,
    message: string,
  ) {
    super(message);
  }
}

/** The words of a file, read in order. Keywords match in any letter case. */
export class Tokens {
  private readonly tokens: Token[];
  private index = 0;

  constructor(text: string) {
    this.tokens = tokenize(text);
  }

  get next(): Token {
    return this.tokens[this.index];
  }

  get afterNext(): Token | undefined {
    return this.tokens.at(this.index + 1);
  }

  /** The next token in lower case. */
  get keyword(): string {
    return this.next.text.toLowerCase();
  }

  get isAtLineEnd(): boolean {
    return this.next.kind === 'line end' || this.next.kind === 'file end';
  }

  take(): Token {
    return this.next.kind === 'file end' ? this.next : this.tokens[this.index++];
  }

  accept(...keywords: string[]): boolean {
    const matches = keywords.includes(this.keyword);
    if (matches) this.take();
    return matches;
  }

  /** Takes a `{` on this line or at the start of a later one. */
  acceptOpeningBrace(): boolean {
    const start = this.index;
    this.skipLineEnds();
    if (this.accept('{')) return true;
    this.index = start;
    return false;
  }

  expect(keyword: string): void {
    if (!this.accept(keyword)) throw this.expected(`"${keyword}"`);
  }

  skipLineEnds(): void {
    while (this.next.kind === 'line end') this.take();
  }

  /** What `read` gives, with the place of the tokens that it took. */
  located<T>(read: () => T): Located<T> {
    const { line, column } = this.next;
    const value = read();
    const last = this.tokens[this.index - 1];
    return { value, line, column, length: last.column + last.length - column };
  }

  word(what: string): string {
    if (this.next.kind !== 'word') throw this.expected(what);
    return this.take().text;
  }

  /** A word, or anything in quotes. There are no escapes, so that a Windows path reads as it is. */
  text(what: string): string {
    if (this.next.kind !== 'string') return this.word(what);
    const token = this.take();
    if (token.length < 2 || !token.text.endsWith('"')) throw new ParseFailure(token, 'The closing quote is missing.');
    return token.text.slice(1, -1);
  }

  bigNumber(what: string, bits: number): bigint {
    const digits = this.next.text.replaceAll('_', '');
    if (this.next.kind !== 'number' || !NUMBER.test(digits)) throw this.expected(what);
    const token = this.take();
    if (digits.length > MAX_NUMBER_LENGTH || BigInt(digits) >> BigInt(bits)) {
      throw new ParseFailure(token, `This is too large for ${what}.`);
    }
    return BigInt(digits);
  }

  number(what: string): number {
    return Number(this.bigNumber(what, 32));
  }

  expected(what: string): ParseFailure {
    const { kind, text } = this.next;
    const found = this.isAtLineEnd
      ? `the end of the ${kind === 'line end' ? 'line' : 'file'}`
      : `"${printable(text.slice(0, 40))}"`;
    return new ParseFailure(
      this.next,
      `Expected ${what}, but found ${found}.${text === '/' || text === ';' ? ' A comment starts with #.' : ''}`,
    );
  }
}
