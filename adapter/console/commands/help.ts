import { UserError } from '../../base/errors';
import type { Command, Invocation } from '../command';
import { findCommand } from '../command-line';
import { columns } from '../layout';

function list(commands: readonly Command[], { print }: Invocation): void {
  columns(commands.map(({ names, summary }) => [names[0], summary])).forEach((line) => print(line));
}

function explain({ names, usage, summary, details = [] }: Command, { print }: Invocation): void {
  print(`${names[0]} ${usage}`.trimEnd());
  for (const line of [`${summary}.`, ...details]) print(`  ${line}`);
  if (names.length > 1) print(`  Also: ${names.slice(1).join(', ')}`);
}

export function helpOn(commands: () => readonly Command[]): Command {
  return {
    names: ['help'],
    usage: '[COMMAND]',
    summary: 'List the commands, or explain one',
    completes: 'commands',
    run(invocation) {
      const { operands, print } = invocation;
      if (!operands) {
        list(commands(), invocation);
        print('');
        return print('Anything else is an expression. "help COMMAND" gives its operands and its other spellings.');
      }
      const named = findCommand(operands, commands())?.command;
      if (named) return explain(named, invocation);
      const group = commands().filter(({ names }) => names.some((name) => name.startsWith(`${operands} `)));
      if (group.length === 0) throw new UserError(`There is no command "${operands}". "help" lists them.`);
      list(group, invocation);
    },
  };
}
