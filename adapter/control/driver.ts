import { setImmediate } from 'node:timers/promises';
import { known } from '../base/unknown';
import { readInteger } from '../registers/register-values';
import type { LiveTarget, Motion, Stop } from '../targets/live-target';
import type { ThreadStacks } from '../threads/thread-stacks';
import { Halted, type Pause } from './halt';
import { ThreadPosition } from './thread-position';
import type { Traps } from './traps';

/** A long run of single steps lets the event loop turn this often, so that Pause gets through. */
const YIELD_INTERVAL_MS = 10;

const NO_BREAKPOINT_LEFT =
  'The target has no breakpoint to spare for this step, so it goes one instruction at a time, which is slow. ' +
  'Pause ends it, and removing a breakpoint speeds it up.';

export interface Move {
  readonly backwards?: boolean;
  /** The user's breakpoints do not count at the place where the move arrives. */
  readonly quiet?: boolean;
}

export interface Run extends Move {
  /** Where the thread is to stop. With none, only the user's breakpoints end the run. */
  readonly to?: readonly bigint[];
  /** Tells the awaited call from others that pass the same address. */
  readonly when?: (place: ThreadPosition) => boolean;
}

/**
 * Moves the target on behalf of a plan. A move returns when the thread has got where it was sent, and throws `Halted`
 * when something that the user must see comes first, so a plan reads as if nothing could interrupt it.
 */
export class Driver {
  private pauseWanted = false;
  private pendingActions: (() => void)[] = [];
  private lastYield = 0;
  private hasWarnedOfStepping = false;

  constructor(
    readonly target: LiveTarget,
    readonly stacks: ThreadStacks,
    private readonly traps: Traps,
    private readonly print: (line: string) => void,
  ) {}

  place(threadId: number): ThreadPosition {
    return new ThreadPosition(this.stacks.whole(threadId), !this.target.process.auxiliaryVector);
  }

  step(threadId: number, move: Move = {}): Promise<ThreadPosition> {
    return this.move({ kind: 'step', threadId }, move);
  }

  run(threadId: number, run: Run = {}): Promise<ThreadPosition> {
    return this.move({ kind: 'continue', threadId }, run);
  }

  pause(): void {
    this.pauseWanted = true;
    this.target.interrupt();
  }

  /** Has `action` done at a stop that the user does not see. */
  runAtHiddenStop(action: () => void): void {
    this.pendingActions.push(action);
    this.target.interrupt();
  }

  /** When a plan has ended, in whatever way. */
  settle(): void {
    this.pauseWanted = false;
    this.runPendingActions();
  }

  private async move(motion: Motion, { backwards = false, quiet, to = [], when }: Run): Promise<ThreadPosition> {
    const { threadId } = motion;
    for (let mustStep = false; ;) {
      // What the user has changed may have freed a breakpoint.
      if (await this.attend(threadId)) mustStep = false;
      const from = this.pcOf(threadId);
      if (mustStep) this.traps.arm([]);
      else mustStep = !this.armFor(to);
      const stop = await this.resume(mustStep ? { ...motion, kind: 'step' } : motion, backwards);
      if (stop.reason === 'exit') throw new Halted(stop);
      const unavoidable = pauseFor(stop);
      if (unavoidable) throw new Halted(unavoidable);

      const pc = this.pcOf(stop.threadId);
      const isOurs = stop.threadId === threadId;
      // Resuming leaves a breakpoint at the PC unreported, so any stop that has got to one counts as its hit.
      const hasMoved = stop.reason === 'breakpoint' || pc !== from;
      const stepped = motion.kind === 'step' && (hasMoved || stop.reason !== 'interrupt');
      const reached = hasMoved && to.includes(pc) && isOurs && (when?.(this.place(threadId)) ?? true);
      const arrived = isOurs && (stepped || reached);
      const pause = arrived && quiet ? undefined : await this.traps.review(stop, hasMoved ? pc : undefined, backwards);
      if (pause) throw new Halted(pause);
      if (arrived) return this.place(threadId);
      if (!this.stacks.has(threadId)) motion = { kind: 'continue', threadId: stop.threadId };
    }
  }

  /** False when the target would run past one of these addresses. */
  private armFor(to: readonly bigint[]): boolean {
    if (this.traps.arm(to).length === 0) return true;
    if (!this.hasWarnedOfStepping) this.print(NO_BREAKPOINT_LEFT);
    this.hasWarnedOfStepping = true;
    return false;
  }

  private async resume(motion: Motion, backwards: boolean): Promise<Stop> {
    const { target } = this;
    try {
      return await (backwards && target.history ? target.history.rewind(motion) : target.resume(motion));
    } finally {
      this.stacks.reset();
    }
  }

  /** Serves what the user has asked for since the last move, and says whether there was anything. */
  private async attend(threadId: number): Promise<boolean> {
    if (Date.now() - this.lastYield >= YIELD_INTERVAL_MS) {
      await setImmediate();
      this.lastYield = Date.now();
    }
    const hasActions = this.pendingActions.length > 0;
    this.runPendingActions();
    if (this.pauseWanted) throw new Halted({ reason: 'pause', threadId: this.living(threadId) });
    return hasActions;
  }

  private runPendingActions(): void {
    const { pendingActions } = this;
    this.pendingActions = [];
    for (const action of pendingActions) action();
  }

  private living(threadId: number): number {
    return this.stacks.has(threadId) ? threadId : this.target.threads()[0].id;
  }

  private pcOf(threadId: number): bigint {
    const registers = this.stacks.thread(this.living(threadId)).registers();
    return known(readInteger(registers, registers.description.pc));
  }
}

/** The stops that end any plan. */
export function pauseFor(stop: Stop): Pause | undefined {
  switch (stop.reason) {
    case 'signal':
      return { reason: 'exception', threadId: stop.threadId, signal: stop.signal };
    case 'halt':
      return { reason: 'exception', threadId: stop.threadId, description: stop.description };
    case 'historyStart':
      return { reason: 'history', threadId: stop.threadId, description: 'Reached the start of the recorded history' };
    case 'historyEnd':
      return { reason: 'history', threadId: stop.threadId, description: 'Reached the end of the recorded history' };
    default:
      return undefined;
  }
}
