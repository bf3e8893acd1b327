import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../base/errors';
import { remembered } from '../base/lazy';
import type { Pause } from '../control/halt';
import type { RunControl } from '../control/run-control';
import type { Session } from '../session/session';
import type { FunctionScope } from '../symbols/function-scopes';
import type { Module } from '../symbols/module';
import type { Frame } from '../unwind/frame';
import type { Context } from '../values/context';
import type { Client } from './client';
import { type FrameKey, References } from './references';

/** What the client is told of every frame that stands at one place in the code. */
export type FramePlace = Omit<DebugProtocol.StackFrame, 'id'> &
  Pick<Frame, 'pc' | 'kind' | 'isGuess'> & { readonly isRuntime: boolean };

/** One open target as the client sees it: the state that requests share. */
export class TargetView {
  readonly references = new References();
  /** Absent for a core. */
  control: RunControl | undefined;
  /** The stop that the client was last told of. */
  pause: Pause | undefined;
  /** As they were at that stop, since a running target cannot be asked. */
  threads: DebugProtocol.Thread[] = [];
  /** Good until a file arrives. */
  readonly places = new Map<FunctionScope, FramePlace>();
  /** The levels that the user has asked to see, by thread. */
  readonly chosenLevels = new Map<number, number>();
  private readonly moduleIds = new Map<bigint, number>();

  constructor(
    readonly client: Client,
    private readonly session: Session,
  ) {}

  /** For what does not need the target to stand still. */
  get anyTime(): Session {
    return this.session;
  }

  get stopped(): Session {
    this.control?.requireStopped();
    return this.session;
  }

  /** A file can be loaded twice, but not at one address. */
  moduleIdOf({ start }: Module): number {
    return remembered(this.moduleIds, start, () => this.moduleIds.size + 1);
  }

  frameAt({ threadId, level }: FrameKey): Frame {
    const frame = this.stopped.stacks.of(threadId).frame(level);
    if (!frame) throw new UserError('The stack has no such frame.');
    return frame;
  }

  /** With no id: the innermost frame of the thread that stopped. */
  frameKey(frameId: number | undefined): FrameKey | undefined {
    if (frameId !== undefined) return this.references.frameKey(frameId);
    return this.pause && { threadId: this.pause.threadId, level: 0 };
  }

  contextOf(key: FrameKey | undefined): Context {
    const { target, stacks } = this.stopped;
    if (!key) return { debuggee: target };
    const { threadId, level } = key;
    const frame = stacks.of(threadId).frame(level);
    const context = this.control?.contextOf(threadId, frame) ?? { debuggee: target, frame, threadId };
    const returned = this.pause?.returned;
    return returned ? { ...context, extraValues: new Map([['return', returned.value]]) } : context;
  }

  /** After the user has changed registers or memory, on which any frame or value may depend. */
  noteChange(): void {
    const { stacks } = this.session;
    const topPc = () => this.pause && stacks.has(this.pause.threadId) && stacks.whole(this.pause.threadId).top?.pc;
    const before = topPc();
    stacks.refresh();
    // Fetching the stacks anew loses the user's selection, so it is asked for only when the thread has moved.
    this.client.invalidate('variables', ...(topPc() === before ? [] : ['stacks']));
  }
}
