import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import type { CodeBreakpoint, CodeLocation, CodeRequest } from '../../control/code-breakpoints';
import type { DataRequest, Watched } from '../../control/data-breakpoints';
import { exceptionFiltersOf, FILTER_GROUP } from '../../control/exception-filters';
import type { TriggerSettings } from '../../control/trigger';
import type { AdapterState } from '../adapter-state';
import type { Handlers } from '../connection';
import { addressOf } from '../references';
import { positionForClient } from '../sources';
import type { TargetView } from '../target-view';

type Answer = { breakpoints: DebugProtocol.Breakpoint[] };

const CANNOT_RUN = 'A core file cannot run, so no breakpoint is hit.';
const unset = (message: string): DebugProtocol.Breakpoint => ({ verified: false, reason: 'failed', message });

export function describeBreakpoint(view: TargetView, breakpoint: CodeBreakpoint): DebugProtocol.Breakpoint {
  const { id, sites, problem, trigger, request } = breakpoint;
  if (sites.length === 0)
    return { id, verified: false, message: problem, reason: trigger.problem ? 'failed' : 'pending' };
  if (request.location.kind === 'exception') return { id, verified: true };
  const [{ address, position }] = sites;
  const place = position && positionForClient(view, position, view.anyTime.target.modules.at(address));
  // A line breakpoint stays in the file that the user put it in.
  const source = request.location.kind === 'line' ? undefined : place?.source;
  return { id, verified: true, source, line: place?.line, instructionReference: hex(address) };
}

function codeRequest(location: CodeLocation, { condition, hitCondition, logMessage }: TriggerSettings): CodeRequest {
  return { location, condition, hitCondition, logMessage };
}

/** A comma between template arguments does not end a name. */
function typeNames(list: string): string[] {
  return list
    .split(/,(?![^<]*>)/)
    .map((name) => name.trim())
    .filter(Boolean);
}

export function breakpointRequests(state: AdapterState): Handlers {
  const { client } = state;
  const watchables = new Map<string, Watched>();

  async function setCode(group: string, requests: CodeRequest[]): Promise<Answer> {
    const { view } = state;
    const { control } = view;
    if (!control) return { breakpoints: requests.map(() => unset(CANNOT_RUN)) };
    return control.whileStopped(() => {
      const breakpoints = control.breakpoints.code.replace(group, requests, control);
      control.arm();
      return { breakpoints: breakpoints.map((breakpoint) => describeBreakpoint(view, breakpoint)) };
    });
  }

  function dataRequest({ dataId, accessType = 'write', condition, hitCondition }: DebugProtocol.DataBreakpoint) {
    const watched = watchables.get(dataId);
    return watched && ({ watched, access: accessType, condition, hitCondition } satisfies DataRequest);
  }

  return {
    setBreakpoints({ source, breakpoints, lines = [] }: DebugProtocol.SetBreakpointsArguments) {
      const path = client.pathFromClient(source.path ?? source.name ?? '');
      const wanted = breakpoints ?? lines.map((line) => ({ line }));
      const at = (line: number) => ({ kind: 'line', path, line: line - client.lineShift }) as const;
      return setCode(
        `source ${path}`,
        wanted.map((breakpoint: DebugProtocol.SourceBreakpoint) => codeRequest(at(breakpoint.line), breakpoint)),
      );
    },

    setFunctionBreakpoints({ breakpoints }: DebugProtocol.SetFunctionBreakpointsArguments) {
      return setCode(
        'functions',
        breakpoints.map((wanted) => codeRequest({ kind: 'function', name: wanted.name }, wanted)),
      );
    },

    setInstructionBreakpoints({ breakpoints }: DebugProtocol.SetInstructionBreakpointsArguments) {
      const requests = breakpoints.map((wanted) =>
        codeRequest({ kind: 'instruction', address: addressOf(wanted.instructionReference, wanted.offset) }, wanted),
      );
      return setCode('instructions', requests);
    },

    async setExceptionBreakpoints({
      filters = [],
      filterOptions = [],
    }: Partial<DebugProtocol.SetExceptionBreakpointsArguments>): Promise<Answer> {
      const wanted = [...filters.map((filterId) => ({ filterId, condition: '' })), ...filterOptions];
      const target = state.open?.control?.target;
      if (!target) return { breakpoints: wanted.map(() => unset(CANNOT_RUN)) };
      const offered = exceptionFiltersOf(target);
      const requests = wanted.map(({ filterId, condition = '' }): CodeRequest | undefined => {
        const filter = offered.find(({ id }) => id === filterId);
        return filter && { location: { kind: 'exception', filter, names: typeNames(condition) } };
      });
      const { breakpoints } = await setCode(
        FILTER_GROUP,
        requests.filter((request) => request !== undefined),
      );
      return {
        breakpoints: requests.map(
          (request) => (request && breakpoints.shift()) ?? unset('This target has no such filter.'),
        ),
      };
    },

    async breakpointLocations(
      args: DebugProtocol.BreakpointLocationsArguments,
    ): Promise<DebugProtocol.BreakpointLocationsResponse['body']> {
      const { control } = state.view;
      if (!control) return { breakpoints: [] };
      const { breakpointLocations } = await import('../breakpoint-targets');
      return { breakpoints: breakpointLocations(client, control, args) };
    },

    async dataBreakpointInfo(
      args: DebugProtocol.DataBreakpointInfoArguments,
    ): Promise<DebugProtocol.DataBreakpointInfoResponse['body']> {
      try {
        if (!state.view.control) throw new UserError(CANNOT_RUN);
        const { findWatched } = await import('../breakpoint-targets');
        const watched = await findWatched(state.view, args);
        const dataId = `${hex(watched.address)}/${watched.size}/${watchables.size}`;
        watchables.set(dataId, watched);
        return { dataId, description: watched.name, accessTypes: ['write', 'read', 'readWrite'], canPersist: false };
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        return { dataId: null, description: error.message };
      }
    },

    async setDataBreakpoints({ breakpoints }: DebugProtocol.SetDataBreakpointsArguments): Promise<Answer> {
      const { control } = state.view;
      if (!control) return { breakpoints: breakpoints.map(() => unset(CANNOT_RUN)) };
      const requests = breakpoints.map(dataRequest);
      const made = await control.whileStopped(() => control.watch(requests.filter((request) => request !== undefined)));
      const answers = made.map(({ id, problem }) => ({ id, ...(problem ? unset(problem) : { verified: true }) }));
      return {
        breakpoints: requests.map(
          (request) => (request && answers.shift()) ?? unset('It belongs to an earlier session.'),
        ),
      };
    },
  };
}
