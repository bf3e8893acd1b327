import type { Unsteppable, StubRules } from '../../arch/stub';
import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import { UnknownError } from '../../base/unknown';
import type { Stop, Watchpoint } from '../live-target';
import type { Signal } from '../target';
import type { Resumer, Order, Outcome } from './resumer';
import type { RemoteMemory } from './remote-memory';
import type { RemoteThread } from './remote-thread';
import { isRoutine, SIGTRAP } from './signals';
import type { Stub } from './stub';
import type { ThreadList } from './thread-list';
import type { StubBreakpoints } from './stub-breakpoints';
import { aboutToRead, WatchedValues } from './watches';

export interface ExecutionDependencies {
  readonly stub: Stub;
  readonly rules: StubRules;
  readonly resumer: Resumer;
  readonly threads: ThreadList;
  readonly stubBreakpoints: StubBreakpoints;
  readonly memory: RemoteMemory;
  readonly code: RemoteMemory;
  /** Breakpoints of our own, by plain address, with what to do when a thread is there. */
  readonly hooks: () => ReadonlyMap<bigint, () => void>;
  /** The signal with this number in the protocol, with details if a thread has stopped for it. */
  readonly describeSignal: (number: number, thread?: RemoteThread) => Signal;
}

type Move = Omit<Order, 'action' | 'breakpoints'>;
/** Where a run ends that counts as a step. */
type Destination = Pick<Unsteppable, 'exitAddresses'> & Partial<Unsteppable>;
type Halted = Extract<Outcome, { kind: 'stopped' }>;

/** Turns a stub's steps and runs into the motions of a live target, and makes up for what the stub lacks. */
export class Execution {
  breakpoints: ReadonlySet<bigint> = new Set();
  /** Those that the stub did not take. They stay out, or one could take the comparator of another that is stepped over. */
  private refused: ReadonlySet<bigint> = new Set();
  private watchpoints: readonly Watchpoint[] = [];
  /** Those that the stub did not take. */
  private steppedWatchpoints: readonly Watchpoint[] = [];
  private values: WatchedValues;
  /** The thread of the last stop, which must not report its breakpoint again. */
  private lastStopped?: RemoteThread;

  constructor(private readonly dependencies: ExecutionDependencies) {
    this.values = new WatchedValues(dependencies.memory, []);
  }

  /** Returns those that the stub refused. A stub that has no breakpoints refuses none: it is stepped. */
  placeBreakpoints(): bigint[] {
    const { stub, stubBreakpoints } = this.dependencies;
    // It takes any address, and has breakpoints only while it runs.
    if (stub.isQemuUser) return [];
    this.refused = new Set();
    const refused = stubBreakpoints.placeBreakpoints(this.standing());
    if (stubBreakpoints.hasBreakpoints) this.refused = new Set(refused);
    return [...this.refused].filter((address) => this.breakpoints.has(address));
  }

  /** Returns those that have to be watched by stepping. */
  placeWatchpoints(watchpoints: readonly Watchpoint[]): readonly Watchpoint[] {
    const stepped = this.dependencies.stubBreakpoints.placeWatchpoints(new Set(watchpoints));
    const isImpossible = ({ access }: Watchpoint) => access !== 'write' && !this.dependencies.rules.effects;
    this.watchpoints = watchpoints;
    this.steppedWatchpoints = stepped.filter((watchpoint) => !isImpossible(watchpoint));
    const impossible = stepped.find(isImpossible);
    if (impossible) throw new UserError(`This target can watch ${hex(impossible.address)} for writes, but not reads.`);
    return stepped;
  }

  async perform(kind: Order['action'], move: Move): Promise<Stop> {
    this.values = new WatchedValues(this.dependencies.memory, this.watchpoints);
    if (kind === 'continue') return this.run(move);
    // OpenOCD would say that it had stepped.
    if (move.thread.isSavedTask) {
      throw new UserError('This task is not running, so it cannot be stepped. Set a breakpoint in it, and continue.');
    }
    return this.watchedStep(move);
  }

  /** One instruction, or one exclusive sequence. It reports every signal. */
  async advance(move: Move): Promise<Stop> {
    const { stub, stubBreakpoints } = this.dependencies;
    const unsteppable = this.unsteppableAt(move);
    if (
      unsteppable &&
      (stub.isQemuUser || stubBreakpoints.placeBreakpoints(new Set(unsteppable.exitAddresses)).length === 0)
    ) {
      return this.drive({ ...move, action: 'continue', breakpoints: new Set(unsteppable.exitAddresses) }, unsteppable);
    }
    const breakpoints = stub.isQemuUser ? new Set<bigint>() : this.standing();
    breakpoints.delete(move.thread.pc);
    return this.drive({ ...move, action: 'step', breakpoints });
  }

  private async run(move: Move): Promise<Stop> {
    const { resumer, stub, stubBreakpoints, threads } = this.dependencies;
    const isAtBreakpoint = (thread: RemoteThread) => this.standing().has(thread.pc);
    const others = this.lastStopped && threads.find(this.lastStopped.id);
    let leaving = [...new Set([others ?? move.thread, move.thread])];
    for (let { thread } = move; !resumer.isInterrupted;) {
      if (!stub.isQemuUser) stubBreakpoints.placeBreakpoints(this.standing());
      const mustStep =
        this.steppedWatchpoints.length > 0 || (!stubBreakpoints.hasBreakpoints && this.breakpoints.size > 0);
      const leaver = leaving.find(isAtBreakpoint);
      leaving = leaving.filter((other) => leaver && other !== leaver);
      let stop: Stop;
      if (leaver) stop = await this.watchedStep({ ...move, thread: leaver });
      else if (mustStep) stop = await this.watchedStep({ ...move, thread, withOthers: true });
      else
        stop = await this.drive({
          ...move,
          thread,
          action: 'continue',
          withOthers: true,
          breakpoints: this.standing(),
        });
      if (stop.reason === 'exit') return stop;
      const stopped = threads.get(stop.threadId);
      if (stop.reason === 'step' || stop.reason === 'breakpoint') {
        if (this.breakpoints.has(stopped.pc)) return { ...stop, reason: 'breakpoint' };
        leaving.push(stopped);
      } else if (!this.isRoutineSignal(stop)) return stop;
      if (!mustStep) thread = stopped;
    }
    return { reason: 'interrupt', threadId: (this.lastStopped ?? move.thread).id };
  }

  /** A step that notices watched accesses, and lets the handlers of routine signals run unseen. */
  private async watchedStep(move: Move): Promise<Stop> {
    const { resumer, rules } = this.dependencies;
    const { thread } = move;
    const { pc } = thread;
    const read = aboutToRead(this.steppedWatchpoints, rules.effects, () => resumer.machineOf(thread));
    let stop = await this.advance(move);
    while (!move.withOthers && this.isRoutineSignal(stop) && resumer.pendingSignals.has(thread)) {
      const here = thread.pc;
      stop = await this.drive(
        { thread, action: 'continue', breakpoints: this.standing().add(here) },
        { exitAddresses: [here] },
      );
      if (stop.reason === 'step' && here === pc) stop = await this.advance(move);
    }
    if (stop.reason !== 'step') return stop;
    const watchpoint = this.values.written(this.steppedWatchpoints) ?? read;
    return watchpoint ? { ...stop, reason: 'watchpoint', watchpoint } : stop;
  }

  isRoutineSignal(stop: Stop): boolean {
    const { resumer, threads } = this.dependencies;
    return stop.reason === 'signal' && isRoutine(resumer.pendingSignals.get(threads.get(stop.threadId)) ?? 0);
  }

  /** The breakpoints that are in the stub while the target runs. */
  private standing(): Set<bigint> {
    const wanted = [...this.breakpoints, ...this.dependencies.hooks().keys()];
    return new Set(wanted.filter((address) => !this.refused.has(address)));
  }

  /** Where to run to, for an instruction that cannot be single-stepped. */
  private unsteppableAt({ thread, isBackwards }: Move): Destination | undefined {
    const { resumer, rules, stub } = this.dependencies;
    if (isBackwards || resumer.pendingSignals.has(thread)) return undefined;
    try {
      const unsteppable = rules.unsteppable?.(resumer.machineOf(thread));
      if (unsteppable && (unsteppable.cause !== 'systemCall' || stub.isQemuUser)) return unsteppable;
      const canStep = stub.actions.size === 0 || stub.actions.has('s');
      const exitAddresses = canStep ? undefined : rules.successors?.(resumer.machineOf(thread));
      return exitAddresses && { exitAddresses };
    } catch (error) {
      // The PC points nowhere, and the step will say so.
      if (error instanceof UnknownError) return undefined;
      throw error;
    }
  }

  private async drive(order: Order, { cause, exitAddresses }: Destination = { exitAddresses: [] }): Promise<Stop> {
    const { resumer, threads, code, describeSignal, hooks } = this.dependencies;
    // Code may be mapped or changed by more than one instruction, or by a system call.
    if (order.action === 'continue' && cause !== 'exclusive') code.forget();
    const from = order.thread.pc;
    let outcome = await resumer.drive(order);
    while (outcome.kind === 'stopped' && this.isStale(outcome, order, from)) {
      outcome = await resumer.drive({ ...order, before: [] });
    }
    if (outcome.kind === 'exited') return { reason: 'exit', exitCode: outcome.status };
    if (outcome.kind === 'killed') {
      const signal = describeSignal(outcome.signal);
      return { reason: 'exit', exitCode: 128 + signal.number, signal };
    }
    if (outcome.kind === 'idle') {
      this.lastStopped = undefined;
      return { reason: 'interrupt', threadId: threads.all()[0].id };
    }
    const { thread } = outcome;
    this.lastStopped = thread;
    hooks().get(thread.pc)?.();
    // Under an RTOS, one instruction can make the CPU another task's.
    const isOwn = thread === order.thread || (this.dependencies.stub.isProbe && order.action === 'step');
    return this.explain(outcome, order, isOwn && (order.action === 'step' || exitAddresses.includes(thread.pc)));
  }

  /** When threads stop together, gdbserver reports them one at a time, even after what stopped them has been removed. */
  private isStale({ thread, isBreakpoint, watched }: Halted, order: Order, from: bigint): boolean {
    const { stub, stubBreakpoints } = this.dependencies;
    if (!stub.isHosted || order.isBackwards) return false;
    if (watched !== undefined) return order.action === 'continue' && stubBreakpoints.placedWatchpoints.length === 0;
    if (!isBreakpoint || order.breakpoints.has(thread.pc) || !stubBreakpoints.hasEverHad(thread.pc)) return false;
    const hasStepped = order.action === 'step' && thread === order.thread && thread.pc !== from;
    return !hasStepped && this.unsteppableAt({ thread })?.cause !== 'trap';
  }

  private async explain(outcome: Halted, order: Order, isOwnStep: boolean): Promise<Stop> {
    const { resumer, stub, stubBreakpoints } = this.dependencies;
    const { thread, signal, historyLimit, watched } = outcome;
    const threadId = thread.id;
    if (historyLimit) return { reason: historyLimit, threadId };
    if (outcome.isInterrupt) return { reason: 'interrupt', threadId };
    if (signal !== SIGTRAP) return this.signalled(outcome);

    const named = watched === undefined ? undefined : stubBreakpoints.watchpointNear(watched);
    if (named) return this.finishAccess(named, order, thread);
    // Some probes and simulators say no more than that they have stopped.
    const guessed = stub.isHosted || stub.isQemu ? [] : stubBreakpoints.placedWatchpoints;
    const written = this.values.written(guessed);
    if (written) return { reason: 'watchpoint', threadId, watchpoint: written };
    if (isOwnStep) return { reason: 'step', threadId };
    if (order.breakpoints.has(thread.pc) || this.breakpoints.has(thread.pc)) return { reason: 'breakpoint', threadId };
    if (resumer.isInterrupted && !stub.isHosted) return { reason: 'interrupt', threadId };
    return guessed.length > 0 ? { reason: 'watchpoint', threadId, watchpoint: guessed[0] } : this.signalled(outcome);
  }

  private async finishAccess(watchpoint: Watchpoint, { isBackwards }: Order, thread: RemoteThread): Promise<Stop> {
    const { rules, stubBreakpoints } = this.dependencies;
    if (rules.stopsBeforeAccess && !isBackwards) {
      stubBreakpoints.placeWatchpoints(new Set());
      const stop = await this.advance({ thread });
      if (stop.reason === 'exit') return stop;
      stubBreakpoints.placeWatchpoints(
        new Set(this.watchpoints.filter((other) => !this.steppedWatchpoints.includes(other))),
      );
      if (stop.reason !== 'step') return stop;
    }
    // Hardware that cannot watch reads alone watches all accesses.
    const wasWrite =
      this.values.changed(watchpoint) && watchpoint.access === 'read' && !stubBreakpoints.watchesReadsAlone;
    return wasWrite
      ? { reason: 'step', threadId: thread.id }
      : { reason: 'watchpoint', threadId: thread.id, watchpoint };
  }

  /** Reports a signal, and makes it due. */
  signalled({ thread, signal }: Pick<Halted, 'thread' | 'signal'>): Stop {
    const { resumer, stub, describeSignal } = this.dependencies;
    // A trap that the thread is already past was meant for a debugger.
    const isSpent = signal === SIGTRAP && this.unsteppableAt({ thread })?.exitAddresses.length !== 0;
    if (stub.isHosted && signal !== 0 && !isSpent) resumer.pendingSignals.set(thread, signal);
    return { reason: 'signal', threadId: thread.id, signal: describeSignal(signal, thread) };
  }
}
