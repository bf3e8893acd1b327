import type { Context } from './context';
import { problemText, summarise } from './display/summary';
import { Expression } from './expression/expression';

/** `{{`, `}}`, or an expression in braces, where a brace in quotes does not count. */
const SPECIAL = /(\{\{|\}\}|\{(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^{}"'])+\})/;

/** The message of a logpoint: text with `{expressions}` in it. */
export class LogMessage {
  private readonly segments: (string | Expression)[];

  /** Throws an `ExpressionError` for bad syntax. */
  constructor(text: string) {
    this.segments = text.split(SPECIAL).map((segment, index) => {
      if (index % 2 === 0) return segment;
      return segment === '{{' || segment === '}}' ? segment[0] : new Expression(segment.slice(1, -1));
    });
  }

  /** An expression that fails costs only its own place in the message. */
  async render(context: Context): Promise<string> {
    let message = '';
    for (const segment of this.segments) {
      if (typeof segment === 'string') message += segment;
      else
        message += await segment.evaluate(context).then(({ value, format }) => summarise(value, format), problemText);
    }
    return message;
  }
}
