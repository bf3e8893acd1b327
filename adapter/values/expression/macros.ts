// Which macros an expression may use: those that were defined at the frame's line.
import { UserError } from '../../base/errors';
import { macrosOf } from '../../dwarf/macros';
import type { Context } from '../context';
import { parse } from './parser';
import { ExpressionError } from './syntax';

/** What expressions know by themselves. The libraries' macros for these need a compiler, or a call. */
const OWN_WORDS = new Set(['NULL', 'true', 'false', 'bool', 'errno', 'offsetof', 'alignof']);
/** Such as `,x` and `,10`. */
const FORMAT_SUFFIX = /(,\s*\w+\s*)+$/;

/** Whether bad syntax lies only in what may be a macro's arguments, as in `container_of(p, struct node, link)`. */
export function mayCallMacro(text: string): boolean {
  let [outside, depth] = ['', 0];
  for (const [token] of text.matchAll(/"(?:\\.|[^"\\])*"|'\\?.'|\w+\s*\(?|[^]/g)) {
    const wasInside = depth > 0;
    const opens = token.endsWith('(') && (wasInside || token !== '(');
    depth += Number(opens) - Number(wasInside && token === ')');
    if (!wasInside || depth === 0) outside += token;
  }
  try {
    parse(outside, () => false);
    return outside !== text;
  } catch (error) {
    if (error instanceof ExpressionError) return false;
    throw error;
  }
}

function expanded(text: string, { frame }: Context): string | undefined {
  // With link-time optimisation, the unit of the source is not that of the code.
  const unit = frame?.scope.die?.declaration.unit;
  const macros = (unit && macrosOf(unit)) ?? (frame?.subprogram && macrosOf(frame.subprogram.unit));
  if (!frame || !macros) return undefined;
  const { position } = frame;
  const scope = macros.at(position);
  const definitionOf = (name: string) => {
    if (name === '__LINE__' && position) return ` ${position.line}`;
    if (name === '__extension__') return '';
    return OWN_WORDS.has(name) ? undefined : scope(name);
  };
  const suffix = FORMAT_SUFFIX.exec(text)?.[0] ?? '';
  const { expandMacros } = require('./preprocessor') as typeof import('./preprocessor');
  try {
    const result = expandMacros(text.slice(0, text.length - suffix.length), definitionOf);
    if (result === '') throw new UserError(`The macro ${text.trim()} is defined as nothing.`);
    return result && result + suffix;
  } catch (error) {
    throw error instanceof UserError ? new ExpressionError(error.message, text, { start: 0, end: text.length }) : error;
  }
}

/**
 * Evaluates the text with its macros replaced. Where that fails, and trying again changes nothing in the target, it is
 * taken as written: `action.__sigaction_handler.sa_handler` names a member that a macro hides.
 */
export async function withMacros<T>(
  text: string,
  context: Context,
  evaluate: (text: string) => Promise<T>,
): Promise<T> {
  const replaced = expanded(text, context);
  if (replaced === undefined) return evaluate(text);
  try {
    return await evaluate(replaced);
  } catch (error) {
    const mayHaveActed = context.debuggee.memory.write && /[^=!<>]=[^=]|<<=|>>=|\+\+|--|\w\s*\(/.test(replaced);
    if (!(error instanceof ExpressionError) || mayHaveActed) throw error;
    return evaluate(text).catch((second: unknown) => {
      throw second instanceof ExpressionError ? error : second;
    });
  }
}
