import type { DebugProtocol } from '@vscode/debugprotocol';
import { version } from '../../../package.json';
import { UserError } from '../../base/errors';
import { useLog } from '../../base/protocol-log';
import { printable } from '../../base/text';
import type { RunControl } from '../../control/run-control';
import { type Configuration, logFileOf, parseConfiguration } from '../../session/configuration';
import { openDump } from '../../session/open-dump';
import type { KeptConnection } from '../../targets/live-target';
import type { AdapterState } from '../adapter-state';
import { capabilities, targetCapabilities } from '../capabilities';
import type { Client } from '../client';
import type { Handlers } from '../connection';
import { explain } from '../failures';
import type { EarlierRun } from '../live-launch';
import { briefModule } from '../modules';
import { announcePause, announceThreads } from '../stops';
import { TargetView } from '../target-view';

async function openView(client: Client, configuration: Configuration, earlier?: EarlierRun): Promise<TargetView> {
  if (configuration.simulator || configuration.remote) {
    client.connection.input.listen();
    return (await import('../live-launch')).launchLive(client, configuration, earlier);
  }
  const session = await openDump(configuration, client.reporter);
  const { faultingThread, signal } = session.target;
  const view = new TargetView(client, session);
  const description = signal ? undefined : 'The dump records no signal';
  view.pause = { reason: 'exception', threadId: faultingThread.id, signal, description };
  return view;
}

function announceTarget(view: TargetView): void {
  const { connection } = view.client;
  const { target, configuration } = view.anyTime;
  connection.notify<DebugProtocol.CapabilitiesEvent>('capabilities', {
    capabilities: targetCapabilities(view.control),
  });
  connection.notify<DebugProtocol.ProcessEvent>('process', {
    name: printable(target.process.name),
    systemProcessId: target.process.id,
    isLocalProcess: false,
    startMethod: configuration.simulator ? 'launch' : 'attach',
    pointerSize: target.architecture.wordSize * 8,
  });
  for (const module of target.modules.all)
    connection.notify('module', { reason: 'new', module: briefModule(view, module) });
  target.modules.onChange(({ reason, module }) =>
    connection.notify('module', { reason, module: briefModule(view, module) }),
  );
}

/** Shows the stacks and variables anew whenever debuginfod delivers a file. */
function followDownloads(view: TargetView): void {
  const { client, control, anyTime: session } = view;
  session.finder.downloads.onArrival((arrival) => {
    const adopt = () => {
      session.adopt(arrival);
      view.places.clear();
      control?.resolveBreakpoints();
      client.invalidate('stacks', 'variables');
    };
    (control?.whileStopped(adopt) ?? Promise.resolve().then(adopt)).catch((error) =>
      client.reporter.warn(explain(error)),
    );
  });
}

function begin(view: TargetView): void {
  const { control, pause } = view;
  const { stopOnEntry = false, stopAt, record = false, remote, load } = view.anyTime.configuration;
  if (pause) return announcePause(view, pause);
  announceThreads(view);
  control?.start({
    stopOnEntry: stopOnEntry || (remote !== undefined && !(load && stopAt)),
    stopAt,
    record,
    recordHere: remote !== undefined,
  });
}

export function closeTarget(state: AdapterState): void {
  const { open } = state;
  state.open = undefined;
  open?.control?.abandon();
  open?.anyTime.close();
}

async function keepConnection(control: RunControl): Promise<KeptConnection | undefined> {
  // A process is attached to anew.
  if (control.target.process.auxiliaryVector) return undefined;
  await control.abandonStopped();
  return control.target.keepConnection?.();
}

export function lifecycleRequests(state: AdapterState): Handlers {
  const { client } = state;
  const { connection, reporter } = client;
  let isConfigured = false;

  async function open(configuration: Configuration, earlier?: EarlierRun): Promise<void> {
    const view = await openView(client, configuration, earlier);
    state.open = view;
    announceTarget(view);
    followDownloads(view);
    if (isConfigured) connection.afterResponse(() => begin(view));
  }

  async function launch(args: object): Promise<void> {
    if (state.open) throw new UserError('This session is already debugging something.');
    useLog(logFileOf(args, reporter), version);
    await open(parseConfiguration(args, reporter));
    connection.afterResponse(() => connection.notify('initialized'));
  }

  return {
    initialize(args: DebugProtocol.InitializeRequestArguments) {
      client.introduce(args);
      return capabilities;
    },

    launch,
    attach: launch,

    configurationDone() {
      const view = state.open;
      if (view && !isConfigured) connection.afterResponse(() => begin(view));
      isConfigured = true;
    },

    async restart(args: DebugProtocol.RestartArguments) {
      const { anyTime, control, threads } = state.view;
      const configuration = args.arguments ? parseConfiguration(args.arguments, reporter) : anyTime.configuration;
      const isSameStub = configuration.remote !== undefined && configuration.remote === anyTime.configuration.remote;
      const kept = control && isSameStub ? await keepConnection(control) : undefined;
      closeTarget(state);
      for (const { id } of threads) connection.notify('thread', { reason: 'exited', threadId: id });
      await open(configuration, control && { breakpoints: control.breakpoints, connection: kept }).catch(
        (error: unknown) => {
          kept?.close();
          connection.afterResponse(() => connection.notify('terminated'));
          throw error;
        },
      );
    },

    cancel({ requestId, progressId }: DebugProtocol.CancelArguments) {
      if (requestId !== undefined) connection.cancel(requestId);
      if (progressId !== undefined) reporter.cancelProgress(progressId);
    },

    disconnect({ terminateDebuggee }: DebugProtocol.DisconnectArguments) {
      connection.afterResponse(() => connection.emit('close'));
      try {
        if (terminateDebuggee) state.open?.control?.target.terminate?.();
      } finally {
        closeTarget(state);
      }
    },
  };
}
