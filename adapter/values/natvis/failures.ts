// The two ways in which an entry fails: it is wrong for the type, or the object's memory is damaged or missing.
import { UserError } from '../../base/errors';
import { UnknownError } from '../../base/unknown';
import type { Element } from '../../binary/xml';
import { Corrupt } from '../formatters/contents';
import { ExpressionError } from '../expression/syntax';

/** Operations of expressions and elements, for one summary, one page of rows, or the way to one more element. */
const MAX_NATVIS_STEPS = 100_000;
/** Of intrinsics, loops, and entries that show other entries. */
const MAX_NATVIS_NESTING = 48;

export class BrokenEntry extends UserError {
  constructor(
    problem: string,
    readonly line: number,
  ) {
    super(problem);
  }
}

/** Either cause is possible, so it is both shown in the value and warned of. */
export class OverLimit extends Corrupt {
  /** Of the outermost element that was at work. */
  line?: number;
}

export function isFaultOfData(error: unknown): boolean {
  return error instanceof UnknownError || error instanceof Corrupt;
}

/** Ties a failure to the line of the innermost element that caused it. */
export function within<T>({ line }: Element, compute: () => T): T {
  try {
    return compute();
  } catch (error) {
    if (error instanceof OverLimit) error.line = line;
    if (!(error instanceof UserError) || error instanceof BrokenEntry || isFaultOfData(error)) throw error;
    throw new BrokenEntry(error instanceof ExpressionError ? error.problem : error.message, line);
  }
}

/** Computes now, to find a broken entry, but keeps a fault of the data for whoever asks for the result. */
export function deferringFaults<T>(compute: () => T): () => T {
  try {
    const result = compute();
    return () => result;
  } catch (error) {
    if (!isFaultOfData(error)) throw error;
    return () => {
      throw error;
    };
  }
}

export class Budget {
  private left = 0;
  private depth = 0;

  /** The outermost call starts with all the steps. */
  nested<T>(compute: () => T): T {
    if (this.depth === 0) this.left = MAX_NATVIS_STEPS;
    if (this.depth === MAX_NATVIS_NESTING)
      throw new OverLimit(`its visualizer nests more than ${MAX_NATVIS_NESTING} deep`);
    this.depth++;
    try {
      return compute();
    } finally {
      this.depth--;
    }
  }

  step(): void {
    if (--this.left < 0) throw new OverLimit(`its visualizer takes more than ${MAX_NATVIS_STEPS} steps`);
  }
}
