import { EventEmitter } from 'node:events';
import { readSync } from 'node:fs';
import { wouldBlock } from '../base/would-block';

const READ_SIZE = 64 << 10;

/**
 * Emits `data` and `close`. Loading Node's streams would delay the first stack, so this reads with blocking
 * calls for as long as the process has nothing else to wait for. It emits `listening` when that ends.
 */
export class StandardInput extends EventEmitter {
  private readonly buffer = Buffer.allocUnsafeSlow(READ_SIZE);
  private stream: NodeJS.ReadStream | undefined;

  /** `isIdle` says whether every request has been answered. */
  constructor(private readonly isIdle: () => boolean) {
    super();
  }

  resume(): void {
    if (process.platform === 'win32') this.listen();
    else this.awaitInput();
  }

  /** From now on, input comes through the event loop. */
  listen(): NodeJS.ReadStream {
    if (this.stream) return this.stream;
    this.stream = process.stdin.on('data', (bytes) => this.emit('data', bytes));
    for (const event of ['end', 'close', 'error']) this.stream.on(event, () => this.emit('close'));
    this.emit('listening');
    return this.stream;
  }

  /** For synchronous work: delivers the input that is waiting. */
  poll(): void {
    // Node makes a pipe non-blocking everywhere but on Windows, where this read would wait.
    if (!this.listen().isTTY && process.platform !== 'win32') this.read();
  }

  private readonly awaitInput = (): void => {
    if (this.stream) return;
    const mayBlock = this.isIdle() && process.getActiveResourcesInfo().length === 0;
    if (mayBlock && this.read()) setImmediate(this.awaitInput);
    else this.listen();
  };

  /** False when nothing came: the input has ended, or does not block. */
  private read(): boolean {
    let count = 0;
    try {
      count = readSync(0, this.buffer);
    } catch (error) {
      if (!wouldBlock(error)) this.emit('close');
    }
    // The listener copies what it keeps.
    if (count > 0) this.emit('data', this.buffer.subarray(0, count));
    return count > 0;
  }
}
