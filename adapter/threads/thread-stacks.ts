import { UserError } from '../base/errors';
import { remembered } from '../base/lazy';
import type { Reporter } from '../base/reporter';
import { type Stack, Unwinder } from '../unwind/stack';
import type { Target, Thread } from '../targets/target';

/** Unwinding a thread again is cheaper than keeping the frames of thousands. */
const KEPT_STACKS = 16;

/** The stacks of a target's threads at the present stop. */
export class ThreadStacks {
  private readonly unwinder: Unwinder;
  private readonly stacks = new Map<number, Stack>();
  private readonly hiddenInlines = new Map<number, number>();
  private threads: Map<number, Thread> | undefined;

  constructor(
    private readonly target: Target,
    reporter: Reporter,
  ) {
    this.unwinder = new Unwinder(target, reporter);
  }

  has(threadId: number): boolean {
    return this.threadsById().has(threadId);
  }

  thread(id: number): Thread {
    const thread = this.threadsById().get(id);
    if (!thread) throw new UserError(`There is no thread ${id}.`);
    return thread;
  }

  /** As the user sees it: without the inlined calls that a step has reached but not entered. */
  of(threadId: number): Stack {
    return this.whole(threadId).hidingInlined(this.hiddenIn(threadId));
  }

  whole(threadId: number): Stack {
    if (this.stacks.size >= KEPT_STACKS && !this.stacks.has(threadId)) this.stacks.clear();
    return remembered(this.stacks, threadId, () => this.unwinder.stackOf(this.thread(threadId).registers()));
  }

  hiddenIn(threadId: number): number {
    return this.hiddenInlines.get(threadId) ?? 0;
  }

  hideInlined(threadId: number, count: number): void {
    this.hiddenInlines.set(threadId, count);
  }

  /** After registers, memory or modules have changed. */
  refresh(): void {
    this.stacks.clear();
    this.threads = undefined;
  }

  /** After the target has run. */
  reset(): void {
    this.refresh();
    this.hiddenInlines.clear();
  }

  private threadsById(): Map<number, Thread> {
    return (this.threads ??= new Map(this.target.threads().map((thread) => [thread.id, thread])));
  }
}
