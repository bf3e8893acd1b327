import type { Context } from '../context';
import { Path } from '../display/path';
import { canNameClassOf, derivedObject } from '../dynamic-type';
import { LANGUAGES, rulesIn } from '../languages';
import type { Evaluated } from '../languages/language';
import { className } from '../types/completion';
import type { Value } from '../value';
import { Evaluator } from './evaluator';
import { mayCallMacro, withMacros } from './macros';
import { isTypeName } from './names';
import { parse, type Parsed } from './parser';
import type { Syntax } from './syntax';
import { assign } from './assignment';

const TIGHT_KINDS: readonly Syntax['kind'][] = ['name', 'dollar', 'member', 'index', 'call', 'string'];

/** An expression that is parsed once and may be evaluated many times, in any frame. */
export class Expression {
  /** Absent when the meaning depends on which names are types, as in `(name) - 1`. */
  private readonly parsed?: Parsed;

  /** Throws an `ExpressionError` for bad syntax. */
  constructor(readonly text: string) {
    const asked: string[] = [];
    try {
      const parsed = parse(text, (name) => asked.push(name) < 0);
      if (asked.length === 0) this.parsed = parsed;
    } catch (error) {
      if (asked.length === 0 && !mayCallMacro(text) && !LANGUAGES.some(({ parses }) => parses?.(text))) throw error;
    }
  }

  async evaluate(context: Context): Promise<Evaluated> {
    const own = await rulesIn(context).evaluate?.(this.text, context);
    return own ?? withMacros(this.text, context, (text) => this.respelled(text).evaluateAsWritten(context));
  }

  private respelled(text: string): Expression {
    return text === this.text ? this : new Expression(text);
  }

  private async evaluateAsWritten(context: Context): ReturnType<Expression['evaluate']> {
    const { syntax, format, count } = this.parsedFor(context);
    const source = (part: Syntax) => this.text.slice(part.start, part.end);
    const path = new Path(source(syntax), TIGHT_KINDS.includes(syntax.kind));
    const evaluator = new Evaluator(this.text, context);
    if (!count) {
      const value = await evaluator.value(syntax);
      const isPointee = syntax.kind === 'index' || (syntax.kind === 'unary' && syntax.operator === '*');
      // `*p` is of the class that `p` is shown to point to.
      const whole = isPointee && !format.raw && derivedObject(value, context.readOnly ? 'nearby' : 'everywhere');
      if (!whole) return { value, format, path };
      return { value: whole, format, path: canNameClassOf(whole) ? path.derived(className(whole.type), false) : path };
    }
    const first: Syntax = { kind: 'unary', operator: '*', operand: syntax, start: syntax.start, end: syntax.end };
    const array: Syntax = {
      kind: 'binary',
      operator: '@',
      left: first,
      right: count,
      start: syntax.start,
      end: count.end,
    };
    return {
      value: await evaluator.value(array),
      format,
      path: new Path(`${path.target().text}@${source(count)}`, false),
    };
  }

  /** Whether it is true as the condition of an `if` would be. */
  async holds(context: Context): Promise<boolean> {
    const rules = rulesIn(context);
    const own = await rules.evaluate?.(this.text, context);
    if (own && rules.isTrue) return rules.isTrue(own.value);
    return withMacros(this.text, context, (text) =>
      new Evaluator(text, context).truth(this.respelled(text).parsedFor(context).syntax),
    );
  }

  private parsedFor(context: Context): Parsed {
    const { precedence } = rulesIn(context);
    if (this.parsed && !precedence) return this.parsed;
    return parse(this.text, (name) => isTypeName(name, context), precedence);
  }
}

/** Evaluates `text`, and stores the result in `target`. */
export async function assignText(target: Value, text: string, context: Context): Promise<void> {
  const { value } = await new Expression(text).evaluate(context);
  const rules = rulesIn(context);
  if (rules.assign) rules.assign(target, value, context);
  else assign(target, value, context);
}
