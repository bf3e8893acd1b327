import { UserError } from '../base/errors';
import { remembered } from '../base/lazy';
import type { Reporter } from '../base/reporter';
import { printable } from '../base/text';
import type { Frame } from '../unwind/frame';
import { Stack, Unwinder } from '../unwind/stack';
import type { Target } from '../targets/target';
import type { ListedThread, Runtime } from './runtime';
import { Runtimes } from './runtimes';

/** Unwinding a thread again is cheaper than keeping the frames of thousands. */
const KEPT_STACKS = 16;

const byId = (threads: readonly ListedThread[]) => new Map(threads.map((thread) => [thread.id, thread]));

/** A target's threads and their stacks at the present stop, with those that its runtimes keep. */
export class ThreadStacks {
  private readonly unwinder: Unwinder;
  private readonly runtimes: Runtimes;
  private readonly stacks = new Map<number, Stack>();
  private readonly mixedStacks = new Map<number, Stack>();
  private readonly hiddenInlines = new Map<number, number>();
  private ownThreads: Map<number, ListedThread> | undefined;
  private listedThreads: Map<number, ListedThread> | undefined;

  constructor(
    private readonly target: Target,
    reporter: Reporter,
    runtimes?: readonly Runtime[],
  ) {
    this.unwinder = new Unwinder(target, reporter);
    this.runtimes = new Runtimes(target, reporter, runtimes);
  }

  /** What to show: the target's threads in its order, each under the name of the task that it runs, then other tasks. */
  threads(): ListedThread[] {
    return [...this.listed().values()];
  }

  has(threadId: number): boolean {
    return this.own().has(threadId) || this.listed().has(threadId);
  }

  /** For its registers. It asks no runtime about one of the target's own, since each step of a plan comes here. */
  thread(id: number): ListedThread {
    const thread = this.own().get(id) ?? this.listed().get(id);
    if (!thread) throw new UserError(`There is no thread ${id}.`);
    return thread;
  }

  /** The thread, for what needs the target to move it. */
  requireOnCpu(id: number): ListedThread {
    const thread = this.thread(id);
    if (!thread.isSwitchedOut) return thread;
    throw new UserError(
      `${printable(thread.name ?? `Thread ${id}`)} is not running. Set a breakpoint in it, and continue.`,
    );
  }

  /** As the user sees it: with interpreted frames, and without the inlined calls that a step has reached but not entered. */
  of(threadId: number): Stack {
    const native = () => this.whole(threadId).hidingInlined(this.hiddenIn(threadId));
    if (!this.runtimes.haveFrames) return native();
    if (this.mixedStacks.size >= KEPT_STACKS && !this.mixedStacks.has(threadId)) this.mixedStacks.clear();
    const framesRunBy = (frame: Frame) => this.runtimes.framesRunBy(frame, threadId);
    return remembered(this.mixedStacks, threadId, () => new Stack(native().top, framesRunBy));
  }

  /** Every native frame, and no other. */
  whole(threadId: number): Stack {
    if (this.stacks.size >= KEPT_STACKS && !this.stacks.has(threadId)) this.stacks.clear();
    return remembered(this.stacks, threadId, () => {
      const thread = this.thread(threadId);
      return this.unwinder.stackOf(thread.registers(), thread.isInCall?.());
    });
  }

  hiddenIn(threadId: number): number {
    return this.hiddenInlines.get(threadId) ?? 0;
  }

  hideInlined(threadId: number, count: number): void {
    this.hiddenInlines.set(threadId, count);
    this.mixedStacks.delete(threadId);
  }

  /** After registers, memory or modules have changed. */
  refresh(): void {
    this.stacks.clear();
    this.mixedStacks.clear();
    this.ownThreads = undefined;
    this.listedThreads = undefined;
  }

  /** After the target has run. */
  reset(): void {
    this.refresh();
    this.hiddenInlines.clear();
  }

  private own(): Map<number, ListedThread> {
    return (this.ownThreads ??= byId(this.target.threads()));
  }

  private listed(): Map<number, ListedThread> {
    return (this.listedThreads ??= byId(this.runtimes.threads()));
  }
}
