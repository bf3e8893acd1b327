// A terminal for the program. The editor runs terminal.worker.ts in it, which connects back to the adapter.
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { basename, join } from 'node:path';
import { workerScript } from '../../base/bundled';
import { UserError } from '../../base/errors';
import { socketFolderParent } from '../../base/socket-folder';
import type { ProgramTerminal } from '../live-target';
import { CONTROL_C, Order } from './protocol';

/** A shell may be slow to start. In milliseconds. */
const CONNECT_TIME = 30_000;
const MAX_GREETING_LENGTH = 256;

/** Has the editor run a command in a terminal. */
export type RunInTerminal = (args: readonly string[], env: Readonly<Record<string, string>>) => Promise<void>;

export class Terminal implements ProgramTerminal {
  /** The user has pressed Ctrl+C. */
  onInterrupt?: () => void;
  private receive?: (bytes: Uint8Array) => void;
  private hasOrdered = false;

  private constructor(
    private readonly socket: Socket,
    private readonly device: string | undefined,
  ) {
    socket.on('data', (bytes: Buffer) => {
      if (bytes.includes(CONTROL_C)) this.onInterrupt?.();
      this.receive?.(bytes.filter((byte) => byte !== CONTROL_C));
    });
  }

  static async open(run: RunInTerminal): Promise<Terminal> {
    // Only this user can enter the folder. On Windows its name, which nobody can guess, names a pipe.
    const folder = mkdtempSync(join(socketFolderParent(), 'corescope-'));
    const path = process.platform === 'win32' ? `\\\\.\\pipe\\${basename(folder)}` : join(folder, 'terminal');
    const server = createServer({ allowHalfOpen: true });
    let timer: NodeJS.Timeout | undefined;
    try {
      return await new Promise<Terminal>((resolve, reject) => {
        const silence = `Nothing started in the terminal within ${CONNECT_TIME / 1000} seconds.`;
        timer = setTimeout(() => reject(new UserError(silence)), CONNECT_TIME);
        server.on('error', ({ message }) => reject(new UserError(`The terminal cannot be reached: ${message}`)));
        server.once('connection', (socket) => greeting(socket, (device) => resolve(new Terminal(socket, device))));
        server.listen(path, () => {
          // The adapter may be running in the editor's own executable.
          run([process.execPath, workerScript('terminal'), path], { ELECTRON_RUN_AS_NODE: '1' }).catch(reject);
        });
      });
    } finally {
      clearTimeout(timer);
      server.close();
      rmSync(folder, { recursive: true, force: true });
    }
  }

  lendDevice(): string | undefined {
    if (this.device) this.order(Order.keepInput);
    return this.device;
  }

  readInput(receive: (bytes: Uint8Array) => void, end: () => void, unit = 'line'): void {
    this.receive = receive;
    this.socket.once('end', end);
    this.order(unit === 'key' ? Order.sendKeys : Order.sendInput);
  }

  write(text: string): void {
    this.order(Order.keepInput);
    this.socket.write(text);
  }

  close(): void {
    this.socket.end();
  }

  /** Only the first counts. */
  private order(order: string): void {
    if (!this.hasOrdered) this.socket.write(order);
    this.hasOrdered = true;
  }
}

function greeting(socket: Socket, accept: (device: string | undefined) => void): void {
  let text = '';
  // The user may close the terminal at any time, which the program sees for itself.
  socket.on('error', () => {});
  socket.on('data', function read(bytes: Buffer) {
    text += bytes.toString();
    if (!text.includes('\n') && text.length < MAX_GREETING_LENGTH) return;
    socket.off('data', read);
    accept(/^(\/dev\/[\w/]+)\n/.exec(text)?.[1]);
  });
}
