/** Slow work that the user can watch and cancel. */
export interface Task {
  /** Says how much is done, from 0 to 1. Cheap to call often, also from synchronous code. Throws `Cancelled`. */
  advance(fraction?: number): void;
  finish(): void;
}

/** How the engine speaks to whichever front end drives it. */
export interface Reporter {
  /** One sentence that names the file and the cause. A repeated warning is shown once. */
  warn(message: string): void;
  /** A choice that was made for the user, and is no cause for concern. */
  note?(message: string): void;
  begin(title: string): Task;
}

/** Keeps warnings in a list and shows no progress. */
export class CollectingReporter implements Reporter {
  readonly warnings: string[] = [];

  warn(message: string): void {
    if (!this.warnings.includes(message)) this.warnings.push(message);
  }

  begin(): Task {
    return { advance() {}, finish() {} };
  }
}
