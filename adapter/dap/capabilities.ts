import type { DebugProtocol } from '@vscode/debugprotocol';
import { exceptionFiltersOf, LANGUAGE_FILTERS } from '../control/exception-filters';
import type { RunControl } from '../control/run-control';
import type { ExceptionFilter } from '../targets/live-target';
import { faultFilter } from '../targets/remote/fault-filter';

function describeFilter({
  id,
  label,
  isDefault,
  conditionHint,
}: ExceptionFilter): DebugProtocol.ExceptionBreakpointsFilter {
  return {
    filter: id,
    label,
    default: isDefault,
    supportsCondition: conditionHint !== undefined,
    conditionDescription: conditionHint,
  };
}

/** What depends on the target. With no run control, it is a core. */
export function targetCapabilities(control: RunControl | undefined): DebugProtocol.Capabilities {
  const isLive = control !== undefined;
  return {
    supportsSetVariable: isLive,
    supportsSetExpression: isLive,
    supportsWriteMemoryRequest: isLive,
    supportsDataBreakpoints: isLive,
    supportsDataBreakpointBytes: isLive,
    supportsInstructionBreakpoints: isLive,
    supportsBreakpointLocationsRequest: isLive,
    supportsGotoTargetsRequest: isLive,
    supportsStepInTargetsRequest: isLive,
    exceptionBreakpointFilters: control ? exceptionFiltersOf(control.target).map(describeFilter) : [],
    supportsStepBack: control?.target.history !== undefined,
    supportTerminateDebuggee: control?.target.terminate !== undefined,
  };
}

/** `initialize` comes before the target is known, so this offers all, and a `capabilities` event then narrows it. */
export const capabilities: DebugProtocol.Capabilities = {
  ...Object.fromEntries(Object.keys(targetCapabilities(undefined)).map((name) => [name, true])),
  exceptionBreakpointFilters: [...LANGUAGE_FILTERS, faultFilter(false)].map(describeFilter),
  supportsExceptionFilterOptions: true,
  supportsConfigurationDoneRequest: true,
  supportsRestartRequest: true,
  supportsCancelRequest: true,
  supportsDelayedStackTraceLoading: true,
  supportsExceptionInfoRequest: true,
  supportsModulesRequest: true,
  supportsEvaluateForHovers: true,
  supportsClipboardContext: true,
  supportsValueFormattingOptions: true,
  supportsCompletionsRequest: true,
  completionTriggerCharacters: ['.', '>', ':', '$'],
  supportsReadMemoryRequest: true,
  supportsDisassembleRequest: true,
  supportsSteppingGranularity: true,
  supportsFunctionBreakpoints: true,
  supportsConditionalBreakpoints: true,
  supportsHitConditionalBreakpoints: true,
  supportsLogPoints: true,
};
