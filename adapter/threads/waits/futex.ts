// A thread's wait on a futex (futex(2)), and the words around it.
import type { SystemCall } from '../../arch/linux/blocking-calls';
import { Unknown } from '../../base/unknown';
import { type Memory, readUnsigned } from '../../binary/memory';

const Operation = { wait: 0, lockPi: 6, waitBitset: 9, lockPi2: 13 };
const PRIVATE_FLAG = 128;
const CLOCK_REALTIME_FLAG = 256;

export const FUTEX_WAITERS = 0x80000000;
export const FUTEX_TID_MASK = 0x3fffffff;

export interface FutexWait {
  readonly address: bigint;
  /** What the thread saw there before it slept. A wait that inherits priority has none. */
  readonly expected?: number;
  readonly isPrivate: boolean;
  readonly isTimed: boolean;
  /** The 32 bits at this distance from the futex, or NaN, which equals nothing. */
  word(offset?: number): number;
}

export function wordsAround(address: bigint, memory: Memory): FutexWait['word'] {
  return (offset = 0) => {
    const found = readUnsigned(memory, address + BigInt(offset), 4);
    return found instanceof Unknown ? NaN : Number(found);
  };
}

export function futexWaitOf(call: SystemCall, memory: Memory): FutexWait | undefined {
  const [address, flags, value, timeout] = call.arguments;
  if (address === undefined || flags === undefined || value === undefined || timeout === undefined) return undefined;
  if ((call.name ?? 'futex') !== 'futex' || address % 4n !== 0n) return undefined;
  const bits = Number(BigInt.asUintN(32, flags));
  const operation = bits & ~(PRIVATE_FLAG | CLOCK_REALTIME_FLAG);
  const inheritsPriority = operation === Operation.lockPi || operation === Operation.lockPi2;
  if (!inheritsPriority && operation !== Operation.wait && operation !== Operation.waitBitset) return undefined;
  const word = wordsAround(address, memory);
  const expected = inheritsPriority ? undefined : Number(BigInt.asUintN(32, value));
  const isPrivate = (bits & PRIVATE_FLAG) !== 0;
  // Where the call is not certain, the futex must bear it out.
  if ((call.mayHaveEnded || call.isUnconfirmed) && Number.isNaN(word())) return undefined;
  if (call.isUnconfirmed && word() !== expected) return undefined;
  if (!call.name && (bits < PRIVATE_FLAG || word() !== expected)) return undefined;
  return { address, expected, isPrivate, isTimed: timeout !== 0n, word };
}
