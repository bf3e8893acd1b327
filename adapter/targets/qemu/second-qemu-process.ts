import type * as Processes from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { SecondQemuLink } from '../record/second-qemu-cpu';
import type { Command } from './command';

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
  private folder?: string;
  private pipes?: { readonly input: number; readonly output: number };

  constructor(processes: typeof Processes, command: Command, program: Uint8Array) {
    try {
      this.start(processes, command, program);
    } catch {
      // It only saves time, so the first exchange fails and the target steps.
      this.close();
    }
  }

  exchange(request: Uint8Array, reply: Uint8Array): boolean {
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

  close(): void {
    for (const descriptor of Object.values(this.pipes ?? {})) closeSync(descriptor);
    this.pipes = undefined;
    this.removeFolder();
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
      const child = spawn(command.file, [...command.cpuOptions, './second-qemu'], { cwd, env, stdio });
      child.on('error', () => {}).unref();
    } finally {
      closeSync(input.reading);
      closeSync(output.writing);
    }
  }

  private removeFolder(): void {
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
    this.folder = undefined;
  }
}
