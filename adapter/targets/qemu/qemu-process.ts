import type { ChildProcess, spawn as Spawn, StdioOptions } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { UserError } from '../../base/errors';
import { socketFolderParent } from '../../base/socket-folder';
import { printable } from '../../base/text';
import type { ProgramOutput, ProgramTerminal } from '../live-target';
import { Link } from '../remote/link';
import { Stub } from '../remote/stub';
import type { Command } from './command';
import { signalIfAlive } from './local-process';

/** For how long a child of the ended program may hold its output open, in milliseconds. */
const DRAIN_TIME = 250;
const MAX_COMPLAINT_LENGTH = 2000;
/** For how long QEMU may take to load the program, in milliseconds. */
const START_TIME = 30_000;
/** What QEMU says of a board's network interface, which is left unconnected on purpose. */
const NO_NETWORK = /^.*warning: (nic .* has no peer|hub \d+ is not connected to host network)\r?\n/gm;

export interface StubCommand extends Command {
  /** The options that have the stub listen at this path. */
  readonly stubOptions: (path: string) => string[];
  /** Its standard input and output are a UART. */
  readonly isBoard?: boolean;
}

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
  /** For the target, which ends with it. */
  readonly controls = { kill: () => this.kill(), drained: () => this.drained() };
  private readonly socket: string;
  /** Settles, with the reason, when QEMU has ended and its output is closed. */
  private readonly ended: Promise<UserError>;
  private readonly folder: string;
  private readonly qemu: ChildProcess;
  /** Windows needs none: it ends the children that are not detached along with their parent. */
  private readonly watchdog?: ChildProcess;
  private link?: Link;
  private isKilled = false;
  private unfinishedLine = '';
  /** What QEMU prints before the program can have started. */
  private complaints?: string = '';

  constructor(
    spawn: typeof Spawn,
    { file, args, env, cwd, stubOptions, isBoard }: StubCommand,
    private readonly output: ProgramOutput,
    terminal?: ProgramTerminal,
  ) {
    const device = isBoard ? undefined : openDevice(terminal?.lendDevice());
    const pipes: StdioOptions = [terminal || isBoard ? 'pipe' : 'ignore', 'pipe', 'pipe'];
    this.folder = mkdtempSync(join(socketFolderParent(), 'corescope-'));
    const isWindows = process.platform === 'win32';
    this.socket = isWindows ? `\\\\.\\pipe\\${basename(this.folder)}` : join(this.folder, 'stub');
    // Each has a process group of its own, so that whatever ends the adapter's leaves the watchdog to do its work.
    if (!isWindows)
      this.watchdog = spawn('/bin/sh', ['-c', WATCHDOG, 'corescope-watchdog', this.folder], {
        stdio: ['pipe', 'ignore', 'ignore'],
        detached: true,
      });
    this.qemu = spawn(file, [...stubOptions(this.socket), ...args], {
      env,
      cwd,
      stdio: device === undefined ? pipes : [device, device, device],
      detached: !isWindows,
      windowsHide: true,
    });
    if (device !== undefined) closeSync(device);
    const input = this.qemu.stdin?.on('error', () => {});
    if (input)
      terminal?.readInput(
        (bytes) => input.write(bytes),
        () => input.end(),
        isBoard ? 'key' : 'line',
      );
    this.watchdog?.stdin?.on('error', () => {}).write(`${this.qemu.pid ?? ''}\n`);
    this.qemu.stdout?.setEncoding('utf8').on('data', (text: string) => this.receive(text, 'stdout'));
    this.qemu.stderr
      ?.setEncoding('utf8')
      .on('data', (text: string) => this.receive(isBoard ? this.worthSaying(text) : text, 'stderr'));
    const hint = device === undefined ? '' : ' The terminal shows what it printed.';
    this.ended = new Promise((resolve) => {
      const fail = (reason: string) => resolve(new UserError(`${file} did not start: ${printable(reason)}`));
      for (const child of [this.qemu, this.watchdog]) child?.on('error', ({ message }) => fail(message));
      this.qemu.on('close', (code, signal) =>
        fail(this.complaints?.trim().replaceAll('\n', ' ') || `it ended with ${signal ?? `status ${code}`}.${hint}`),
      );
    });
  }

  get id(): number {
    return this.qemu.pid ?? 0;
  }

  /** From then on nobody else can connect, and what is printed is the program's. */
  async connect(): Promise<Stub> {
    const link = await Link.open({
      address: { path: this.socket },
      name: 'QEMU',
      patience: START_TIME,
      output: this.output,
    });
    this.link = link;
    const failure = await Promise.race([link.connected(), this.ended]);
    if (failure) throw failure;
    const stub = await this.greet(link);
    rmSync(this.folder, { recursive: true, force: true });
    if (this.complaints) this.output(this.complaints, 'stderr');
    this.complaints = undefined;
    return stub;
  }

  private async drained(): Promise<void> {
    await this.endedSoon();
    await new Promise(setImmediate);
  }

  kill(): void {
    if (this.isKilled) return;
    this.isKilled = true;
    this.link?.close();
    if (this.watchdog && this.qemu.pid) signalIfAlive(-this.qemu.pid, 'SIGKILL');
    else this.qemu.kill('SIGKILL');
    this.watchdog?.kill('SIGKILL');
    for (const stream of [this.watchdog?.stdin, this.qemu.stdin, this.qemu.stdout, this.qemu.stderr]) stream?.destroy();
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** System mode listens before it makes the board, and so may fail with a debugger connected. */
  private async greet(link: Link): Promise<Stub> {
    try {
      return new Stub(link);
    } catch (error) {
      throw (await this.endedSoon()) ?? error;
    }
  }

  private endedSoon(): Promise<UserError | undefined> {
    return Promise.race([
      this.ended,
      new Promise<undefined>((resolve) => setTimeout(resolve, DRAIN_TIME, undefined).unref()),
    ]);
  }

  /** Of QEMU's own messages, which arrive in pieces. */
  private worthSaying(text: string): string {
    const heard = this.unfinishedLine + text;
    const end = heard.length > MAX_COMPLAINT_LENGTH ? heard.length : heard.lastIndexOf('\n') + 1;
    this.unfinishedLine = heard.slice(end);
    return heard.slice(0, end).replace(NO_NETWORK, '');
  }

  private receive(text: string, stream: 'stdout' | 'stderr'): void {
    if (text === '') return;
    if (this.complaints === undefined) this.output(text, stream);
    else this.complaints = (this.complaints + text).slice(0, MAX_COMPLAINT_LENGTH);
  }
}
