import { AdapterState } from './adapter-state';
import { Client } from './client';
import { Connection } from './connection';
import { explain } from './failures';
import { arrayRequests } from './requests/arrays';
import { boardRequests } from './requests/board';
import { breakpointRequests } from './requests/breakpoints';
import { executionRequests } from './requests/execution';
import { closeTarget, lifecycleRequests } from './requests/lifecycle';
import { memoryRequests } from './requests/memory';
import { peripheralRequests } from './requests/peripherals';
import { stackRequests } from './requests/stacks';
import { targetRequests } from './requests/target';
import { variableRequests } from './requests/variables';

/** Serves one debug session on standard input and output, and then ends the process. */
export function serveDap(): void {
  const connection = new Connection();
  const state = new AdapterState(new Client(connection));
  const end = () => {
    try {
      closeTarget(state);
    } finally {
      process.exit(0);
    }
  };
  connection.on('close', end);
  // A message that is not JSON has no number to answer to.
  connection.on('error', ({ body }: { body?: string }) => state.client.reporter.warn(String(body)));
  connection.on('failure', (error) => state.open?.control?.noteFailure(error));
  // A blocking read would keep these from being heard. Until then there is nothing to clean up.
  connection.input.once('listening', () => {
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, end);
  });
  process.on('uncaughtException', (error) => state.client.reporter.print(`${explain(error)}\n`, 'important'));

  connection.serve({
    ...lifecycleRequests(state),
    ...targetRequests(state),
    ...stackRequests(state),
    ...variableRequests(state),
    ...arrayRequests(state),
    ...memoryRequests(state),
    ...peripheralRequests(state),
    ...boardRequests(state),
    ...breakpointRequests(state),
    ...executionRequests(state),
  });
}
