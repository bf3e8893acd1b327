import { UserError } from '../../base/errors';
import type { Context } from '../../values/context';
import { Evaluator } from '../../values/expression/evaluator';
import { isTypeName } from '../../values/expression/names';
import { parse } from '../../values/expression/parser';
import { ExpressionError } from '../../values/expression/syntax';
import { rulesIn } from '../../values/languages';
import { typeName } from '../../values/types/spelling';
import type { Type } from '../../values/types/type';
import type { Command } from '../command';
import { TypeDefinition, unaliased } from '../type-definition';

const OPENING = 'sizeof(';

/** Like the operand of `sizeof`, the text is a type, or an expression that is not evaluated. */
async function typeIn(text: string, context: Context): Promise<{ type: Type; isNamed: boolean }> {
  const source = `${OPENING}${text})`;
  try {
    const { syntax } = parse(source, (name) => isTypeName(name, context));
    if (syntax.kind !== 'sizeof' || syntax.end < source.length) throw new UserError('The brackets do not match.');
    return { type: await new Evaluator(source, context).type(syntax.type), isNamed: syntax.type.kind === 'named' };
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    const inText = (offset: number) => Math.min(Math.max(offset - OPENING.length, 0), text.length);
    throw new ExpressionError(error.problem, text, { start: inText(error.span.start), end: inText(error.span.end) });
  }
}

const guessMark = ({ guessed }: Type) => (guessed ? ' <type guessed>' : '');

export const whatis: Command = {
  names: ['whatis'],
  usage: 'EXPRESSION-OR-TYPE',
  summary: 'Name the type of an expression, or what a typedef stands for',
  completes: 'expressions',
  async run({ operands, context, print }) {
    const own = await rulesIn(context).describeType?.(operands, context, 'name');
    if (own) return print(`type = ${own[0]}`);
    const { type, isNamed } = await typeIn(operands, context);
    print(`type = ${typeName(isNamed ? unaliased(type) : type)}${guessMark(type)}`);
  },
};

export const ptype: Command = {
  names: ['ptype', 'type lookup'],
  usage: '[/o] EXPRESSION-OR-TYPE',
  summary: 'Show the definition of a type; with /o, its offsets and holes',
  completes: 'expressions',
  async run({ operands, modifier, context, print }) {
    if (modifier && modifier !== 'o') throw new UserError('The only modifier of ptype is /o.');
    const own = await rulesIn(context).describeType?.(operands, context, modifier ? 'offsets' : 'definition');
    if (own) return own.forEach((line, index) => print(index === 0 ? `type = ${line}` : line));
    const { type } = await typeIn(operands, context);
    for (const line of new TypeDefinition(context, modifier === 'o').write(type).lines) print(line + guessMark(type));
  },
};
