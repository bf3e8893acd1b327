import type { ChildProcess, spawn as Spawn, StdioOptions } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../base/errors';
import { socketFolderParent } from '../../base/socket-folder';
import { printable } from '../../base/text';
import type { ProgramOutput, ProgramTerminal } from '../live-target';
import type { Command } from './command';
import { signalIfAlive } from './local-process';

/** For how long a child of the ended program may hold its output open, in milliseconds. */
const DRAIN_TIME = 250;
const MAX_COMPLAINT_LENGTH = 2000;

/**
 * Reads QEMU's process id, waits for its input to end, and kills QEMU's group. The input ends when the adapter does,
 * even by SIGKILL. Nothing of the user's passes through this shell.
 */
const WATCHDOG = 'read id; read _; kill -s KILL -- "-$id"; rm -f -- "$1/stub"; rmdir -- "$1"';

/** It stays the shell's controlling terminal, so QEMU can read it although it is not in the foreground. */
function openDevice(path: string | undefined): number | undefined {
  try {
    return path === undefined ? undefined : openSync(path, constants.O_RDWR | constants.O_NOCTTY);
  } catch (error) {
    throw new UserError(`The terminal cannot be used: ${(error as Error).message}`);
  }
}

/** A QEMU that listens on a socket that only this user can reach, and that cannot outlive the adapter. */
export class QemuProcess {
  readonly socket: string;
  /** Settles, with the reason, when QEMU has ended and its output is closed. */
  readonly ended: Promise<UserError>;
  private readonly folder: string;
  private readonly qemu: ChildProcess;
  private readonly watchdog: ChildProcess;
  /** What QEMU prints before the program can have started. */
  private complaints?: string = '';

  constructor(
    spawn: typeof Spawn,
    { file, args, env, cwd }: Command,
    private readonly output: ProgramOutput,
    terminal?: ProgramTerminal,
  ) {
    const device = openDevice(terminal?.lendDevice());
    const pipes: StdioOptions = [terminal ? 'pipe' : 'ignore', 'pipe', 'pipe'];
    this.folder = mkdtempSync(join(socketFolderParent(), 'corescope-'));
    this.socket = join(this.folder, 'stub');
    // Each has a process group of its own, so that whatever ends the adapter's leaves the watchdog to do its work.
    this.watchdog = spawn('/bin/sh', ['-c', WATCHDOG, 'corescope-watchdog', this.folder], {
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
    });
    this.qemu = spawn(file, ['-g', this.socket, ...args], {
      env,
      cwd,
      stdio: device === undefined ? pipes : [device, device, device],
      detached: true,
    });
    if (device !== undefined) closeSync(device);
    const input = this.qemu.stdin?.on('error', () => {});
    if (input)
      terminal?.readInput(
        (bytes) => input.write(bytes),
        () => input.end(),
      );
    this.watchdog.stdin?.on('error', () => {}).write(`${this.qemu.pid ?? ''}\n`);
    this.qemu.stdout?.setEncoding('utf8').on('data', (text: string) => this.receive(text, 'stdout'));
    this.qemu.stderr?.setEncoding('utf8').on('data', (text: string) => this.receive(text, 'stderr'));
    const hint = device === undefined ? '' : ' The terminal shows what it printed.';
    this.ended = new Promise((resolve) => {
      const fail = (reason: string) => resolve(new UserError(`${file} did not start: ${printable(reason)}`));
      for (const child of [this.qemu, this.watchdog]) child.on('error', ({ message }) => fail(message));
      this.qemu.on('close', (code, signal) =>
        fail(this.complaints?.trim().replaceAll('\n', ' ') || `it ended with ${signal ?? `status ${code}`}.${hint}`),
      );
    });
  }

  get id(): number {
    return this.qemu.pid ?? 0;
  }

  /** From now on nobody else can connect, and what is printed is the program's. */
  connected(): void {
    rmSync(this.folder, { recursive: true, force: true });
    if (this.complaints) this.output(this.complaints, 'stderr');
    this.complaints = undefined;
  }

  async drained(): Promise<void> {
    await Promise.race([this.ended, new Promise((resolve) => setTimeout(resolve, DRAIN_TIME).unref())]);
    await new Promise(setImmediate);
  }

  kill(): void {
    if (this.watchdog.killed) return;
    if (this.qemu.pid) signalIfAlive(-this.qemu.pid, 'SIGKILL');
    this.watchdog.kill('SIGKILL');
    for (const stream of [this.watchdog.stdin, this.qemu.stdin, this.qemu.stdout, this.qemu.stderr]) stream?.destroy();
    rmSync(this.folder, { recursive: true, force: true });
  }

  private receive(text: string, stream: 'stdout' | 'stderr'): void {
    if (this.complaints === undefined) this.output(text, stream);
    else this.complaints = (this.complaints + text).slice(0, MAX_COMPLAINT_LENGTH);
  }
}
