import { Cancelled } from '../base/errors';
import type { Reporter, Task } from '../base/reporter';
import { printable } from '../base/text';

const PROGRESS_INTERVAL_MS = 300;
const CLEAR_LINE = '\r\x1b[K';

/** Warnings and progress on standard error. Progress is shown only on a terminal. */
export class TerminalReporter implements Reporter {
  /** Makes the work in hand end at its next step. */
  isCancelled = false;
  private showsProgress = false;
  private readonly warned = new Set<string>();

  warn(message: string): void {
    if (this.warned.has(message)) return;
    this.warned.add(message);
    this.clearProgress();
    process.stderr.write(`Warning: ${printable(message)}\n`);
  }

  begin(title: string): Task {
    let nextUpdate = Date.now() + PROGRESS_INTERVAL_MS;
    return {
      advance: (fraction) => {
        if (this.isCancelled) throw new Cancelled();
        if (!process.stderr.isTTY || Date.now() < nextUpdate) return;
        nextUpdate = Date.now() + PROGRESS_INTERVAL_MS;
        const percentage = fraction === undefined ? '' : ` ${Math.round(Math.min(1, fraction) * 100)}%`;
        process.stderr.write(`${CLEAR_LINE}${printable(title)}…${percentage}`);
        this.showsProgress = true;
      },
      finish: () => this.clearProgress(),
    };
  }

  clearProgress(): void {
    if (this.showsProgress) process.stderr.write(CLEAR_LINE);
    this.showsProgress = false;
  }
}
