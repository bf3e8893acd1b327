import { UserError } from '../../base/errors';
import { evaluate } from '../../values/evaluate';
import { interpretationOf } from '../../values/languages/interpreted';
import type { Variable } from '../../values/variable';
import type { Command, Invocation } from '../command';
import { frameVariables } from '../frame-text';
import { formatLetter, takeOptions, withFrame } from '../operands';
import { suffixOf } from './print';

function variablesOf({ context }: Invocation) {
  const framed = withFrame(context);
  if (!framed.frame.scope.die && !interpretationOf(framed.frame))
    throw new UserError('This frame has no debug information, so its variables are not known.');
  return frameVariables(framed);
}

function list(rows: readonly Variable[], none: string, { print }: Invocation): void {
  for (const row of rows) print(`${row.name} = ${row.text({ long: true })}`);
  if (rows.length === 0) print(none);
}

export const infoLocals: Command = {
  names: ['info locals'],
  usage: '',
  summary: "Show the frame's variables",
  run: (invocation) => list(variablesOf(invocation).locals, 'No locals.', invocation),
};

export const infoArgs: Command = {
  names: ['info args'],
  usage: '',
  summary: "Show the frame's arguments",
  run: (invocation) => list(variablesOf(invocation).args, 'No arguments.', invocation),
};

export const frameVariable: Command = {
  names: ['frame variable', 'v', 'var', 'target variable'],
  usage: '[-f FORMAT] [NAME...]',
  summary: "LLDB's info args and info locals, with types",
  completes: 'expressions',
  async run(invocation) {
    const { operands, context, print } = invocation;
    const { options, words } = takeOptions(operands, { format: 'f:', 'no-args': 'a', 'no-locals': 'l' });
    const suffix = options.format ? suffixOf(formatLetter(options.format)) : '';
    const show = (name: string, row: Variable) =>
      print(`(${row.typeName ?? '?'}) ${name} = ${row.text({ long: true })}`);
    for (const word of words) show(word, await evaluate(word + suffix, context));
    if (words.length > 0) return;
    const { args, locals } = variablesOf(invocation);
    for (const row of [...('no-args' in options ? [] : args), ...('no-locals' in options ? [] : locals)])
      show(row.name, suffix && row.evaluateName ? await evaluate(row.evaluateName + suffix, context) : row);
  },
};
