import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import { isatty } from 'node:tty';
import { parseArgs } from 'node:util';
import { Cancelled, messageOf, UserError } from '../base/errors';
import { printable } from '../base/text';
import { decodeTextFile, linesOf } from '../binary/text-file';
import type { ConsoleHost, ConsoleState } from '../console/command';
import { isVariable } from '../console/command-line';
import { completeLine } from '../console/completion';
import { CommandConsole } from '../console/console';
import { withSiginfo } from '../console/siginfo';
import type { Session } from '../session/session';
import type { Dump } from '../targets/target';
import { configurationOf, DUMP_OPTIONS, DUMP_USAGE, UsageError, withDump, withUsageHint } from './dump-options';
import { TerminalReporter } from './terminal-reporter';

const usage = () => `Usage: corescope run CORE [-e COMMAND]... [options]

Runs the Debug Console's commands and expressions on a core. With neither -e nor -x, it reads them from standard
input, at a prompt if that is a terminal. The command "help" lists the others. The exit status is 1 if any failed.

  -e, --execute COMMAND        A command or an expression *
  -x, --script FILE            A file with one on each line *
${DUMP_USAGE}`;

const QUIT = /^\s*(quit|exit|q)\s*$/;

function scriptLines(path: string | 0): string[] {
  try {
    return linesOf(decodeTextFile(readFileSync(path)));
  } catch (error) {
    throw new UserError(`Cannot read the commands in ${path || 'standard input'}: ${messageOf(error)}`);
  }
}

class Terminal {
  private readonly host: ConsoleHost;
  private readonly state: ConsoleState;
  private readonly console: CommandConsole;

  constructor(
    session: Session<Dump>,
    private readonly reporter: TerminalReporter,
  ) {
    const { target, stacks } = session;
    this.host = {
      session,
      contextOf: ({ threadId, level }) =>
        withSiginfo({ debuggee: target, threadId, frame: stacks.of(threadId).frame(level) }, target.signal),
    };
    this.state = { selected: { threadId: target.faultingThread.id, level: 0 } };
    this.console = new CommandConsole(this.host, this.state, (line) => {
      reporter.clearProgress();
      process.stdout.write(`${line}\n`);
    });
  }

  /** Whether it succeeded. */
  async run(line: string): Promise<boolean> {
    if (/^\s*(#|$)/.test(line)) return true;
    this.reporter.isCancelled = false;
    try {
      await this.console.runAndPrint(line);
      return true;
    } catch (error) {
      if (!(error instanceof UserError || error instanceof Cancelled)) throw error;
      const message = error instanceof Cancelled ? 'Cancelled.' : error.message;
      process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
      return false;
    }
  }

  async runAll(lines: readonly string[]): Promise<void> {
    for (const line of lines) {
      if (this.quits(line)) return;
      if (!(await this.run(line))) process.exitCode = 1;
    }
  }

  async prompt(): Promise<void> {
    const { stdin: input, stdout: output } = process;
    const editor = createInterface({ input, output, prompt: '(corescope) ', completer: (line) => this.complete(line) });
    let isBusy = false;
    let isOpen = true;
    editor.on('close', () => (isOpen = false));
    editor.on('SIGINT', () => {
      this.reporter.isCancelled = isBusy;
      if (isBusy) return;
      editor.write(null, { ctrl: true, name: 'e' });
      editor.write(null, { ctrl: true, name: 'u' });
    });
    const lines = editor[Symbol.asyncIterator]();
    output.write('"help" lists the commands, and "quit" or Ctrl+D ends.\n');
    await this.run('-exec frame');
    editor.prompt();
    for await (const line of lines) {
      if (this.quits(line)) break;
      isBusy = true;
      await this.run(line);
      isBusy = false;
      if (isOpen) editor.prompt();
    }
    editor.close();
  }

  /** `q` is also a common name for a variable. */
  private quits(line: string): boolean {
    return QUIT.test(line) && !isVariable(line.trim(), this.host.contextOf(this.state.selected));
  }

  private async complete(line: string): Promise<[string[], string]> {
    const items = await completeLine(line, this.host.contextOf(this.state.selected));
    const length = items.at(0)?.length ?? 0;
    const labels = items.filter((item) => item.length === length).map(({ label }) => printable(label));
    return [[...new Set(labels)], line.slice(line.length - length)];
  }
}

/** `corescope run`. `args` are the words after `run`. */
export function runCommands(args: string[]): Promise<void> {
  return withUsageHint('run', async () => {
    const options = {
      ...DUMP_OPTIONS,
      execute: { type: 'string', short: 'e', multiple: true },
      script: { type: 'string', short: 'x', multiple: true },
    } as const;
    // Node refuses a value that looks like an option, as `-exec bt` and `-x + 1` do, unless it is attached.
    const attached = args.flatMap((word, index) => {
      if (args[index - 1] === '-e') return `--execute=${word}`;
      return word === '-e' && index + 1 < args.length ? [] : word;
    });
    const parsed = parseArgs({ args: attached, options, allowPositionals: true, tokens: true });
    if (parsed.values.help) return void process.stdout.write(usage());
    if (parsed.positionals.length > 1) throw new UsageError('Name one core, and give its executable with --program');
    const given = parsed.tokens.flatMap((token) => {
      if (token.kind !== 'option' || token.value === undefined) return [];
      if (token.name === 'script') return scriptLines(token.value);
      return token.name === 'execute' ? linesOf(token.value) : [];
    });
    // A reader such as `head` has had enough.
    process.stdout.on('error', () => process.exit());
    const reporter = new TerminalReporter();
    await withDump(await configurationOf(parsed, reporter), reporter, (session) => {
      const terminal = new Terminal(session, reporter);
      if (parsed.values.execute || parsed.values.script) return terminal.runAll(given);
      return isatty(0) ? terminal.prompt() : terminal.runAll(scriptLines(0));
    });
  });
}
