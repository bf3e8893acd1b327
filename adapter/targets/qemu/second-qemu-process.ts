import type * as Processes from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { workerScript } from '../../base/bundled';
import type { SecondQemuLink } from '../record/second-qemu-cpu';
import type { Command } from './command';
import { signalIfAlive } from './local-process';
import { type SilenceWatch, Word } from './silence-watch';

/** For how long it may take to start or to answer, in milliseconds. */
const PATIENCE = 3000;

/** Both ends of a named pipe. Unlike those that Node gives a child, they can be used without the event loop. */
function openPipe(path: string): { reading: number; writing: number } {
  // Opening either end alone would wait for the other.
  const both = openSync(path, 'r+');
  try {
    return { reading: openSync(path, 'r'), writing: openSync(path, 'w') };
  } finally {
    closeSync(both);
  }
}

/** A QEMU with the debugged one's CPU that runs a second QEMU's program. It ends when its input does, as with the adapter. */
export class SecondQemuProcess implements SecondQemuLink {
  failure?: string;
  private readonly words = new Int32Array(new SharedArrayBuffer(8));
  private child?: Processes.ChildProcess;
  private folder?: string;
  private pipes?: { readonly input: number; readonly output: number };

  constructor(processes: typeof Processes, command: Command, program: Uint8Array) {
    try {
      this.start(processes, command, program);
    } catch (error) {
      // It only saves time, so the first exchange fails and the target steps.
      this.failure = `could not be started (${(error as Error).message})`;
      this.close();
    }
  }

  exchange(request: Uint8Array, reply: Uint8Array): boolean {
    Atomics.add(this.words, Word.progress, 1);
    const isAnswered = this.transfer(request, reply);
    Atomics.add(this.words, Word.progress, 1);
    if (!isAnswered && this.pipes && Atomics.load(this.words, Word.isOver)) this.failure = 'has stopped answering';
    return isAnswered;
  }

  close(): void {
    Atomics.store(this.words, Word.isOver, 1);
    Atomics.notify(this.words, Word.isOver);
    const { pid, exitCode, signalCode } = this.child ?? {};
    // One that is stuck would not see its input end.
    if (pid && exitCode === null && signalCode === null) signalIfAlive(-pid, 'SIGKILL');
    for (const descriptor of Object.values(this.pipes ?? {})) closeSync(descriptor);
    this.pipes = undefined;
    this.removeFolder();
  }

  private transfer(request: Uint8Array, reply: Uint8Array): boolean {
    if (!this.pipes) return false;
    const { input, output } = this.pipes;
    try {
      for (let done = 0; done < request.length;) done += writeSync(input, request, done);
      for (let done = 0, count; done < reply.length; done += count) {
        count = readSync(output, reply, done, reply.length - done, null);
        if (count === 0) return false;
      }
    } catch {
      return false;
    }
    // With no folder to be in, it leaves no core when an illegal instruction ends it.
    this.removeFolder();
    return true;
  }

  private start({ execFileSync, spawn }: typeof Processes, command: Command, program: Uint8Array): void {
    const cwd = mkdtempSync(join(tmpdir(), 'corescope-'));
    this.folder = cwd;
    writeFileSync(join(cwd, 'second-qemu'), program, { mode: 0o700 });
    execFileSync('mkfifo', ['input', 'output'], { cwd, stdio: 'ignore' });
    const [input, output] = ['input', 'output'].map((name) => openPipe(join(cwd, name)));
    this.pipes = { input: input.writing, output: output.reading };
    // Other variables could make it wait for a debugger, or write over the debugged QEMU's log.
    const env = Object.fromEntries(Object.entries(command.env).filter(([name]) => !/^QEMU_(?!CPU$)/.test(name)));
    try {
      const stdio = [input.reading, output.writing, 'ignore' as const];
      this.child = spawn(command.file, [...command.cpuOptions, './second-qemu'], { cwd, env, stdio, detached: true });
      this.child.on('error', () => {}).unref();
      if (this.child.pid) this.watchForSilence(this.child.pid);
    } finally {
      closeSync(input.reading);
      closeSync(output.writing);
    }
  }

  private watchForSilence(group: number): void {
    const workerData: SilenceWatch = { words: this.words, group, patience: PATIENCE };
    new Worker(workerScript('silence'), { workerData }).on('error', () => {}).unref();
  }

  private removeFolder(): void {
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
    this.folder = undefined;
  }
}
