// The Debug Console's side of `evaluate` and `completions`.
import type { ConsoleHost, ConsoleState } from '../console/command';
import { completeLine, type LineCompletion } from '../console/completion';
import { CommandConsole } from '../console/console';
import { UserError } from '../base/errors';
import type { Variable } from '../values/variable';
import { expressionContext } from './expressions';
import type { FrameKey } from './references';
import type { TargetView } from './target-view';

/** The editor becomes slow with more. */
const MAX_LINES = 20_000;

class TooMuchOutput extends Error {}

export type ConsoleReply = { readonly text: string } | { readonly variable: Variable; readonly frame: FrameKey };

const samePlace = (a: FrameKey, b: FrameKey) => a.threadId === b.threadId && a.level === b.level;

/** DAP cannot move the editor's selection, so that of `up` or `thread` lasts until the editor's own changes. */
class DebugConsole {
  private state?: ConsoleState;
  private editor?: { readonly frame: FrameKey; readonly pause: unknown };

  constructor(private readonly view: TargetView) {}

  async run(text: string, editorFrame: FrameKey): Promise<ConsoleReply> {
    const state = this.stateAt(editorFrame);
    const before = state.selected;
    const lines: string[] = [];
    const write = (line: string) => {
      if (lines.length === MAX_LINES) throw new TooMuchOutput();
      lines.push(line);
    };
    try {
      const variable = await new CommandConsole(this.host(), state, write).run(text);
      if (variable) return { variable, frame: state.selected };
    } catch (error) {
      if (!(error instanceof TooMuchOutput)) {
        if (lines.length > 0) this.view.client.reporter.print(`${lines.join('\n')}\n`);
        throw error;
      }
      lines.push(`Stopped after ${MAX_LINES} lines. "corescope run" has no such limit.`);
    }
    if (!samePlace(state.selected, before) && !samePlace(state.selected, editorFrame))
      lines.push('The console stays in this frame until you select another. The views have not moved.');
    return { text: lines.join('\n') };
  }

  complete(text: string, editorFrame: FrameKey): Promise<LineCompletion[]> {
    return completeLine(text, expressionContext(this.view, this.stateAt(editorFrame).selected));
  }

  private stateAt(frame: FrameKey): ConsoleState {
    const { pause } = this.view;
    this.state ??= { selected: frame };
    const hasMoved = !this.editor || this.editor.pause !== pause || !samePlace(this.editor.frame, frame);
    if (hasMoved) this.state.selected = frame;
    this.editor = { frame, pause };
    return this.state;
  }

  private host(): ConsoleHost {
    const { view } = this;
    return {
      session: view.stopped,
      contextOf: (place) => expressionContext(view, place),
      noteReset: () => {
        this.editor = undefined;
        view.anyTime.stacks.reset();
        view.client.invalidate('stacks', 'threads', 'variables');
      },
    };
  }
}

const consoles = new WeakMap<TargetView, DebugConsole>();

function consoleOf(view: TargetView): DebugConsole {
  const console = consoles.get(view) ?? new DebugConsole(view);
  consoles.set(view, console);
  return console;
}

/** Before the first stop has been announced, there is no frame that the editor could mean. */
function frameOrFirst(view: TargetView, frame: FrameKey | undefined): FrameKey {
  const threadId = frame?.threadId ?? view.stopped.target.threads().at(0)?.id;
  if (threadId === undefined) throw new UserError('The target has no threads.');
  return frame ?? { threadId, level: 0 };
}

export function runInConsole(view: TargetView, text: string, frame: FrameKey | undefined): Promise<ConsoleReply> {
  return consoleOf(view).run(text, frameOrFirst(view, frame));
}

export function completeInConsole(view: TargetView, text: string, frame: FrameKey | undefined) {
  return consoleOf(view).complete(text, frameOrFirst(view, frame));
}
