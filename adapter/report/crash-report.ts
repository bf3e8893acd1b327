// What `corescope report --json` prints; docs/report.md describes it. Types only, with no imports: webviews use this file.
// Addresses are strings in hex, since JSON numbers cannot hold them. All text may come from the core, and is not escaped.

export interface CrashReport {
  /** Raised when a field is removed or changes its meaning. */
  readonly version: 1;
  readonly cause: Cause;
  /** The same for crashes in the same place, wherever the program was loaded. */
  readonly signature: string;
  readonly process: {
    readonly name: string;
    readonly id?: number;
    readonly commandLine?: string;
    readonly cpu: string;
    /** The operating system and its version, where the dump says. */
    readonly system?: string;
    /** What the program gave its crash reporter to pass on. */
    readonly annotations?: readonly { readonly name: string; readonly value: string }[];
  };
  readonly signal?: ReportedSignal;
  /** At the faulting thread's PC, when that can be read. */
  readonly instruction?: { readonly address: string; readonly text: string };
  readonly faultingThread: ReportedThread & { readonly stack: ReportedStack };
  /** The other threads, grouped by identical stacks. The largest group is first. */
  readonly threadGroups: readonly ThreadGroup[];
  readonly modules: readonly ReportedModule[];
  readonly warnings: readonly string[];
}

export type CauseKind =
  | 'null-dereference'
  | 'null-call'
  | 'bad-jump'
  | 'stack-overflow'
  | 'read-only-write'
  | 'bad-access'
  | 'tag-fault'
  | 'bus-error'
  | 'assertion'
  | 'uncaught-exception'
  | 'abort'
  | 'illegal-instruction'
  | 'trap'
  | 'division-by-zero'
  | 'arithmetic'
  /** Firmware took a fault that is none of the above, or whose reason was not saved. */
  | 'hardware-fault'
  | 'sent-signal'
  /** A signal that says no more than its name. */
  | 'signal'
  /** A snapshot of a program that had not crashed, or a dump that does not say. */
  | 'no-signal';

export interface Cause {
  readonly kind: CauseKind;
  /** One plain sentence. */
  readonly summary: string;
  /** The program's own last words: the C library's message, or an exception's `what()`. */
  readonly message?: string;
  /** Of an uncaught C++ exception. */
  readonly exceptionType?: string;
  /** The `index` of the frame in the faulting stack that the summary names. */
  readonly frame?: number;
  /** What else the dump proves. */
  readonly findings?: readonly Finding[];
}

export interface Finding {
  /** Such as `first-fault`, `expression`, `deadlock` or `use-after-free`. */
  readonly kind: string;
  /** One plain sentence, with code between backquotes. */
  readonly summary: string;
  /** The facts in the dump that prove it, one sentence each. */
  readonly evidence: readonly string[];
  /** The id of the thread that it is about, where that is not the faulting one. */
  readonly thread?: number;
  /** The `index` of the frame that it is about. */
  readonly frame?: number;
  readonly address?: string;
  /** In the program's language, for `frame`. */
  readonly expression?: string;
  /** The element of a vector access that faulted. */
  readonly lane?: {
    readonly index: number;
    readonly bytes: number;
    readonly register?: string;
    readonly predicate?: string;
    readonly isActive?: boolean;
  };
  /** The block of memory that `address` is in or beside. */
  readonly block?: { readonly address: string; readonly size: number; readonly isFree?: boolean };
  /** Of a failed check of memory tags. */
  readonly tags?: { readonly pointer?: number; readonly memory: number };
  /** What threads wait for. In a deadlock, each one's `owner` is the next one's `thread`. */
  readonly waits?: readonly ReportedWait[];
}

export interface ReportedWait {
  readonly thread: number;
  /** `mutex`, `read-lock`, `write-lock`, `stream`, `condition`, `semaphore`, `barrier`, `once`, `join`, `futex` or `system-call`. */
  readonly kind: string;
  /** The variable that is waited on, or the system call. */
  readonly name?: string;
  readonly address?: string;
  /** The id of the thread that holds the lock, or is being joined. */
  readonly owner?: number;
  /** The wait ends by itself, so it is never part of a deadlock. */
  readonly isTimed?: boolean;
  /** One sentence, such as "Waits for the mutex `ledger`, which thread 12 holds." */
  readonly summary: string;
}

export interface ReportedSignal {
  readonly number: number;
  /** `SIGSEGV` */
  readonly name: string;
  /** `Segmentation fault` */
  readonly meaning: string;
  readonly code?: { readonly number: number; readonly name?: string; readonly meaning?: string };
  readonly address?: string;
  /** The id of the process that sent it. */
  readonly sender?: number;
}

export interface ReportedThread {
  readonly id: number;
  readonly name?: string;
  /** Of a goroutine or a task, in its runtime's words. */
  readonly state?: string;
  readonly priority?: number;
  /** Of a task of an RTOS, in bytes. What cannot be known is left out. */
  readonly stackUse?: {
    readonly size?: number;
    readonly used?: number;
    readonly mostUsed?: number;
    readonly neverUsed?: number;
  };
}

export interface ThreadGroup {
  readonly threads: readonly ReportedThread[];
  readonly stack: ReportedStack;
}

export interface ReportedStack {
  /** Innermost first. A deep stack keeps its two ends, and `index` shows the gap. */
  readonly frames: readonly ReportedFrame[];
  /** The number of frames in the whole stack. */
  readonly depth: number;
  /** Why the stack ends early, when it does. */
  readonly problem?: string;
}

export interface ReportedFrame {
  /** From 0 for the innermost. */
  readonly index: number;
  readonly kind: 'ordinary' | 'inlined' | 'signal' | 'tail-call';
  readonly address: string;
  readonly function?: string;
  readonly module?: string;
  /** The address as the module's file has it, which is what `addr2line` takes. */
  readonly moduleAddress?: string;
  readonly source?: {
    /** At build time. */
    readonly path: string;
    /** On this machine, when the file was found. */
    readonly localPath?: string;
    readonly line: number;
  };
  /** True when the frame was found without unwind tables, and may be wrong. */
  readonly guessed?: boolean;
  /** Other functions that were folded into this code. Nothing shows which was called. */
  readonly alternatives?: readonly string[];
  /** True when the function was folded and has no lines of its own: `source` is then its declaration. */
  readonly lineUnknown?: boolean;
}

export interface ReportedModule {
  readonly name: string;
  /** On the machine that crashed. */
  readonly path: string;
  readonly start: string;
  readonly end: string;
  readonly isProgram: boolean;
  readonly buildId?: string;
  /** `in-core`: the core holds all of it, as it does the vDSO. `mismatch`: the file has another build ID. */
  readonly binary: 'found' | 'in-core' | 'missing' | 'mismatch';
  readonly binaryPath?: string;
  /** Its Breakpad symbols, which give names, lines and unwinding, but no variables. */
  readonly symbolFilePath?: string;
  readonly hasDebugInfo: boolean;
  readonly debugInfoPath?: string;
}
