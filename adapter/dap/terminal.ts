import { basename } from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../base/errors';
import { log } from '../base/protocol-log';
import type { Configuration } from '../session/configuration';
import type { RunInTerminal, Terminal } from '../targets/terminal/terminal';
import type { Client } from './client';

const ANSWER_TIME_MS = 30_000;

/** Nothing when the program is to print in the Debug Console. */
export async function openTerminal(
  { connection, features, reporter }: Client,
  configuration: Configuration,
): Promise<Terminal | undefined> {
  const { machine, program, cwd = '' } = configuration;
  // A board's UART is of little use without input.
  const usual = machine && features.supportsRunInTerminalRequest ? 'integratedTerminal' : 'internalConsole';
  const console = configuration.console ?? usual;
  if (console === 'internalConsole') return undefined;
  if (!features.supportsRunInTerminalRequest) {
    reporter.warn('This editor offers no terminal, so the program prints here and has no input.');
    return undefined;
  }
  const run: RunInTerminal = (args, env) =>
    new Promise((resolve, reject) => {
      const request: DebugProtocol.RunInTerminalRequestArguments = {
        kind: console === 'externalTerminal' ? 'external' : 'integrated',
        title: basename(program ?? 'Corescope'),
        cwd,
        args: [...args],
        env,
      };
      log('to editor', { command: 'runInTerminal', arguments: request });
      connection.sendRequest('runInTerminal', request, ANSWER_TIME_MS, ({ success, message }) => {
        if (success) resolve();
        else reject(new UserError(`The editor did not open a terminal: ${message ?? 'it gave no reason'}`));
      });
    });
  return (await import('../targets/terminal/terminal')).Terminal.open(run);
}
