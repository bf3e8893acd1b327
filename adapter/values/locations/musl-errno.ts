// musl has no variable named `errno`. It is a field of the thread's `struct pthread` (src/internal/pthread_impl.h):
//
//     1.2.2 on, storage below the thread pointer   self  dtv   prev  next     sysinfo  canary           tid  errno_val
//     1.2.2 on, storage above it                   self  prev  next  sysinfo                            tid  errno_val
//     from 1.1.22                                  self  dtv   prev  next     sysinfo  canary  canary2  tid  errno_val
import { Unknown } from '../../base/unknown';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { Context } from '../context';
import { builtinTypes } from '../types/builtin';
import { Value } from '../value';

/** In words. */
const LAYOUTS = {
  below: [
    { prev: 2, tid: 6 },
    { prev: 2, tid: 7 },
  ],
  above: [
    { prev: 1, tid: 4 },
    { prev: 2, tid: 7 },
  ],
};
const MAX_DESCRIPTOR_WORDS = 128;
/** `PID_MAX_LIMIT` */
const MAX_THREAD_ID = 1n << 22n;

/** Where storage is above the thread pointer, the descriptor ends at it. Its first word is its own address. */
function descriptorAt(pointer: bigint, variant: 'above' | 'below', memory: Memory): bigint | undefined {
  const reach = variant === 'above' ? MAX_DESCRIPTOR_WORDS : 0;
  let found: bigint | undefined;
  // An empty list inside it points to itself too, so the lowest such word counts.
  for (let words = 0; words <= reach; words++) {
    const address = pointer - BigInt(words * memory.wordSize);
    if (address > 0n && readUnsigned(memory, address) === address && errnoIn(address, variant, memory)) found = address;
  }
  return found;
}

/** A layout fits if the thread is in a ring of threads, and has an id. That id may be of another PID namespace. */
function errnoIn(thread: bigint, variant: 'above' | 'below', memory: Memory): bigint | undefined {
  const field = (base: bigint, index: number) => base + BigInt(index * memory.wordSize);
  for (const { prev, tid } of LAYOUTS[variant]) {
    const next = readUnsigned(memory, field(thread, prev + 1));
    if (next instanceof Unknown || readUnsigned(memory, field(next, prev)) !== thread) continue;
    const id = readUnsigned(memory, field(thread, tid), 4);
    if (typeof id === 'bigint' && id > 0n && id <= MAX_THREAD_ID) return field(thread, tid) + 4n;
  }
  return undefined;
}

/** Nothing in a program that shows no sign of having an `errno`. */
export function muslErrno({ debuggee, frame }: Context): Value | undefined {
  const { architecture, memory, modules } = debuggee;
  const abi = architecture.data.threadStorage;
  const register = abi && frame && abi.threadPointer(frame.threadRegisters);
  const { int } = builtinTypes(architecture);
  if (abi && typeof register === 'bigint') {
    const pointer = register - BigInt(abi.variant === 'above' ? (abi.pointerBias ?? 0) : 0);
    const thread = descriptorAt(pointer, abi.variant, memory);
    const address = thread && errnoIn(thread, abi.variant, memory);
    if (address) return Value.at(debuggee, int, address);
  }
  return modules.symbolNamed('__errno_location') && Value.unknown(debuggee, int, Unknown.unavailable);
}
