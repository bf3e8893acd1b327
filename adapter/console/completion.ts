import { type Completion, completions } from '../values/completions';
import type { Context } from '../values/context';
import { dollarNames } from '../values/registers';
import { COMMAND_PREFIX, findCommand, readingOf } from './command-line';
import { commands } from './commands';

export interface LineCompletion extends Pick<Completion, 'label' | 'length'> {
  readonly kind: Completion['kind'] | 'keyword';
  readonly detail?: string;
}

function startingWith(line: string, labels: readonly string[], kind: LineCompletion['kind']): LineCompletion[] {
  const word = line.split(/\s/).at(-1) ?? '';
  return labels.filter((label) => label.startsWith(word)).map((label) => ({ label, kind, length: word.length }));
}

/** The next word of each command whose name `line` begins. */
function commandWords(line: string): LineCompletion[] {
  const typed = line.trimStart().split(/\s+/);
  const last = typed.length - 1;
  const found = new Map<string, LineCompletion>();
  for (const { names, summary } of commands) {
    for (const words of names.map((name) => name.split(' '))) {
      const label = words[last];
      if (!typed.every((word, index) => words.at(index)?.startsWith(word)) || found.has(label)) continue;
      const detail = words.length === typed.length ? summary : undefined;
      found.set(label, { label, kind: 'keyword', length: typed[last].length, detail });
    }
  }
  return [...found.values()];
}

/** What could finish the word that `text` ends with: a command, or a name in an expression. */
export async function completeLine(text: string, context: Context): Promise<LineCompletion[]> {
  const bare = text.replace(COMMAND_PREFIX, '').replace(/^\s*thread apply (all|[\d\s-]+)\s+/, '');
  const words = commandWords(bare);
  const line = findCommand(bare, commands);
  if (!line || !/^\s/.test(line.rest)) {
    const isAfterCommandWord = words.length > 0 && (bare !== text || /\S\s/.test(bare));
    return isAfterCommandWord ? words : [...(await completions(text, context)), ...words];
  }
  if (line.rest.trim() && readingOf(line, context) !== 'command') return completions(text, context);
  switch (line.command.completes) {
    case 'expressions':
      return [...(await completions(line.rest, context)), ...words];
    case 'commands':
      return commandWords(line.rest);
    case 'registers':
      if (/\$\w*$/.test(line.rest)) return completions(line.rest, context);
      return startingWith(line.rest, dollarNames({ ...context, extraValues: undefined }), 'variable');
    case 'modules':
      return startingWith(
        line.rest,
        context.debuggee.modules.all.map(({ name }) => name),
        'module',
      );
    default:
      return words;
  }
}
