// The errors of evaluation, in any syntax.
import { UserError } from '../../base/errors';
import { closestWord } from '../../base/spelling';
import { UnknownError } from '../../base/unknown';
import type { Context } from '../context';
import { problemText } from '../display/summary';
import { Corrupt } from '../formatters/contents';
import { dollarNames } from '../registers';
import { IncompleteType } from '../types/completion';
import { findType, nearbyNames } from './names';
import { ExpressionError, type Span } from './syntax';

/** Ties a failure to the innermost part of the text that caused it. `subject` is what could not be read. */
export function located(error: unknown, text: string, span: Span, subject = span): unknown {
  // Other kinds of UserError, such as a lost target, mean something to the caller.
  const isPlain = error instanceof UserError && (error.constructor === UserError || error instanceof IncompleteType);
  if (isPlain) return new ExpressionError(error.message, text, span);
  if (!(error instanceof UnknownError || error instanceof Corrupt)) return error;
  return new ExpressionError(`${text.slice(subject.start, subject.end)} is ${problemText(error)}.`, text, subject);
}

export function unknownName(name: string, context: Context): never {
  if (findType(name, context)) throw new UserError(`${name} is a type, not a value.`);
  const isRegister = dollarNames(context).includes(name);
  const guess = isRegister ? `$${name}` : closestWord(name, nearbyNames(context));
  throw new UserError(`Nothing is named "${name}" here.${guess ? ` Did you mean "${guess}"?` : ''}`);
}
