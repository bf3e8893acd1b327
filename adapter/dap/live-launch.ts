// Loaded only for a target that runs, so that opening a core does not pay for it.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { printable } from '../base/text';
import { Breakpoints } from '../control/breakpoints';
import type { Exit } from '../control/halt';
import { type ControlListener, RunControl } from '../control/run-control';
import type { Configuration } from '../session/configuration';
import { openLive } from '../session/open-live';
import { type KeptConnection, type ProgramOutput, TargetLost } from '../targets/live-target';
import type { Client } from './client';
import { explain } from './failures';
import { describeBreakpoint } from './requests/breakpoints';
import { announcePause, describeSignal } from './stops';
import { TargetView } from './target-view';
import { openTerminal } from './terminal';

function announceExit({ connection, reporter }: Client, { exitCode, signal }: Exit): void {
  reporter.print(
    `The program ${signal ? `was ended by ${describeSignal(signal)}` : `exited with code ${exitCode}`}.\n`,
  );
  connection.notify<DebugProtocol.ExitedEvent>('exited', { exitCode });
  connection.notify('terminated');
}

function listenerFor(view: TargetView): ControlListener {
  const { connection, reporter } = view.client;
  const notifyOf = (reason: string, breakpoint: DebugProtocol.Breakpoint) =>
    connection.notify<DebugProtocol.BreakpointEvent>('breakpoint', { reason, breakpoint });
  return {
    halted: (halt) =>
      connection.afterResponse(() =>
        halt.reason === 'exit' ? announceExit(view.client, halt) : announcePause(view, halt),
      ),
    failed(error) {
      reporter.print(`${explain(error)}\n`, 'important');
      if (error instanceof TargetLost) connection.notify('terminated');
    },
    breakpointChanged: (breakpoint) => notifyOf('changed', describeBreakpoint(view, breakpoint)),
    dataBreakpointEnded({ id, watched }) {
      reporter.print(`${printable(watched.name)} is no longer watched, because its frame has ended.\n`);
      notifyOf('removed', { id, verified: false });
    },
    print: (line) => reporter.print(`${line}\n`),
  };
}

/** What a restart takes over from the run before. */
export interface EarlierRun {
  readonly breakpoints: Breakpoints;
  readonly connection?: KeptConnection;
}

export async function launchLive(
  client: Client,
  configuration: Configuration,
  earlier?: EarlierRun,
): Promise<TargetView> {
  const { reporter } = client;
  const terminal = await openTerminal(client, configuration);
  const output: ProgramOutput = (text, stream) => (terminal ? terminal.write(text) : reporter.print(text, stream));
  const session = await openLive(configuration, reporter, output, terminal, earlier).catch((error: unknown) => {
    terminal?.close();
    throw error;
  });
  const view = new TargetView(client, session);
  const control = new RunControl(session, earlier?.breakpoints ?? new Breakpoints(), listenerFor(view));
  view.control = control;
  if (terminal) {
    terminal.onInterrupt = () => control.pause();
    control.onAbandoned = () => terminal.close();
  }
  return view;
}
