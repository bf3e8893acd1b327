import type { Session } from '../session/session';
import type { Frame } from '../unwind/frame';
import type { Context } from '../values/context';
import type { Variable } from '../values/variable';

/** A frame of a thread. */
export interface Place {
  readonly threadId: number;
  readonly level: number;
}

/** What a front end gives the console. */
export interface ConsoleHost {
  readonly session: Session;
  contextOf(place: Place): Context;
  /** Registers, memory or threads may be quite different now, as after a reset. */
  noteReset?(): void;
}

/** What commands remember from one line to the next. */
export interface ConsoleState {
  selected: Place;
  /** How `x` last showed memory, and where it stopped. */
  examined?: { readonly format: string; readonly size: number; readonly next: bigint };
}

/** One use of a command. */
export interface Invocation {
  readonly host: ConsoleHost;
  readonly session: Session;
  readonly state: ConsoleState;
  /** Of the selected frame. */
  readonly context: Context;
  /** What follows the slash of `x/4gx`. */
  readonly modifier: string;
  /** The rest of the line. */
  readonly operands: string;
  /** One line. Control characters are spelled out, so it may hold text from the target. */
  readonly print: (line: string) => void;
  /** In place of text: a value, which the editor can expand. */
  readonly answer: (value: Variable) => void;
  /** Runs another command, and prints its value if it has one. */
  readonly run: (line: string) => Promise<void>;
}

export interface Command {
  /** GDB's spelling first. A name of several words may be abbreviated, as in `i r`. */
  readonly names: readonly string[];
  /** What follows the name. It starts with `[/` for a command that takes a modifier, and `[` marks what is optional. */
  readonly usage: string;
  readonly summary: string;
  /** What `help NAME` adds. */
  readonly details?: readonly string[];
  /** What its operands are completed from. Without this, they are not. */
  readonly completes?: 'expressions' | 'registers' | 'commands' | 'modules';
  run(invocation: Invocation): void | Promise<void>;
}

export type FrameContext = Context & { readonly frame: Frame };
