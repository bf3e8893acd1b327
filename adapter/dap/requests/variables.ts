import type { DebugProtocol } from '@vscode/debugprotocol';
import { coreIsReadOnly, UserError } from '../../base/errors';
import { hex, printable } from '../../base/text';
import type { Context } from '../../values/context';
import { variableOf } from '../../values/display/value-row';
import { scopesOf } from '../../values/scopes';
import type { Variable } from '../../values/variable';
import type { AdapterState } from '../adapter-state';
import type { Handlers } from '../connection';
import type { CustomRequests } from '../messages';
import { childNamed, type FrameKey } from '../references';
import { taskScopes } from '../task-scope';

type Details = Pick<DebugProtocol.Variable, 'variablesReference' | 'namedVariables' | 'indexedVariables'>;

export function variableRequests(state: AdapterState): Handlers {
  const { client } = state;

  function expansionOf(variable: Variable, frame: FrameKey | undefined): Details {
    if (!variable.expandable) return { variablesReference: 0 };
    return {
      variablesReference: state.view.references.containers.add({ variable, frame, shown: new Map() }),
      namedVariables: variable.namedCount,
      indexedVariables: variable.indexedCount || undefined,
    };
  }

  function describe(variable: Variable, frame: FrameKey | undefined, format?: DebugProtocol.ValueFormat, long = false) {
    const { typeName, memoryAddress } = variable;
    return {
      value: variable.text({ hex: format?.hex ?? state.hex, long }),
      type: typeName && printable(typeName),
      memoryReference: memoryAddress === undefined ? undefined : hex(memoryAddress),
      ...expansionOf(variable, frame),
    };
  }

  /** Shows what a function has just returned among the locals of the frame that it returned to. */
  function withReturnedValue(scopes: DebugProtocol.Scope[], frame: FrameKey, context: Context): DebugProtocol.Scope[] {
    const { pause } = state.view;
    if (!pause?.returned || frame.threadId !== pause.threadId || frame.level !== 0) return scopes;
    const row = variableOf(`${pause.returned.from} returned`, pause.returned.value, context, '$return');
    const name = 'Return value';
    const scope = { name, text: () => '', expandable: true, indexedCount: 0, namedCount: 1, children: () => [row] };
    return [{ name, presentationHint: 'returnValue', expensive: false, ...expansionOf(scope, frame) }, ...scopes];
  }

  async function assign(
    variable: Variable,
    text: string,
    frame: FrameKey | undefined,
    format?: DebugProtocol.ValueFormat,
  ) {
    const { view } = state;
    if (!view.control) throw coreIsReadOnly();
    if (!variable.assign) throw new UserError(`${variable.name} is not kept in memory or in a register.`);
    const assigned = await variable.assign(text, view.contextOf(frame));
    view.noteChange();
    return describe(assigned, frame, format);
  }

  async function evaluateInConsole(
    { expression, format }: DebugProtocol.EvaluateArguments,
    frame: FrameKey | undefined,
  ): Promise<DebugProtocol.EvaluateResponse['body']> {
    const { view } = state;
    const { runInConsole } = await import('../debug-console');
    const reply = await runInConsole(view, expression, frame);
    if (view.control) view.noteChange();
    if ('text' in reply) return { result: reply.text, variablesReference: 0 };
    const { value, ...details } = describe(reply.variable, reply.frame, format, true);
    return { result: value, ...details };
  }

  return {
    scopes({ frameId }: DebugProtocol.ScopesArguments): DebugProtocol.ScopesResponse['body'] {
      const frame = state.view.references.frameKey(frameId);
      const context = state.view.contextOf(frame);
      if (!context.frame) return { scopes: [] };
      const task = frame && state.view.stopped.stacks.threads().find(({ id }) => id === frame.threadId);
      const scopes = [...scopesOf(context), ...(task ? taskScopes(task) : [])].map(
        ({ name, kind, expensive }, index, all) => ({
          name,
          expensive,
          presentationHint: kind === 'locals' || kind === 'registers' ? kind : undefined,
          ...expansionOf(all[index], frame),
        }),
      );
      return { scopes: withReturnedValue(scopes, frame, context) };
    },

    variables(args: DebugProtocol.VariablesArguments): DebugProtocol.VariablesResponse['body'] {
      const { view } = state;
      view.control?.requireStopped();
      const { variable, frame, shown } = view.references.containers.get(args.variablesReference);
      const { filter, start, count, format } = args;
      const variables = variable.children({ filter, start, count }).map((child): DebugProtocol.Variable => {
        const name = printable(child.name);
        shown.set(name, child);
        const presentationHint = child.assign && view.control ? undefined : { attributes: ['readOnly'] };
        return { name, evaluateName: child.evaluateName, presentationHint, ...describe(child, frame, format) };
      });
      return { variables };
    },

    async evaluate(args: DebugProtocol.EvaluateArguments): Promise<DebugProtocol.EvaluateResponse['body']> {
      const { view } = state;
      const frame = view.frameKey(args.frameId);
      if (args.context === 'repl') return evaluateInConsole(args, frame);
      const { evaluate, expressionContext } = await import('../expressions');
      const harmless = args.context === 'hover' ? { readOnly: true, callFunction: undefined } : {};
      const variable = await evaluate(args.expression, { ...expressionContext(view, frame), ...harmless });
      // Refreshing the views after a watch would evaluate the watch again, without end.
      if (view.control) view.anyTime.stacks.refresh();
      const { value, ...details } = describe(variable, frame, args.format, args.context === 'clipboard');
      return { result: value, ...details };
    },

    setVariable({ variablesReference, name, value, format }: DebugProtocol.SetVariableArguments) {
      const container = state.view.references.containers.get(variablesReference);
      return assign(childNamed(container, name), value, container.frame, format);
    },

    async setExpression({ expression, value, frameId, format }: DebugProtocol.SetExpressionArguments) {
      const frame = state.view.frameKey(frameId);
      const { evaluate } = await import('../expressions');
      return assign(await evaluate(expression, state.view.contextOf(frame)), value, frame, format);
    },

    async completions(args: DebugProtocol.CompletionsArguments): Promise<DebugProtocol.CompletionsResponse['body']> {
      const { view } = state;
      const line = args.text.split('\n').at((args.line ?? 1 + client.lineShift) - client.lineShift - 1) ?? '';
      const before = line.slice(0, args.column - client.columnShift - 1);
      const { completeInConsole } = await import('../debug-console');
      const items = await completeInConsole(view, before, view.frameKey(args.frameId));
      // With no `start`, `length` characters before the cursor are replaced; clients disagree on how `start` counts.
      return { targets: items.map(({ kind, label, length, detail }) => ({ label, type: kind, length, detail })) };
    },

    'corescope/setFormat'({ hex }: CustomRequests['corescope/setFormat']['arguments']) {
      state.hex = hex;
      client.invalidate('variables');
    },
  };
}
