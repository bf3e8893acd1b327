// Looks into a user-mode QEMU on this machine through Linux's /proc. See proc(5).
import { closeSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';

/** The frames between QEMU's main loop and a system call are within this many bytes of the stack pointer. */
const STACK_SIZE = 16_384;
/** The general registers are within this many bytes of the start of QEMU's structure for a CPU. */
const STATE_SIZE = 512;
const PAGE = 4096;
const MAX_THREADS = 256;
/** For how long threads may take to stop, in milliseconds. */
const FREEZING_TIME = 200;
const SIGCONT_BIT = 1n << 17n;

/** Nothing if the thread has gone, or this user may not look. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const textOf = (path: string): string => attempt(() => readFileSync(path, 'latin1')) ?? '';
const threadsOf = (id: number): string[] => attempt(() => readdirSync(`/proc/${id}/task`).slice(0, MAX_THREADS)) ?? [];

/** A shell would take its job's stopping for Ctrl+Z, and a program that handles SIGCONT would notice. */
function mayFreeze(id: number): boolean {
  const status = textOf(`/proc/${id}/status`);
  const caught = BigInt(`0x${/^SigCgt:\s*([0-9a-f]+)$/m.exec(status)?.[1] ?? 0}`);
  return Number(/^PPid:\s*(\d+)$/m.exec(status)?.[1]) === process.pid && (caught & SIGCONT_BIT) === 0n;
}

function freeze(id: number): void {
  attempt(() => process.kill(id, 'SIGSTOP'));
  const isMoving = (thread: string) => /\) [RSD] [^)]*$/.test(textOf(`/proc/${id}/task/${thread}/stat`));
  const deadline = performance.now() + FREEZING_TIME;
  const idle = new Int32Array(new SharedArrayBuffer(4));
  while (threadsOf(id).some(isMoving) && performance.now() < deadline) Atomics.wait(idle, 0, 0, 0.2);
}

function readAt(memory: number, address: number, size: number): Buffer {
  const bytes = Buffer.allocUnsafe(size);
  return bytes.subarray(0, attempt(() => readSync(memory, bytes, 0, size, address)) ?? 0);
}

/** What each pointer on the stack leads to, for a thread that is in a system call. */
function pointedAt(memory: number, call: string): Buffer[] {
  // The call's number, its six arguments, the stack pointer and the PC.
  const stackPointer = /^\d+(?: \w+){6} (0x[0-9a-f]+) /.exec(call)?.[1];
  if (!stackPointer) return [];
  const stack = readAt(memory, Number(stackPointer), STACK_SIZE);
  const words = Array.from({ length: stack.length >> 3 }, (_, at) => Number(stack.readBigUInt64LE(at * 8)));
  const pointers = new Set(words.filter((word) => word > PAGE && word % 8 === 0 && Number.isSafeInteger(word)));
  return [...pointers].map((pointer) => readAt(memory, pointer, STATE_SIZE));
}

/**
 * Calls `signal`, having first copied pieces of QEMU's memory for each thread that waits in a system call, by thread id.
 * One of a thread's pieces holds the registers with which the program made the call.
 */
export function captureWaitingThreads(id: number, signal: () => void): Map<number, Buffer[]> {
  const pieces = new Map<number, Buffer[]>();
  const memory = attempt(() => openSync(`/proc/${id}/mem`, 'r'));
  // Otherwise a thread could begin a call between the look and the signal.
  const isFrozen = memory !== undefined && mayFreeze(id);
  try {
    if (isFrozen) freeze(id);
    if (memory === undefined) return pieces;
    for (const thread of threadsOf(id)) {
      pieces.set(Number(thread), pointedAt(memory, textOf(`/proc/${id}/task/${thread}/syscall`)));
    }
    return pieces;
  } finally {
    signal();
    if (isFrozen) attempt(() => process.kill(id, 'SIGCONT'));
    if (memory !== undefined) closeSync(memory);
  }
}
