// Macro replacement (C17, 6.10.3, and `__VA_OPT__` from C23).
import { UserError } from '../../base/errors';
import { counted } from '../../base/text';

/** Tokens that one expansion may handle, and characters that it may make by `#` and `##`. */
const MAX_MACRO_STEPS = 100_000;
const MAX_ARGUMENT_NESTING = 100;

const TOKEN =
  /(\s*)((?:u8|[LuU])?(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|\.?\d(?:[eEpP][-+]|[\w.])*|[\w$\u00a1-\uffff]+|##|\.\.\.|->|::|\+\+|--|&&|\|\||<<=?|[-+*/%&|^<>=!]=?|\S)/gsy;

interface Token {
  readonly text: string;
  readonly isSpaced: boolean;
  /** The macros that it came from, which are not replaced in it again. */
  readonly hidden: readonly string[];
}

/** Stands for an empty argument beside `##`. */
const PLACEHOLDER: Token = { text: '', isSpaced: false, hidden: [] };

function tokensOf(text: string): Token[] {
  return [...text.matchAll(TOKEN)].map(([, space, token]) => ({ text: token, isSpaced: space !== '', hidden: [] }));
}

function spelled(tokens: readonly Token[]): string {
  return tokens.map(({ text, isSpaced }, index) => (isSpaced && index > 0 ? ` ${text}` : text)).join('');
}

/** The index of the `)` that closes the `(` at `open`, or the length. */
function closing(tokens: readonly Token[], open: number): number {
  let [at, depth] = [open, 0];
  for (; at < tokens.length; at++) {
    depth += Number(tokens[at].text === '(') - Number(tokens[at].text === ')');
    if (depth === 0) break;
  }
  return at;
}

function inPlaceOf({ isSpaced }: Token, tokens: readonly Token[]): Token[] {
  return tokens.map((token, index) => (index === 0 ? { ...token, isSpaced } : token));
}

type Arguments = ReadonlyMap<string, readonly Token[]>;

class Expansion {
  hasReplaced = false;
  private left = MAX_MACRO_STEPS;

  constructor(private readonly definitionOf: (name: string) => string | undefined) {}

  of(tokens: readonly Token[], depth = 0): Token[] {
    if (depth > MAX_ARGUMENT_NESTING) throw new UserError('Its macros are nested too deeply.');
    // The next token is the last, so that a replacement is put back cheaply.
    const pending = tokens.toReversed();
    const result: Token[] = [];
    for (let token = pending.pop(); token; token = pending.pop()) {
      this.spend(1);
      const replacement = this.replacement(token, pending, depth);
      if (!replacement) result.push(token);
      for (const part of replacement?.toReversed() ?? []) pending.push(part);
    }
    return result;
  }

  private spend(steps: number): void {
    this.left -= steps;
    if (this.left < 0) throw new UserError(`Its macros take more than ${MAX_MACRO_STEPS} steps to expand.`);
  }

  private replacement(name: Token, pending: Token[], depth: number): Token[] | undefined {
    const definition = name.hidden.includes(name.text) ? undefined : this.definitionOf(name.text);
    if (definition === undefined) return undefined;
    const [list = '', parameters] = /^\(([^)]*)\)/.exec(definition) ?? [];
    if (list && pending.at(-1)?.text !== '(') return undefined;
    const call = list ? this.takeArguments(name.text, parameters, pending) : undefined;
    const inherited = call ? name.hidden.filter((macro) => call.close.hidden.includes(macro)) : name.hidden;
    const body = this.substituted(tokensOf(definition.slice(list.length)), call?.args ?? new Map(), depth);
    this.hasReplaced = true;
    return body
      .filter(({ text }) => text !== '')
      .map(({ text, isSpaced, hidden }, index) => ({
        text,
        isSpaced: index === 0 ? name.isSpaced : isSpaced,
        hidden: [...new Set([...hidden, ...inherited, name.text])],
      }));
  }

  private takeArguments(macro: string, list: string, pending: Token[]): { args: Arguments; close: Token } {
    const parameters = list
      .split(',')
      .map((parameter) => parameter.trim())
      .filter(Boolean);
    const isVariadic = list.endsWith('...');
    const given: Token[][] = [[]];
    pending.pop();
    let token = pending.pop();
    for (let depth = 0; token && (token.text !== ')' || depth > 0); token = pending.pop()) {
      this.spend(1);
      depth += Number(token.text === '(') - Number(token.text === ')');
      const isInRest = isVariadic && given.length === parameters.length;
      if (token.text === ',' && depth === 0 && !isInRest) given.push([]);
      else given[given.length - 1].push(token);
    }
    if (!token) throw new UserError(`The arguments of the macro ${macro} are never closed.`);
    if (parameters.length === 0 && given[0].length === 0) given.shift();
    if (isVariadic && given.length === parameters.length - 1) given.push([]);
    if (given.length !== parameters.length)
      throw new UserError(`The macro ${macro} takes ${counted(parameters.length, 'argument')}, not ${given.length}.`);
    const args = new Map(
      parameters.map((name, index) => [name.replace('...', '').trim() || '__VA_ARGS__', given[index]]),
    );
    // GNU C lets the variable arguments have a name.
    if (isVariadic) args.set('__VA_ARGS__', given[given.length - 1]).set('...', given[given.length - 1]);
    return { args, close: token };
  }

  private substituted(body: readonly Token[], args: Arguments, depth: number): Token[] {
    const result: Token[] = [];
    for (let at = 0; at < body.length; at++) {
      const isPasted = body[at].text === '##' && at + 1 < body.length;
      if (isPasted) at++;
      const { tokens, last } = this.operand(body, at, args, isPasted || body[at + 1]?.text === '##', depth);
      this.spend(tokens.length);
      const left = isPasted ? result.pop() : undefined;
      if (!left) result.push(...(tokens.length > 0 ? tokens : [PLACEHOLDER]));
      else if (left.text === ',' && args.get(body[at].text) === args.get('...') && args.has('...')) {
        // In GNU C, `, ## __VA_ARGS__` drops the comma when there are none.
        if (tokens.length > 0) result.push(left, ...tokens);
      } else {
        const [right = PLACEHOLDER, ...rest] = tokens;
        this.spend(left.text.length + right.text.length);
        result.push({ ...left, text: left.text + right.text }, ...rest);
      }
      at = last;
    }
    return result;
  }

  /** What the body's tokens from `at` to `last` become. */
  private operand(body: readonly Token[], at: number, args: Arguments, isAsWritten: boolean, depth: number) {
    const token = body[at];
    const quoted = token.text === '#' ? args.get(body[at + 1]?.text) : undefined;
    if (quoted) {
      const text = `"${spelled(quoted).replace(/["\\]/g, '\\$&')}"`;
      this.spend(text.length);
      return { tokens: [{ ...token, text }], last: at + 1 };
    }
    if (token.text === '__VA_OPT__' && args.has('...')) {
      const last = closing(body, at + 1);
      const hasRest = this.of(args.get('...') ?? [], depth + 1).length > 0;
      return {
        tokens: hasRest ? inPlaceOf(token, this.substituted(body.slice(at + 2, last), args, depth + 1)) : [],
        last,
      };
    }
    const argument = token.text === '...' ? undefined : args.get(token.text);
    if (!argument) return { tokens: [token], last: at };
    const tokens = isAsWritten ? argument : this.of(argument, depth + 1);
    return {
      tokens: inPlaceOf(token, tokens),
      last: at,
    };
  }
}

/** Tokens that were apart stay apart, and adjacent string literals are joined. */
function sourceOf(tokens: readonly Token[]): string {
  let source = '';
  let previous = '';
  for (const { text, isSpaced } of tokens) {
    if (previous.endsWith('"') && text.startsWith('"')) source = source.slice(0, -1) + text.slice(1);
    else source += isSpaced || tokensOf(previous + text)[0].text !== previous ? ` ${text}` : text;
    previous = text;
  }
  return source.trim();
}

/** The text with its macros replaced, or nothing when it has none. `definitionOf` gives what follows a macro's name. */
export function expandMacros(text: string, definitionOf: (name: string) => string | undefined): string | undefined {
  const expansion = new Expansion(definitionOf);
  const tokens = expansion.of(tokensOf(text));
  return expansion.hasReplaced ? sourceOf(tokens) : undefined;
}
