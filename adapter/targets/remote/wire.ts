import { readSync, writeSync } from 'node:fs';
import type * as Threads from 'node:worker_threads';
import { workerScript } from '../../base/bundled';
import type { WireCommand, WireEvent, WireSetup } from './wire-messages';
import { wouldBlock } from '../../base/would-block';

/** A stub on this machine nearly always answers within this many milliseconds, even after a step. */
const POLLING_TIME = 1;

/**
 * The bytes to and from a stub. Only a worker can wait for them under a time-out, but waking it costs more than a
 * local stub takes to answer. So while the worker has nothing to do it lends the socket, which is then polled from here.
 */
export class Wire {
  private readonly counter = new Int32Array(new SharedArrayBuffer(4));
  private readonly buffer = Buffer.alloc(1 << 16);
  private readonly port: Threads.MessagePort;
  private readonly worker: Threads.Worker;
  private commands = 0;
  /** While the socket is lent. It does not block. */
  private descriptor?: number;

  constructor(
    private readonly threads: typeof Threads,
    settings: Omit<WireSetup, 'port' | 'counter'>,
    private readonly listener: (event: WireEvent) => void,
  ) {
    const { port1, port2 } = new threads.MessageChannel();
    const workerData: WireSetup = { ...settings, port: port2, counter: this.counter };
    this.port = port1.on('message', (event: WireEvent) => this.handle(event));
    this.worker = new threads.Worker(workerScript('stub-link'), { workerData, transferList: [port2], execArgv: [] });
    this.worker.on('error', (error) => listener({ kind: 'lost', problem: `cannot be reached (${error.message})` }));
  }

  write(text: string): void {
    let written = 0;
    try {
      if (this.descriptor !== undefined) written = writeSync(this.descriptor, text, null, 'latin1');
    } catch {
      // The socket is full or broken, and the worker copes with both.
    }
    if (written < text.length) this.post({ text: text.slice(written) });
  }

  /** Hands the listener one event, if that takes no waiting. */
  poll(): boolean {
    if (this.descriptor === undefined) {
      const received = this.threads.receiveMessageOnPort(this.port);
      if (received) this.handle(received.message as WireEvent);
      return received !== undefined;
    }
    const length = this.read(this.descriptor);
    if (length) this.listener({ kind: 'received', text: this.buffer.toString('latin1', 0, length) });
    return length > 0;
  }

  /** Blocks until it has handed the listener one event, or until `deadline` by `performance.now`. */
  wait(deadline: number): boolean {
    const endOfPolling = performance.now() + POLLING_TIME;
    for (;;) {
      const seen = Atomics.load(this.counter, 0);
      if (this.poll()) return true;
      const now = performance.now();
      if (now >= deadline) return false;
      if (now >= endOfPolling) this.listen();
      if (this.descriptor === undefined) Atomics.wait(this.counter, 0, seen, deadline - now);
    }
  }

  /** Has the next event come through the event loop. */
  listen(): void {
    if (this.descriptor !== undefined) this.post({ text: '' });
  }

  /** A `lost` event follows. */
  end(text: string): void {
    this.post({ text, isLast: true });
  }

  destroy(): void {
    this.descriptor = undefined;
    this.port.close();
    void this.worker.terminate();
  }

  private read(descriptor: number): number {
    try {
      const length = readSync(descriptor, this.buffer, 0, this.buffer.length, null);
      if (length > 0) return length;
    } catch (error) {
      if (wouldBlock(error)) return 0;
    }
    // The worker will find that the connection has ended.
    this.listen();
    return 0;
  }

  private post(command: WireCommand): void {
    this.descriptor = undefined;
    this.commands++;
    this.port.postMessage(command);
  }

  private handle(event: WireEvent): void {
    if (event.kind === 'received' && event.loan?.commands === this.commands) this.descriptor = event.loan.descriptor;
    this.listener(event);
  }
}
