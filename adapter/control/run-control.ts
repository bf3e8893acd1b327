import { UserError } from '../base/errors';
import type { SourceFinder } from '../symbols/files/source-finder';
import type { Modules } from '../symbols/modules';
import { type History, type LiveTarget, TargetLost } from '../targets/live-target';
import type { ThreadStacks } from '../threads/thread-stacks';
import type { Frame } from '../unwind/frame';
import type { Context } from '../values/context';
import type { Breakpoints } from './breakpoints';
import type { Site } from './code-breakpoints';
import type { DataBreakpoint, DataRequest } from './data-breakpoints';
import { Driver, pauseFor } from './driver';
import { FILTER_GROUP } from './exception-filters';
import { FunctionCall } from './function-call';
import { type Halt, Halted, type Pause } from './halt';
import { runToFunction } from './run-to-function';
import { planJump } from './jump';
import { BackwardStepper } from './step-backward';
import { ForwardStepper } from './step-forward';
import { planStepOut } from './step-out';
import { type StepTarget, stepTargets } from './step-targets';
import { type TrapHost, type TrapListener, Traps } from './traps';

export type Command = 'continue' | 'stepOver' | 'stepIn' | 'stepOut' | 'stepBack' | 'reverseContinue';

export interface ControlListener extends TrapListener {
  halted(halt: Halt): void;
  /** A plan went wrong. Unless the target is lost, `halted` follows. */
  failed(error: unknown): void;
}

/** The parts of a session that run control works with. */
export interface Controlled {
  readonly target: LiveTarget;
  readonly stacks: ThreadStacks;
  readonly sources: SourceFinder;
}

export interface StartOptions {
  readonly stopOnEntry: boolean;
  /** The function to run to. */
  readonly stopAt?: string;
  /** From `main` on, or with `recordHere` from the first stop. */
  readonly record: boolean;
  readonly recordHere: boolean;
}

/** Runs and steps any live target. */
export class RunControl implements TrapHost {
  readonly target: LiveTarget;
  readonly stacks: ThreadStacks;
  readonly sources: SourceFinder;
  readonly modules: Modules;
  /** Frees what was opened for this run of the program. */
  onAbandoned?: () => void;
  private state: 'stopped' | 'running' | 'ended' = 'stopped';
  private readonly traps: Traps;
  private readonly driver: Driver;
  /** Settles when the plan under way has ended. */
  private plannedMoves: Promise<void> = Promise.resolve();

  constructor(
    session: Controlled,
    readonly breakpoints: Breakpoints,
    readonly listener: ControlListener,
  ) {
    ({ target: this.target, stacks: this.stacks, sources: this.sources } = session);
    this.modules = this.target.modules;
    this.traps = new Traps(this, breakpoints);
    this.driver = new Driver(this.target, this.stacks, this.traps, (line) => listener.print(line));
    this.target.onModulesChanged = () => {
      this.traps.resolve();
      this.traps.arm();
    };
    breakpoints.restart();
    this.traps.resolve();
    for (const local of breakpoints.removeData(({ watched }) => !!watched.lifetime))
      listener.dataBreakpointEnded(local);
  }

  get isStopped(): boolean {
    return this.state === 'stopped';
  }

  requireStopped(): void {
    if (this.state === 'running') throw new UserError('The program is running. Pause it first.');
    if (this.state === 'ended') throw new UserError('The program has ended.');
  }

  contextOf(threadId: number, frame: Frame | undefined): Context {
    const { target, stacks, traps } = this;
    return {
      debuggee: target,
      frame,
      threadId,
      callFunction: (address, type, args) =>
        new FunctionCall(target, stacks, traps, threadId).make(address, type, args).catch((error: unknown) => {
          if (!(error instanceof Halted) || this.state === 'running') throw error;
          this.finish(error.halt);
          throw new UserError('The program ended in the call.');
        }),
    };
  }

  /** Leaves the target's first stop, or reports it. */
  start({ stopOnEntry, stopAt, record, recordHere }: StartOptions): void {
    const { driver, target } = this;
    const stop = target.initialStop;
    if (stop.reason === 'exit') return this.finish(stop);
    const { threadId } = stop;
    this.useDefaultFilters();
    this.carryOut(threadId, async () => {
      if (record) this.recordFrom(recordHere ? undefined : this.modules.symbolNamed('main')?.address);
      if (stopOnEntry) return pauseFor(stop) ?? { reason: 'entry', threadId };
      const here = await this.traps.review(stop, driver.place(threadId).pc, false);
      if (!here && stopAt) return runToFunction(driver, threadId, stopAt);
      return here ?? this.plan('continue', threadId, false)();
    });
  }

  /** Checks that a command can be carried out, and returns what sets it going. */
  prepare(command: Command, threadId: number, byInstruction: boolean): () => void {
    this.requireStopped();
    const movesAll = command === 'continue' || command === 'reverseContinue';
    const moved = movesAll && this.stacks.thread(threadId).isSwitchedOut ? this.target.threads()[0].id : threadId;
    this.stacks.requireOnCpu(moved);
    const plan = this.plan(command, moved, byInstruction);
    return () => this.carryOut(moved, plan);
  }

  stepTargets(threadId: number): Promise<StepTarget[]> {
    this.requireStopped();
    return stepTargets(this.driver, threadId);
  }

  /** As `prepare`, for a step into one of `stepTargets`. */
  prepareStepInto(threadId: number, target: StepTarget): () => void {
    this.requireStopped();
    this.stacks.requireOnCpu(threadId);
    return () => this.carryOut(threadId, () => new ForwardStepper(this.driver, threadId).line(true, target));
  }

  /** As `prepare`, for a jump to the line that has these sites. */
  prepareJump(threadId: number, sites: readonly Site[]): () => void {
    this.requireStopped();
    this.stacks.requireOnCpu(threadId);
    const jump = planJump(this.driver, threadId, sites);
    return () => this.carryOut(threadId, () => Promise.resolve().then(jump));
  }

  pause(): void {
    if (this.state === 'running') this.driver.pause();
  }

  /** Does `action` now, or, while the target runs, at a stop that the user does not see. */
  async whileStopped<T>(action: () => T): Promise<T> {
    if (this.state !== 'running') return action();
    return new Promise((resolve) => this.driver.runAtHiddenStop(() => resolve(new Promise((done) => done(action())))));
  }

  /** Gives the target the user's breakpoints, so that any that it refuses are known at once. */
  arm(): void {
    // A step's own breakpoints make way, and it sets them again before it goes on.
    if (this.state !== 'ended') this.traps.arm([]);
  }

  /** Replaces the data breakpoints. Those that cannot be set have a `problem`. */
  watch(requests: readonly DataRequest[]): DataBreakpoint[] {
    const breakpoints = this.breakpoints.replaceData(requests);
    try {
      this.arm();
      for (const breakpoint of this.breakpoints.data) breakpoint.remember(this.target);
    } catch (error) {
      if (!(error instanceof UserError) || error instanceof TargetLost) throw error;
      for (const breakpoint of this.breakpoints.removeData(() => true)) breakpoint.problem = error.message;
      this.arm();
    }
    return breakpoints;
  }

  /** Ends the session if a request has failed because the target is gone. */
  noteFailure(error: unknown): void {
    if (error instanceof TargetLost) this.fail(error, 0);
  }

  /** After more debug information has arrived. */
  resolveBreakpoints(): void {
    this.traps.resolve();
  }

  startRecording(): void {
    this.requireStopped();
    startHistory(this.target);
  }

  /** The session is closing the target, so what becomes of a plan no longer matters. */
  abandon(): void {
    this.state = 'ended';
    this.onAbandoned?.();
  }

  /** As `abandon`, and settles once the target has stopped, which nobody is told. */
  async abandonStopped(): Promise<void> {
    this.pause();
    this.abandon();
    await this.plannedMoves;
  }

  /** For a client that chooses no filters. */
  private useDefaultFilters(): void {
    const filters = this.target.exceptionFilters?.filter(({ isDefault }) => isDefault) ?? [];
    if (filters.length === 0 || this.breakpoints.code.hasGroup(FILTER_GROUP)) return;
    const requests = filters.map((filter) => ({ location: { kind: 'exception' as const, filter, names: [] } }));
    this.breakpoints.code.replace(FILTER_GROUP, requests, this);
  }

  /** With no address, from here. The program runs on unrecorded if it cannot be recorded. */
  private recordFrom(address: bigint | undefined): void {
    const begin = () => {
      try {
        startHistory(this.target);
      } catch (error) {
        if (!(error instanceof UserError) || error instanceof TargetLost) throw error;
        this.listener.print(`Nothing is recorded. ${error.message}`);
      }
    };
    if (address === undefined) begin();
    else this.traps.milestone = { address, pass: begin };
  }

  private plan(command: Command, threadId: number, byInstruction: boolean): () => Promise<Pause> {
    const { driver } = this;
    const runOn = async (backwards: boolean): Promise<Pause> => {
      for (;;) await driver.run(threadId, { backwards });
    };
    switch (command) {
      case 'continue':
        return () => runOn(false);
      case 'stepOver':
      case 'stepIn': {
        const stepper = new ForwardStepper(driver, threadId);
        return () => stepper[byInstruction ? 'instruction' : 'line'](command === 'stepIn');
      }
      case 'stepOut':
        return planStepOut(driver, threadId);
      case 'stepBack': {
        requireHistory(this.target.history);
        const stepper = new BackwardStepper(driver, threadId);
        return () => stepper[byInstruction ? 'instruction' : 'line']();
      }
      case 'reverseContinue':
        requireHistory(this.target.history);
        return () => runOn(true);
    }
  }

  private carryOut(threadId: number, plan: () => Promise<Pause>): void {
    this.state = 'running';
    const outcome = async () => {
      for (const breakpoint of this.breakpoints.data) breakpoint.remember(this.target);
      const pause = await plan().catch((error: unknown) => {
        if (error instanceof Halted) return error.halt;
        throw error;
      });
      if (pause.reason !== 'exit' && this.state === 'running') this.traps.endWatches(() => true);
      return pause;
    };
    this.plannedMoves = outcome().then(
      (halt) => this.finish(halt),
      (error: unknown) => this.fail(error, threadId),
    );
  }

  private finish(halt: Halt): void {
    if (this.state === 'ended') return;
    this.state = halt.reason === 'exit' ? 'ended' : 'stopped';
    this.driver.settle();
    if (halt.reason !== 'exit') this.stacks.hideInlined(halt.threadId, halt.hiddenInlines ?? 0);
    this.listener.halted(halt);
  }

  private fail(error: unknown, threadId: number): void {
    if (this.state === 'ended') return;
    if (error instanceof TargetLost) this.state = 'ended';
    this.driver.settle();
    this.listener.failed(error);
    this.finish({ reason: 'pause', threadId });
  }
}

function startHistory({ history, architecture }: LiveTarget): void {
  if (!history) throw new UserError(`Corescope cannot record programs for ${architecture.name}.`);
  if (!history.active) history.start();
}

function requireHistory(history: History | undefined): void {
  if (!history) throw new UserError('This target cannot go backwards.');
  if (history.active) return;
  throw new UserError('Nothing has been recorded. Run "Corescope: Start Recording", or launch with "record": true.');
}
