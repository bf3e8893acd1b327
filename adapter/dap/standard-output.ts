import { EventEmitter } from 'node:events';
import { writeSync } from 'node:fs';
import { wouldBlock } from '../base/would-block';

const BATCH_SIZE = 64 << 10;
const BATCH_MS = 4;

/** Writes without the event loop, which the engine can keep waiting. Messages that come in a burst go together. */
export class StandardOutput extends EventEmitter {
  private readonly batch = Buffer.allocUnsafeSlow(4 * BATCH_SIZE);
  private length = 0;
  private since = 0;

  write(text: string): void {
    // A UTF-16 unit takes at most three bytes.
    if (this.length + 3 * text.length > this.batch.length) {
      this.flush();
      return send(Buffer.from(text));
    }
    if (this.length === 0) {
      this.since = Date.now();
      process.nextTick(this.flush);
    }
    this.length += this.batch.write(text, this.length);
    if (this.length >= BATCH_SIZE || Date.now() - this.since >= BATCH_MS) this.flush();
  }

  readonly flush = (): void => {
    send(this.batch.subarray(0, this.length));
    this.length = 0;
  };
}

function send(bytes: Buffer): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(1, bytes, written);
    } catch (error) {
      // The client has gone, and the end of its input will say so.
      if (!wouldBlock(error)) return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
