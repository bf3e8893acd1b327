import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Reporter, Task } from '../base/reporter';
import { printable } from '../base/text';
import type { Connection } from './connection';

/** Work that ends sooner shows no progress bar. */
const PROGRESS_DELAY_MS = 150;
const MAX_WARNINGS = 500;

/** Turns the engine's warnings and progress into events. */
export class ClientReporter implements Reporter {
  showsProgress = false;
  private readonly warned = new Set<string>();
  private readonly requestOfProgress = new Map<string, number | undefined>();
  private nextProgressId = 1;

  constructor(private readonly connection: Connection) {}

  print(output: string, category: DebugProtocol.OutputEvent['body']['category'] = 'console'): void {
    this.connection.notify<DebugProtocol.OutputEvent>('output', { category, output });
  }

  note(message: string): void {
    this.print(`${printable(message)}\n`);
  }

  warn(message: string): void {
    if (this.warned.has(message) || this.warned.size === MAX_WARNINGS) return;
    this.warned.add(message);
    this.print(`Warning: ${printable(message)}\n`);
    if (this.warned.size === MAX_WARNINGS) this.print('Further warnings are not shown.\n');
  }

  begin(title: string): Task {
    const { connection } = this;
    const progressId = String(this.nextProgressId++);
    const requestId = connection.currentRequestId;
    let nextUpdate = Date.now() + PROGRESS_DELAY_MS;
    return {
      advance: (fraction) => {
        connection.checkCancelled(requestId);
        if (!this.showsProgress || Date.now() < nextUpdate) return;
        nextUpdate = Date.now() + PROGRESS_DELAY_MS;
        const percentage = fraction === undefined ? undefined : Math.round(Math.min(1, fraction) * 100);
        if (this.requestOfProgress.has(progressId)) {
          return connection.notify<DebugProtocol.ProgressUpdateEvent>('progressUpdate', { progressId, percentage });
        }
        this.requestOfProgress.set(progressId, requestId);
        const cancellable = requestId !== undefined;
        const start = { progressId, title: printable(title), requestId, cancellable, percentage };
        connection.notify<DebugProtocol.ProgressStartEvent>('progressStart', start);
      },
      finish: () => {
        if (!this.requestOfProgress.delete(progressId)) return;
        connection.notify<DebugProtocol.ProgressEndEvent>('progressEnd', { progressId });
      },
    };
  }

  cancelProgress(progressId: string): void {
    const requestId = this.requestOfProgress.get(progressId);
    if (requestId !== undefined) this.connection.cancel(requestId);
  }
}
