// Runs what the user types: a command, or else an expression.
import { UserError } from '../base/errors';
import { closestWord } from '../base/spelling';
import { printable } from '../base/text';
import { evaluate, ExpressionError } from '../values/evaluate';
import type { Variable } from '../values/variable';
import type { ConsoleHost, ConsoleState } from './command';
import { COMMAND_PREFIX, type CommandLine, findCommand, readingOf } from './command-line';
import { commands } from './commands';

/** `thread apply` can be given itself. */
const MAX_NESTING = 4;

const RUN_CONTROL = /^(b|break|tbreak|breakpoint|watch|c|continue|n|next|s|step|si|stepi|ni|nexti|finish|r|run)$/;

export class CommandConsole {
  private nesting = 0;

  constructor(
    private readonly host: ConsoleHost,
    private readonly state: ConsoleState,
    private readonly write: (line: string) => void,
  ) {}

  /** The value of an expression. A command's text goes to `write`. */
  async run(text: string): Promise<Variable | undefined> {
    try {
      return await this.interpret(text);
    } catch (error) {
      throw error instanceof ExpressionError ? new UserError(error.underlined) : error;
    }
  }

  async runAndPrint(text: string): Promise<void> {
    const value = await this.run(text);
    if (value) this.write(printable(value.text({ long: true })));
  }

  private async interpret(text: string): Promise<Variable | undefined> {
    const bare = text.replace(COMMAND_PREFIX, '').trim();
    const line = findCommand(bare, commands);
    if (COMMAND_PREFIX.test(text)) {
      if (line) return this.invoke(line);
      throw new UserError(adviceOn(bare) ?? `There is no command "${bare}". "help" lists them.`);
    }
    const context = this.host.contextOf(this.state.selected);
    const reading = line ? readingOf(line, context) : 'expression';
    if (line && reading === 'command') return this.invoke(line);
    try {
      return await evaluate(text, context);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      const word = /^\s*([a-z]+)(?=$|\/|\s+[\w$*&-])/.exec(text)?.[1];
      const cause = text.slice(error.span.start, error.span.end);
      if (line && reading === 'either' && cause === line.name && !/^[.[]|^->|^\s*=/.test(line.rest))
        return this.invoke(line);
      const looksLikeCommand = word !== undefined && (cause === word || /^\S+\s+[\w$]/.test(bare));
      const advice = looksLikeCommand && !line ? adviceOn(bare) : undefined;
      throw advice ? new UserError(`${error.underlined}\n${advice}`) : error;
    }
  }

  private async invoke({ command, modifier, rest }: CommandLine): Promise<Variable | undefined> {
    if (this.nesting === MAX_NESTING) throw new UserError(`Commands may be nested ${MAX_NESTING} deep.`);
    const { host, state } = this;
    const operands = rest.trim();
    if (operands && !command.usage) throw new UserError(`"${command.names[0]}" takes nothing after it.`);
    if (!operands && /^[^[]/.test(command.usage.replace(/^\[\/\S+ /, '')))
      throw new UserError(`Usage: ${command.names[0]} ${command.usage}`);
    let value: Variable | undefined;
    this.nesting++;
    try {
      await command.run({
        ...{ host, state, modifier, operands, session: host.session, context: host.contextOf(state.selected) },
        print: (line) => this.write(printable(line)),
        answer: (given) => {
          value = given;
        },
        run: (line) => this.runAndPrint(line),
      });
      return value;
    } finally {
      this.nesting--;
    }
  }
}

/** For a line that was probably meant as a command. */
function adviceOn(line: string): string | undefined {
  const [word] = line.split(/[\s/]/, 1);
  if (RUN_CONTROL.test(word)) return "The console does not run the program: use the editor's breakpoints and toolbar.";
  const names = commands.flatMap((command) => command.names);
  const group = word === 'i' ? 'info' : word;
  const members = names.filter((name) => name.startsWith(`${group} `)).map((name) => name.slice(group.length + 1));
  if (members.length > 0) return `After "${group}" comes one of: ${members.join(', ')}.`;
  const meant = word.length > 3 && closestWord(word, new Set(names.map((name) => name.split(' ')[0])));
  return meant ? `Did you mean the command "${meant}"?` : undefined;
}
