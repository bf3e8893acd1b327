// Which command a line names, and whether it is a command at all: `p` and `x` are also common names for variables.
import type { Context } from '../values/context';
import { nearbyNames } from '../values/expression/names';
import type { Command } from './command';

/** What cpptools and lldb-dap put before a command. */
export const COMMAND_PREFIX = /^\s*(?:-exec\s+|`\s*)/;

const WORDS = /^\s*[a-z][a-z-]*(?:\s+[a-z][a-z-]*){0,3}/;
/** After a space: something that begins an operand and cannot go on with an expression, as in `p *p` and `p -x`. */
const OPERAND = /^\s+(?:(?!as\s)[\w$'"({~]|!(?!=)|::|\+\+\w|--|[-*&][^\s=>&\d]|\*0x|-[a-z]\s)/;

export interface CommandLine {
  readonly command: Command;
  /** As it was typed. */
  readonly name: string;
  readonly modifier: string;
  /** With the space before it. */
  readonly rest: string;
}

/** The start of `line` that spells `name`, if any. */
function spelling(name: string, line: string): string | undefined {
  const words = name.split(' ');
  if (words.length === 1) return line.startsWith(name) && !/[\w$]/.test(line[name.length] ?? '') ? name : undefined;
  const typed = WORDS.exec(line)?.[0].match(/\s*\S+/g) ?? [];
  const start = typed.slice(0, words.length).join('');
  const fits = words.every((word, index) => index < typed.length && word.startsWith(typed[index].trim()));
  return fits && /^(\s|\/|$)/.test(line.slice(start.length)) ? start : undefined;
}

/** The command with the longest name that `text` starts with. */
export function findCommand(text: string, commands: readonly Command[]): CommandLine | undefined {
  const line = text.trimStart();
  let best: { command: Command; name: string } | undefined;
  for (const command of commands) {
    for (const name of command.names.flatMap((known) => spelling(known, line) ?? [])) {
      if (name.length > (best?.name.length ?? 0)) best = { command, name };
    }
  }
  if (!best) return undefined;
  const after = line.slice(best.name.length);
  const slash = best.command.usage.startsWith('[/') ? /^\s*\/(-?\w+)/.exec(after) : null;
  return { ...best, modifier: slash?.[1] ?? '', rest: after.slice(slash?.[0].length ?? 0) };
}

/** Builds no index of names, which would make the first `bt` of a large program wait for seconds. */
export function isVariable(name: string, context: Context): boolean {
  const { frame, debuggee } = context;
  if (nearbyNames(context).includes(name)) return true;
  const unit = frame?.scope.die?.declaration.unit;
  if (unit && [...debuggee.modules.names.findInUnit('variable', name, unit)].length > 0) return true;
  return debuggee.modules.program?.symbols.named(name).some(({ kind }) => kind === 'object') ?? false;
}

/** `either`: an expression, unless its first word turns out to name nothing. */
export function readingOf(line: CommandLine, context: Context): 'command' | 'expression' | 'either' {
  const { command, name, modifier, rest } = line;
  if (/\s/.test(name) || OPERAND.test(rest)) return 'command';
  // `p -1` is like `p -x`, but nobody examines memory at -1.
  if (/^\s+-\d/.test(rest) && (name !== 'x' || modifier)) return 'command';
  if (/^\d+[a-z]*[^\dul]/.test(modifier)) return 'command';
  if (isVariable(name, context)) return 'expression';
  const standsAlone = rest.trim() === '' && /^(\[|$)/.test(command.usage.replace(/^\[\/\S+ /, ''));
  return modifier || standsAlone ? 'command' : 'either';
}
