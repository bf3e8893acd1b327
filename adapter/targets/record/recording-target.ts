import type { Architecture } from '../../arch/architecture';
import type { EffectRules } from '../../arch/effects';
import { UserError } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { Unknown } from '../../base/unknown';
import type { DeviceAccess, Memory } from '../../binary/memory';
import type { Modules } from '../../symbols/modules';
import type { ExceptionFilter, History, KeptConnection, LiveTarget, Motion, Stop, Watchpoint } from '../live-target';
import type { RemoteTarget } from '../remote/remote-target';
import type { MemoryRegion, ProcessInfo, Thread } from '../target';
import { type Controls, Recording } from './recording';
import { RecordedHistory } from './recorded-history';
import { SecondQemu } from './second-qemu';
import type { StartSecondQemu } from './second-qemu-cpu';

/** Bytes of history, which is about half a million instructions. The oldest make room for the newest. */
const HISTORY_CAPACITY = 256 << 20;

/** History does not hold a device's registers, and what they are now is not what they were then. */
function inThePresent(devices: DeviceAccess, isInPast: () => boolean): DeviceAccess {
  return {
    read: (address, size) => (isInPast() ? new Unknown('not recorded') : devices.read(address, size)),
    write(address, bytes) {
      if (isInPast()) throw new UserError('A peripheral can be changed only at the end of the recorded history.');
      devices.write(address, bytes);
    },
  };
}

/** Gives a history to a target whose stub has none. Until it is started, everything goes straight through. */
class RecordingTarget implements LiveTarget, History, Controls {
  readonly architecture: Architecture;
  readonly process: ProcessInfo;
  readonly modules: Modules;
  readonly initialStop: Stop;
  readonly memory: Memory;
  readonly history: History = this;
  onModulesChanged?: () => void;
  breakpoints: ReadonlySet<bigint> = new Set();
  watchpoints: readonly Watchpoint[] = [];
  isInterrupted = false;
  isEditing = false;
  /** See `HISTORY_CAPACITY`. It applies from the next `start`. */
  capacity = HISTORY_CAPACITY;
  private recording?: Recording;

  constructor(
    private readonly remote: RemoteTarget,
    private readonly rules: EffectRules,
    private readonly reporter: Reporter,
    readonly byStepping: boolean,
    readonly secondQemu?: SecondQemu,
  ) {
    ({ architecture: this.architecture, process: this.process } = remote);
    ({ modules: this.modules, initialStop: this.initialStop } = remote);
    const memory = () => this.recording?.history ?? remote.memory;
    this.memory = {
      byteOrder: remote.memory.byteOrder,
      wordSize: remote.memory.wordSize,
      read: (address, length) => memory().read(address, length),
      write: (address, bytes) => memory().write(address, bytes),
      whyMissing: (address) => remote.memory.whyMissing(address),
      devices: inThePresent(remote.memory.devices, () => this.recording?.history.isInPast ?? false),
    };
    remote.onModulesChanged = () => this.onModulesChanged?.();
  }

  get exceptionFilters(): readonly ExceptionFilter[] | undefined {
    return this.remote.exceptionFilters;
  }

  get active(): boolean {
    return this.recording !== undefined;
  }

  start(): void {
    if (this.recording) return;
    const threads = this.remote.threads();
    if (threads.length !== 1) {
      throw new UserError(`Only one thread can be recorded, and the target has ${threads.length}.`);
    }
    // Every step is examined anyway.
    this.remote.setWatchpoints([]);
    this.remote.setBreakpoints(new Set());
    this.remote.code.forget();
    const history = new RecordedHistory(this.remote, threads[0].id, this.capacity);
    this.recording = new Recording(this.remote, this.rules, history, this, this.reporter);
  }

  beginEdit(): void {
    this.isEditing = true;
  }

  endEdit(): void {
    this.isEditing = false;
  }

  threads(): readonly Thread[] {
    const threads = this.remote.threads();
    const history = this.recording?.history;
    return history ? threads.map(({ id, name }) => ({ id, name, registers: () => history.registers() })) : threads;
  }

  regions(): readonly MemoryRegion[] {
    return this.remote.regions();
  }

  async resume(motion: Motion): Promise<Stop> {
    this.isInterrupted = false;
    const stop = await this.recording?.resume(motion);
    if (stop?.reason === 'exit') this.recording = undefined;
    if (stop) return stop;
    if (this.recording) {
      this.recording = undefined;
      this.remote.setWatchpoints(this.watchpoints);
      // Run control sets them again after this stop, and so learns of any that are refused.
      if (this.remote.setBreakpoints(this.breakpoints).length > 0) this.isInterrupted = true;
    }
    return this.isInterrupted ? { reason: 'interrupt', threadId: motion.threadId } : this.remote.resume(motion);
  }

  async rewind(motion: Motion): Promise<Stop> {
    if (!this.recording) throw new UserError('Nothing has been recorded, so there is nowhere to go back to.');
    this.isInterrupted = false;
    return this.recording.rewind(motion);
  }

  holdSignals(): () => void {
    return this.recording?.holdSignals() ?? this.remote.holdSignals();
  }

  interrupt(): void {
    this.isInterrupted = true;
    this.remote.interrupt();
  }

  setBreakpoints(addresses: ReadonlySet<bigint>): bigint[] {
    this.breakpoints = new Set(addresses);
    return this.recording ? [] : this.remote.setBreakpoints(addresses);
  }

  whyRefused(address: bigint): string | undefined {
    return this.remote.whyRefused(address);
  }

  async monitor(command: string): Promise<string> {
    if (this.recording?.history.isInPast) {
      throw new UserError('The stub is at the end of the recorded history. Go forwards to there first.');
    }
    try {
      return await this.remote.monitor(command);
    } finally {
      if (this.recording) {
        this.recording = undefined;
        this.start();
        this.reporter.warn("History starts anew, because a stub's own command may change anything.");
      }
    }
  }

  setWatchpoints(watchpoints: readonly Watchpoint[]): void {
    this.watchpoints = watchpoints;
    if (!this.recording) this.remote.setWatchpoints(watchpoints);
  }

  keepConnection(): KeptConnection | undefined {
    return this.remote.keepConnection();
  }

  close(): void {
    this.secondQemu?.close();
    this.remote.close();
  }

  terminate(): void {
    this.secondQemu?.close();
    this.remote.terminate();
  }
}

export interface RecordingOptions {
  readonly byStepping?: boolean;
  readonly startSecondQemu?: StartSecondQemu;
}

/** The target with a history, if its stub or its CPU allows one. */
export function withRecording(remote: RemoteTarget, reporter: Reporter, options: RecordingOptions = {}): LiveTarget {
  const { byStepping = false, startSecondQemu: start } = options;
  const { effects, secondQemu } = remote.architecture.stub;
  if (!effects || remote.history) return remote;
  return new RecordingTarget(
    remote,
    effects,
    reporter,
    byStepping,
    secondQemu && start && new SecondQemu(secondQemu, effects, start, (message) => reporter.warn(message)),
  );
}
