import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../../base/errors';
import { printable } from '../../base/text';
import type { Site } from '../../control/code-breakpoints';
import type { Pause } from '../../control/halt';
import type { Command, RunControl } from '../../control/run-control';
import type { StepTarget } from '../../control/step-targets';
import type { AdapterState } from '../adapter-state';
import type { Handlers } from '../connection';
import { announcePause } from '../stops';

const CANNOT_RUN = 'A core file cannot continue or step: its program is no longer running.';

/** Targets that the client has been told of. Their ids count from 1. */
interface Offer<T> {
  readonly pause: Pause | undefined;
  readonly items: readonly T[];
}

export function executionRequests(state: AdapterState): Handlers {
  const { connection } = state.client;

  let stepTargets: Offer<StepTarget> | undefined;
  let jumpTargets: Offer<readonly Site[]> | undefined;

  function offeredAtThisStop<T>(offer: Offer<T> | undefined, id: number): T {
    const item = offer && offer.pause === state.view.pause && id > 0 ? offer.items.at(id - 1) : undefined;
    if (!item) throw new UserError(`There is no target ${id} at this stop.`);
    return item;
  }

  function requireControl(): RunControl {
    const { view } = state;
    if (view.control) return view.control;
    // Some editors take the thread for running as soon as they ask, whatever the answer.
    connection.afterResponse(() => view.pause && announcePause(view, view.pause));
    throw new UserError(CANNOT_RUN);
  }

  const move =
    (command: Command) =>
    ({ threadId, granularity }: DebugProtocol.NextArguments) => {
      connection.afterResponse(requireControl().prepare(command, threadId, granularity === 'instruction'));
    };

  return {
    continue(args: DebugProtocol.ContinueArguments): DebugProtocol.ContinueResponse['body'] {
      move('continue')(args);
      return { allThreadsContinued: true };
    },
    next: move('stepOver'),
    stepIn(args: DebugProtocol.StepInArguments) {
      if (args.targetId === undefined) return move('stepIn')(args);
      const target = offeredAtThisStop(stepTargets, args.targetId);
      connection.afterResponse(requireControl().prepareStepInto(args.threadId, target));
    },

    async stepInTargets({
      frameId,
    }: DebugProtocol.StepInTargetsArguments): Promise<DebugProtocol.StepInTargetsResponse['body']> {
      const { view } = state;
      const { threadId, level } = view.references.frameKey(frameId);
      const items = view.control && level === 0 ? await view.control.stepTargets(threadId) : [];
      stepTargets = { pause: view.pause, items };
      return { targets: items.map(({ label }, index) => ({ id: index + 1, label: printable(label) })) };
    },

    async gotoTargets({
      source,
      line,
    }: DebugProtocol.GotoTargetsArguments): Promise<DebugProtocol.GotoTargetsResponse['body']> {
      const { client, view } = state;
      if (!view.control) throw new UserError(CANNOT_RUN);
      const { findSites } = await import('../../control/code-breakpoints');
      const path = client.pathFromClient(source.path ?? source.name ?? '');
      const sites = findSites({ kind: 'line', path, line: line - client.lineShift }, view.control);
      if (typeof sites === 'string') throw new UserError(sites);
      // Which of the line's sites is meant follows from the thread that jumps.
      jumpTargets = { pause: view.pause, items: [sites] };
      const found = sites[0].position?.line ?? line - client.lineShift;
      return { targets: [{ id: 1, label: `Line ${found}`, line: found + client.lineShift }] };
    },

    goto({ threadId, targetId }: DebugProtocol.GotoArguments) {
      connection.afterResponse(requireControl().prepareJump(threadId, offeredAtThisStop(jumpTargets, targetId)));
    },

    stepOut: move('stepOut'),
    stepBack: move('stepBack'),
    reverseContinue: move('reverseContinue'),
    pause: () => connection.afterResponse(() => state.view.control?.pause()),
    'corescope/record': () => requireControl().startRecording(),
  };
}
