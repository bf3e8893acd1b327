import { UserError } from '../base/errors';
import type { RegisterValues } from '../registers/register-values';
import type { BoardControls } from './board';
import type { Signal, Target } from './target';

export interface Watchpoint {
  readonly address: bigint;
  readonly size: number;
  readonly access: 'read' | 'write' | 'readWrite';
}

/** Why a live target is not running. */
export type Stop =
  /** `historyStart` and `historyEnd`: the recorded history has no more in that direction. */
  | {
      readonly reason: 'entry' | 'step' | 'breakpoint' | 'interrupt' | 'historyStart' | 'historyEnd';
      readonly threadId: number;
    }
  /** Forwards, the access has been made. Backwards, the PC is at the instruction that is about to make it. */
  | { readonly reason: 'watchpoint'; readonly threadId: number; readonly watchpoint: Watchpoint }
  /** The next `resume` delivers the signal. */
  | { readonly reason: 'signal'; readonly threadId: number; readonly signal: Signal }
  /** It cannot go on: an illegal opcode, sleep that nothing can end, an instruction that cannot be recorded. */
  | { readonly reason: 'halt'; readonly threadId: number; readonly description: string }
  | { readonly reason: 'exit'; readonly exitCode: number; readonly signal?: Signal };

/**
 * `step` moves `threadId` by one instruction; `continue` runs all threads. Either leaves a breakpoint at the
 * thread's PC without reporting it. A step that lands on a breakpoint is still reported as `step`.
 */
export interface Motion {
  readonly kind: 'step' | 'continue';
  readonly threadId: number;
}

export interface ExceptionEvent {
  /** Its type, where that is known. */
  readonly name?: string;
  readonly description: string;
  /** The CPU has taken a fault, which can be diagnosed as a crash is. */
  readonly isFault?: boolean;
}

/** A kind of event that the user can choose to stop at, such as a C++ `throw` or a CPU's fault. */
export interface ExceptionFilter {
  readonly id: string;
  readonly label: string;
  readonly isDefault?: boolean;
  /** Present if events have names, so that the user can list those to stop for. */
  readonly conditionHint?: string;
  /** The code that every such event passes. Asked again whenever modules come or go. */
  addresses(target: Target): bigint[];
  /** With a thread at one of them. Nothing if no such event has brought it there, and `moved` if `addresses` are others now. */
  describe(target: Target, registers: RegisterValues): ExceptionEvent | 'moved' | undefined;
}

/** Offered by targets that can go backwards. */
export interface History {
  /** False until `start` is called, on a target that must be asked to record. */
  readonly active: boolean;
  /** Starts recording at this stop. */
  start(): void;
  /** As `LiveTarget.resume`, backwards: it honours the same breakpoints, watchpoints and `interrupt`. */
  rewind(motion: Motion): Promise<Stop>;
  /** All that happens until `endEdit`, such as a call that the debugger makes, counts as one edit of this stop. */
  beginEdit(): void;
  endEdit(): void;
}

/**
 * A target that runs. Its `memory` and registers can be written. While it runs, only `interrupt` and `close` may
 * be called. Once the target is lost, every call throws or rejects with `TargetLost`.
 */
export interface LiveTarget extends Target {
  /** Where the target stood when it was opened. */
  readonly initialStop: Stop;
  readonly history?: History;
  readonly board?: BoardControls;
  /** Besides those of the languages. */
  readonly exceptionFilters?: readonly ExceptionFilter[];
  /** Keeps the event loop turning while it runs. `modules` is up to date when it settles. */
  resume(motion: Motion): Promise<Stop>;
  /** Makes the pending `resume` or `rewind` settle soon. Does nothing when the target is stopped. */
  interrupt(): void;
  /** Replaces all breakpoints. Addresses are plain, with no Thumb bit. Returns those that the target refused. */
  setBreakpoints(addresses: ReadonlySet<bigint>): bigint[];
  /** Why `setBreakpoints` refused this address: a sentence. */
  whyRefused?(address: bigint): string | undefined;
  /** Replaces all watchpoints. A stop names one of these very objects. */
  setWatchpoints(watchpoints: readonly Watchpoint[]): void;
  /** Puts aside the signals that the next `resume` would deliver. The function makes those, and no others, due again. */
  holdSignals?(): () => void;
  /** Has the stub carry out one of its own commands, and gives what it printed. Registers and memory may have changed. */
  monitor?(command: string): Promise<string>;
  /** Ends a program that `close` would leave running, because we only attached to it. */
  terminate?(): void;
  /** For a restart of a stopped board: `close` then leaves the connection open, since many stubs end with theirs. */
  keepConnection?(): KeptConnection | undefined;
  /** Set by run control, which may call `setBreakpoints` from it: a library came or went while the target ran. */
  onModulesChanged?: () => void;
}

/** Only the kind of target that gave it can take it up. */
export interface KeptConnection {
  close(): void;
}

/** Receives what the program prints. */
export type ProgramOutput = (text: string, stream: 'stdout' | 'stderr') => void;

/**
 * The terminal in which the user sees `ProgramOutput`. A target that has input takes it in one of two ways, before it
 * prints anything.
 */
export interface ProgramTerminal {
  /** For a process on this machine: the path of the terminal's device, if it has one. */
  lendDevice(): string | undefined;
  /** For anything else: hands over each line as it is typed, or for a UART each key, which is then not echoed. */
  readInput(receive: (bytes: Uint8Array) => void, end: () => void, unit?: 'line' | 'key'): void;
}

/** The stub died, stalled or spoke nonsense, and the session cannot go on. */
export class TargetLost extends UserError {}
