import { statSync } from 'node:fs';
import type * as Threads from 'node:worker_threads';
import { workerScript } from '../../base/bundled';
import type { Reporter } from '../../base/reporter';
import type { Device } from '../device';
import type { SvdContents } from './read-svd';

/** A file of this many bytes takes about as long to read as a worker takes to start. */
const SMALL_FILE = 64 << 10;

function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    // Reading it will say why.
    return 0;
  }
}

/** A session's SVD file. A large one is read by a worker, so that the first stop does not wait for it. */
export class SvdFile {
  private contents?: SvdContents;
  private background?: { readonly worker: Threads.Worker; readonly port: Threads.MessagePort };

  constructor(
    private readonly path: string,
    private readonly reporter: Reporter,
  ) {
    if (sizeOf(path) > SMALL_FILE) this.startWorker();
    else this.device();
  }

  get isLoading(): boolean {
    return this.background !== undefined;
  }

  /** If the worker has not finished, this reads the file itself. */
  device(): Device | undefined {
    if (!this.contents) {
      const { readSvd } = require('./read-svd') as typeof import('./read-svd');
      this.accept(this.fromWorker() ?? readSvd(this.path));
    }
    return this.contents?.device;
  }

  close(): void {
    this.background?.port.close();
    void this.background?.worker.terminate();
    this.background = undefined;
  }

  private startWorker(): void {
    const { MessageChannel, Worker } = require('node:worker_threads') as typeof Threads;
    const { port1: port, port2 } = new MessageChannel();
    const workerData = { path: this.path, port: port2 };
    const worker = new Worker(workerScript('svd'), { workerData, transferList: [port2], execArgv: [] });
    port.once('message', (contents: SvdContents) => this.accept(contents));
    // The first use then reads the file, and meets the failure where it can be reported.
    worker.once('error', () => this.close());
    this.background = { worker, port };
  }

  private fromWorker(): SvdContents | undefined {
    if (!this.background) return undefined;
    const { receiveMessageOnPort } = require('node:worker_threads') as typeof Threads;
    const contents = receiveMessageOnPort(this.background.port)?.message as SvdContents | undefined;
    this.close();
    return contents;
  }

  private accept(contents: SvdContents): void {
    this.close();
    this.contents = contents;
    for (const warning of contents.warnings) this.reporter.warn(warning);
  }
}
