import type { Signal } from '../targets/target';
import type { Value } from '../values/value';

/** A stop that the user is shown. */
export interface Pause {
  readonly reason: 'entry' | 'step' | 'pause' | 'breakpoint' | 'data breakpoint' | 'exception' | 'history' | 'goto';
  readonly threadId: number;
  readonly description?: string;
  readonly breakpointIds?: readonly number[];
  readonly signal?: Signal;
  /** The type of what an exception filter stopped for. */
  readonly exceptionId?: string;
  /** See `ExceptionEvent.isFault`. */
  readonly isFault?: boolean;
  /** How many inlined calls at the top of the stack have been reached but not entered. */
  readonly hiddenInlines?: number;
  /** After Step Out. */
  readonly returned?: { readonly from: string; readonly value: Value };
}

export interface Exit {
  readonly reason: 'exit';
  readonly exitCode: number;
  readonly signal?: Signal;
}

export type Halt = Pause | Exit;

/** Abandons a step or a run, from wherever in its plan the target came to a halt. */
export class Halted extends Error {
  constructor(readonly halt: Halt) {
    super(halt.reason);
  }
}
