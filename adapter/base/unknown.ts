import { UserError } from './errors';
import { hex } from './text';

/** Why a value cannot be known, in the words that the user reads. */
export type UnknownReason =
  | 'not saved'
  | 'optimized out'
  | 'not in the core'
  | 'unreadable'
  | 'unavailable'
  | 'not allocated'
  | 'not associated'
  | 'not allocated or not associated'
  | 'write-only'
  | 'not read: reading changes it'
  | 'not recorded'
  | 'not present';

/** Stands in for a value that cannot be known, so that it is never taken for zero. */
export class Unknown {
  static readonly notSaved = new Unknown('not saved');
  static readonly optimizedOut = new Unknown('optimized out');
  static readonly unavailable = new Unknown('unavailable');

  constructor(
    readonly reason: UnknownReason,
    /** The first address that could not be read, when memory is the cause. */
    readonly address?: bigint,
  ) {}

  toString(): string {
    return this.address === undefined ? `<${this.reason}>` : `<${this.reason}: ${hex(this.address)}>`;
  }
}

/** Carries an `Unknown` out of a computation that needed the value. */
export class UnknownError extends UserError {
  constructor(readonly unknown: Unknown) {
    super(unknown.toString());
  }
}

/** The value, for code that cannot go on without it. */
export function known<T>(value: T | Unknown): T {
  if (value instanceof Unknown) throw new UnknownError(value);
  return value;
}

/** The result, or nothing when a value that it needs is not known. */
export function attempt<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof UnknownError) return undefined;
    throw error;
  }
}
