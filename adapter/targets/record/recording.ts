import type { EffectRules } from '../../arch/effects';
import type { Reporter } from '../../base/reporter';
import { hex } from '../../base/text';
import type { Memory } from '../../binary/memory';
import type { Motion, Stop, Watchpoint } from '../live-target';
import type { RemoteTarget } from '../remote/remote-target';
import { aboutToRead, touched, WatchedValues } from '../remote/watches';
import type { Entry } from './log';
import { Recorder } from './recorder';
import { type RunLimits, EmulatedRun } from './emulated-run';
import type { RecordedHistory } from './recorded-history';
import type { SecondQemu } from './second-qemu';

/** The longest that replaying keeps the event loop from turning, in milliseconds. */
const TURN_INTERVAL = 10;

/** What may change while a motion is under way. */
export interface Controls extends RunLimits {
  readonly memory: Memory;
  readonly isInterrupted: boolean;
  /** Nothing is executed without the target. */
  readonly byStepping: boolean;
  readonly secondQemu?: SecondQemu;
}

/** Moves along a history in both directions, and lengthens it at its end. */
export class Recording {
  private readonly recorder: Recorder;
  /** Dropped whenever anything may have happened to the target. */
  private emulatedRun?: EmulatedRun;
  /** The signal or the unknown instruction that the history ends at. */
  private obstacle?: Stop;
  /** The user has been told of it since they last went back. */
  private isObstacleShown = false;
  private forks = 0;
  private lastTurn = 0;

  constructor(
    private readonly remote: RemoteTarget,
    private readonly rules: EffectRules,
    readonly history: RecordedHistory,
    private readonly controls: Controls,
    private readonly reporter: Reporter,
  ) {
    this.recorder = new Recorder(remote, rules);
    history.onFork = () => {
      this.obstacle = undefined;
      this.forks++;
      // A pending signal belongs to the future that was replaced.
      remote.holdSignals();
    };
  }

  /** Nothing when the recording has to end before the thread can go on. */
  resume(motion: Motion): Promise<Stop | undefined> {
    this.emulatedRun = undefined;
    return this.repeat(motion, async (values) => {
      if (motion.kind === 'continue' && this.emulatesToBreakpoint()) return this.arrival(values, [], undefined);
      const read = this.aboutToRead();
      if (this.history.isInPast) return this.arrival(values, this.history.forward(), read);
      const { stop, entry } = await this.record(motion);
      return stop?.reason === 'step' ? this.arrival(values, entry ? [entry] : [], read) : stop;
    });
  }

  async rewind(motion: Motion): Promise<Stop> {
    const { history } = this;
    const start: Stop = { reason: 'historyStart', threadId: history.threadId };
    const stop = await this.repeat(motion, (values) => {
      if (history.isAtStart) return start;
      this.isObstacleShown = false;
      const entries = history.back();
      return this.arrival(values, entries, this.aboutToRead());
    });
    return stop ?? start;
  }

  /** See `LiveTarget.holdSignals`. */
  holdSignals(): () => void {
    const { forks, obstacle } = this;
    const release = this.remote.holdSignals();
    this.obstacle = undefined;
    return () => {
      const isSameFuture = forks === this.forks;
      this.obstacle = isSameFuture ? obstacle : undefined;
      if (isSameFuture) release();
      else this.remote.holdSignals();
    };
  }

  private emulatesToBreakpoint(): boolean {
    const { remote, history, controls } = this;
    const { threadId } = history;
    const { interpreter } = remote.architecture.stub;
    if (!interpreter || !remote.isQemuUser || controls.byStepping) return false;
    if (history.isInPast || this.obstacle || remote.hasPendingSignal(threadId)) return false;
    this.emulatedRun ??= new EmulatedRun(remote, threadId, { interpreter, secondQemu: controls.secondQemu }, controls);
    const entries = this.emulatedRun.run();
    for (const entry of entries) history.advance(entry);
    return entries.length > 0 && controls.breakpoints.has(history.pc);
  }

  private async repeat(
    { kind }: Motion,
    step: (values: WatchedValues) => Promise<Stop | undefined> | Stop,
  ): Promise<Stop | undefined> {
    const { controls, history } = this;
    const values = new WatchedValues(controls.memory, controls.watchpoints);
    for (;;) {
      const stop = await step(values);
      if (Date.now() - this.lastTurn >= TURN_INTERVAL) {
        await new Promise(setImmediate);
        this.lastTurn = Date.now();
      }
      if (stop?.reason !== 'step' || kind === 'step') return stop;
      if (controls.breakpoints.has(history.pc)) return { ...stop, reason: 'breakpoint' };
      if (controls.isInterrupted) return { ...stop, reason: 'interrupt' };
    }
  }

  private async record(motion: Motion): Promise<{ stop?: Stop; entry?: Entry }> {
    const { history, controls } = this;
    const { threadId, pc } = history;
    const { obstacle, isObstacleShown } = this;
    this.isObstacleShown = true;
    if (obstacle && !isObstacleShown) return { stop: obstacle };

    const recorded = await this.recorder.step({ ...motion, threadId }, this.emulatedRun?.registerValues());
    if ('unknown' in recorded) {
      const cause = `Corescope does not know what ${recorded.unknown} at ${hex(pc)} changes`;
      if (obstacle?.reason === 'halt' || controls.isEditing) {
        this.reporter.warn(`Recording has ended and its history is gone: ${cause}.`);
        return {};
      }
      const description = `${cause}. You can step back from here. Going on ends the recording.`;
      this.obstacle = { reason: 'halt', threadId, description };
      return { stop: this.obstacle };
    }

    const { stop, gap } = recorded;
    const entry = recorded.entry && { ...recorded.entry, isEdit: controls.isEditing };
    const isRoutine = stop.reason === 'signal' && this.remote.isRoutineSignal(stop);
    if (stop.reason === 'step' && entry && !entry.remapped) this.emulatedRun?.learn(entry);
    else this.emulatedRun = undefined;
    this.obstacle = stop.reason === 'signal' && !isRoutine ? stop : undefined;
    history.advance(entry);
    if (gap) {
      history.restart();
      this.reporter.warn(`History starts anew, because ${gap}.`);
    }
    return isRoutine ? this.record(motion) : { stop, entry };
  }

  private arrival(values: WatchedValues, entries: readonly Entry[], read: Watchpoint | undefined): Stop {
    const { threadId } = this.history;
    const spans = entries.flatMap((entry) => entry.spans);
    const watchpoint = values.written(touched(this.controls.watchpoints, spans)) ?? read;
    return watchpoint ? { reason: 'watchpoint', threadId, watchpoint } : { reason: 'step', threadId };
  }

  private aboutToRead(): Watchpoint | undefined {
    const { memory, watchpoints } = this.controls;
    const { isLinux } = this.remote;
    return aboutToRead(watchpoints, this.rules, () => ({
      registers: this.history.registers(),
      memory,
      code: memory,
      isLinux,
    }));
  }
}
