// What a runtime gives the debugger: threads and frames that the program keeps itself.
import type { Reporter } from '../base/reporter';
import type { AddressRange } from '../base/search';
import type { Target, Thread } from '../targets/target';
import type { Frame } from '../unwind/frame';
import type { InterpretedFrame } from '../unwind/interpreted-frame';

/** In bytes. What cannot be known is left out. */
export interface StackUse {
  readonly size?: number;
  readonly used?: number;
  readonly mostUsed?: number;
  readonly neverUsed?: number;
}

/** A thread as the user sees it: one of the target's own, or a task or goroutine. */
export interface ListedThread extends Thread {
  /** In the runtime's own words, such as `blocked` or `chan receive`. */
  readonly state?: string;
  /** Its name is only a number, so the function that it is in says more. */
  readonly isAnonymous?: boolean;
  readonly priority?: number;
  readonly stack?: AddressRange;
  /** Of a task of an RTOS. It reads the stack. */
  readonly stackUse?: () => StackUse;
  /** Its registers are those that the runtime saved, and the target knows nothing of its id. It cannot be stepped. */
  readonly isSwitchedOut?: boolean;
  /** Whether its saved PC is a return address, so that its line is that of the call before it. */
  isInCall?(): boolean;
}

/** One runtime in one target. It lasts until the modules change, so it may keep layouts, but nothing read from memory. */
export interface RuntimeReader {
  /**
   * The whole list at this stop, given the list so far. A task that is running takes the place, the id and the registers
   * of the thread that it runs on, so no id in `known` may be lost. The others follow, and are `isSwitchedOut`.
   * A `UserError` or an `UnknownError` leaves `known` as it is, and its message is given once as the reason.
   */
  threads?(known: readonly ListedThread[]): readonly ListedThread[];
  /** The id of the thread that failed, where the runtime may go on to end the program from another. */
  firstToFail?(): number | undefined;
  /** The frames that `native` is running, innermost first. They are listed above it. Asked of every frame: be quick. */
  framesRunBy?(native: Frame, threadId: number): readonly InterpretedFrame[];
}

export interface Runtime {
  /** What it keeps, to begin a sentence: `Goroutines`, `FreeRTOS's tasks`. */
  readonly keeps: string;
  /** Asked of every target, so it looks at names of files, sections or symbols, and never at debug information. */
  readonly isIn: (target: Target) => boolean;
  /** Loads the reader's code with `require`. */
  readonly open: (target: Target, reporter: Reporter) => RuntimeReader;
}

/** `Goroutine 7: chan receive`, or `idle: ready, priority 0`. Nothing for a thread with no name. */
export function titleOf({
  name,
  state,
  priority,
}: Pick<ListedThread, 'name' | 'state' | 'priority'>): string | undefined {
  const details = [state, priority === undefined ? undefined : `priority ${priority}`].filter(Boolean).join(', ');
  return name && details ? `${name}: ${details}` : name;
}
