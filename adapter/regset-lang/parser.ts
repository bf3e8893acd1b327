import { closestWord } from '../base/spelling';
import type { ByteOrder } from '../binary/integers';
import type {
  DeclarationNode,
  FieldNode,
  Located,
  NamesNode,
  Origin,
  Problems,
  SetNode,
  SlotNode,
  SlotOptions,
} from './syntax';
import { ParseFailure, Tokens } from './tokens';

const MAX_SETS = 1024;
const BYTE_ORDERS = new Map<string, ByteOrder>([
  ['little-endian', 'little'],
  ['big-endian', 'big'],
]);
const EXTENSIONS = new Map<string, 'zero' | 'sign'>([
  ['zero-extended', 'zero'],
  ['sign-extended', 'sign'],
]);
export const STATEMENT_KEYWORDS = ['cpu', 'from', 'thread', 'size', 'padding', 'register', ...BYTE_ORDERS.keys()];

/** The sets of a file. A faulty line is reported and skipped, so that an editor can still help with the others. */
export function parse(text: string, problems: Problems): SetNode[] {
  return new Parser(new Tokens(text), problems).file();
}

class Parser {
  constructor(
    private readonly tokens: Tokens,
    private readonly problems: Problems,
  ) {}

  file(): SetNode[] {
    const { tokens } = this;
    const sets: SetNode[] = [];
    for (tokens.skipLineEnds(); tokens.next.kind !== 'file end'; tokens.skipLineEnds()) {
      if (sets.length === MAX_SETS) {
        this.problems.error(tokens.next, `A file may have at most ${MAX_SETS} sets.`);
        break;
      }
      if (!this.recovering(() => sets.push(this.set()))) tokens.accept('}');
    }
    return sets;
  }

  private set(): SetNode {
    const { tokens } = this;
    const start = tokens.next;
    if (!tokens.accept('set')) throw tokens.expected('"set NAME {"');
    const name = tokens.located(() => tokens.text("the set's name"));
    if (!tokens.acceptOpeningBrace()) throw tokens.expected('"{"');
    const set: SetNode = { name, start, end: start, slots: [] };
    for (tokens.skipLineEnds(); !this.isAtBlockEnd(); tokens.skipLineEnds()) {
      const parsed = this.recovering(() => {
        this.statement(set);
        if (!this.isAtStatementEnd()) throw tokens.expected('the end of the line');
      });
      if (!parsed) set.isIncomplete = true;
    }
    set.end = tokens.next;
    if (!tokens.accept('}')) this.problems.error(name, 'This set has no closing "}".');
    return set;
  }

  private statement(set: SetNode): void {
    const { tokens } = this;
    if (BYTE_ORDERS.has(tokens.keyword)) this.once(set, 'byteOrder', 'byte order', () => this.choice(BYTE_ORDERS));
    else if (tokens.accept('cpu')) this.once(set, 'cpu', 'CPU', () => tokens.word('the name of a CPU'));
    else if (tokens.accept('from')) this.once(set, 'origin', '"from" line', () => this.origin());
    else if (tokens.accept('thread')) this.once(set, 'thread', 'thread', () => tokens.text("the thread's name"));
    else if (tokens.accept('size')) this.once(set, 'size', 'size', () => this.setSize());
    else set.slots.push(this.slotUnlessMisspelt());
  }

  /** Any word may name a register, so a misspelt keyword shows only in that the word after it makes no sense. */
  private slotUnlessMisspelt(): SlotNode {
    const { next, afterNext, keyword } = this.tokens;
    try {
      return this.slot();
    } catch (error) {
      const failsAfterIt = error instanceof ParseFailure && error.span === afterNext;
      const meant = failsAfterIt && closestWord(keyword, STATEMENT_KEYWORDS);
      if (!meant || meant === keyword) throw error;
      throw new ParseFailure(next, `"${next.text}" is not a keyword. Did you mean "${meant}"?`);
    }
  }

  /** Reads a property that may be given only once. */
  private once<Key extends string, T>(
    node: { [K in Key]?: Located<NoInfer<T>> },
    key: Key,
    what: string,
    read: () => T,
  ): void {
    const value = this.tokens.located(read);
    if (node[key] !== undefined) throw new ParseFailure(value, `The ${what} is given twice.`);
    node[key] = value;
  }

  private origin(): Origin {
    const { tokens } = this;
    const offset = () => (tokens.accept('+') ? Number(tokens.bigNumber('an offset', 48)) : undefined);
    if (tokens.accept('note'))
      return { kind: 'note', owner: tokens.text("the note's owner"), type: tokens.number("the note's type") };
    if (tokens.accept('symbol')) return { kind: 'symbol', name: tokens.text("a symbol's name"), offset: offset() };
    if (tokens.accept('address')) return { kind: 'address', address: tokens.bigNumber('an address', 64) };
    if (!tokens.accept('file')) throw tokens.expected('"note", "file", "address" or "symbol"');
    if (tokens.next.kind !== 'string') throw tokens.expected('a path in quotes');
    return { kind: 'file', path: tokens.text('a path'), offset: offset() };
  }

  private setSize(): { bytes: number; isMinimum: boolean } {
    const isMinimum = this.tokens.accept('at');
    if (isMinimum) this.tokens.expect('least');
    return { isMinimum, bytes: this.size() };
  }

  private size(): number {
    const { tokens } = this;
    const size = tokens.number('a size in bytes');
    if (['bit', 'bits'].includes(tokens.keyword)) throw new ParseFailure(tokens.next, 'Sizes are in bytes.');
    tokens.accept('bytes', 'byte');
    return size;
  }

  private slot(): SlotNode {
    const { tokens } = this;
    const { value, ...span } = tokens.located(() => {
      if (tokens.accept('padding')) return { names: [], size: tokens.located(() => this.size()) };
      const declares = tokens.accept('register');
      const names = [this.names()];
      while (tokens.accept(',')) names.push(this.names());
      return { names, declaration: declares ? this.declaration() : undefined, ...this.slotOptions() };
    });
    const slot: SlotNode = { ...value, span };
    if (slot.declaration && tokens.acceptOpeningBrace()) slot.declaration.fields = this.list(() => this.field());
    return slot;
  }

  private names(): NamesNode {
    const { tokens } = this;
    const name = () => tokens.word("a register's name").toLowerCase().replace(/^\$/, '');
    return tokens.located(() => ({ first: name(), last: tokens.accept('..') ? name() : undefined }));
  }

  private declaration(): DeclarationNode {
    const { tokens } = this;
    const type = tokens.located(() => tokens.word('a type such as u32').toLowerCase());
    if (!tokens.accept('[')) return { type, fields: [] };
    const lanes = tokens.located(() => tokens.number('a number of lanes'));
    tokens.expect(']');
    return { type, lanes, fields: [] };
  }

  private slotOptions(): SlotOptions {
    const { tokens } = this;
    const options: SlotOptions = {};
    while (!this.isAtStatementEnd() && tokens.keyword !== '{') {
      const { keyword } = tokens;
      if (tokens.next.kind === 'number') this.once(options, 'size', 'size', () => this.size());
      else if (tokens.accept('at')) this.once(options, 'offset', 'offset', () => tokens.number('an offset'));
      else if (BYTE_ORDERS.has(keyword)) this.once(options, 'byteOrder', 'byte order', () => this.choice(BYTE_ORDERS));
      else if (EXTENSIONS.has(keyword)) this.once(options, 'rest', 'extension', () => this.choice(EXTENSIONS));
      else throw tokens.expected('a comma, a size, "at", a byte order, "zero-extended" or "sign-extended"');
    }
    return options;
  }

  private field(): FieldNode {
    const { tokens } = this;
    const name = tokens.located(() => tokens.word("a field's name"));
    if (!tokens.accept('bit', 'bits')) throw tokens.expected('"bit" or "bits"');
    const bits = tokens.located(() => {
      const first = tokens.number("a bit's number");
      const last = tokens.accept('..') ? tokens.number("a bit's number") : first;
      return { low: Math.min(first, last), high: Math.max(first, last) };
    });
    const value = () => {
      const name = tokens.text("a value's name");
      tokens.expect('=');
      return { name, number: tokens.number('a value') };
    };
    return { name, bits, values: tokens.acceptOpeningBrace() ? this.list(() => tokens.located(value)) : [] };
  }

  /** Items up to a `}`, with commas or line ends between them. */
  private list<T>(item: () => T): T[] {
    const { tokens } = this;
    const items: T[] = [];
    for (tokens.skipLineEnds(); !this.isAtBlockEnd(); tokens.skipLineEnds()) {
      this.recovering(() => {
        items.push(item());
        if (!tokens.accept(',') && !this.isAtStatementEnd()) throw tokens.expected('a comma or the end of the line');
      });
    }
    tokens.expect('}');
    return items;
  }

  private choice<T>(choices: ReadonlyMap<string, T>): T {
    return choices.get(this.tokens.take().text.toLowerCase()) as T;
  }

  private isAtBlockEnd(): boolean {
    return this.tokens.keyword === '}' || this.tokens.next.kind === 'file end';
  }

  private isAtStatementEnd(): boolean {
    return this.tokens.isAtLineEnd || this.tokens.keyword === '}';
  }

  /** Whether `read` succeeded. If not, skips the rest of the line, with any block that the line opens. */
  private recovering(read: () => void): boolean {
    try {
      read();
      return true;
    } catch (error) {
      if (!(error instanceof ParseFailure)) throw error;
      this.problems.error(error.span, error.message);
      for (let depth = 0; this.tokens.next.kind !== 'file end' && (depth > 0 || !this.isAtStatementEnd());) {
        const { text } = this.tokens.take();
        depth += Number(text === '{') - Number(text === '}');
      }
      return false;
    }
  }
}
