// Which of glibc's objects a futex belongs to, told from the words around it. These layouts are part of the ABI, and so
// need no debug information (bits/struct_mutex.h, bits/struct_rwlock.h).
import { FUTEX_TID_MASK, FUTEX_WAITERS, type FutexWait } from './futex';
import type { Blocker } from './wait';

/** Bits of `__kind` (nptl/pthreadP.h). */
const Kind = { typeMask: 3, recursive: 1, robust: 16, inherits: 32, protects: 64, shared: 128, all: 0x3f3 };
/** Locked, with waiters. */
const CONTENDED = 2;
/** A priority ceiling lies above these bits of `__lock`. */
const BELOW_CEILING = 0x7ffff;
/** `PID_MAX_LIMIT` */
const MAX_THREAD_ID = 1 << 22;

/**
 *     64 bits   __lock  __count  __owner  __nusers  __kind
 *     32 bits   __lock  __count  __owner  __kind    __nusers
 */
export function glibcMutex(futex: FutexWait, wordSize: number): Blocker | undefined {
  const { address, expected, isPrivate } = futex;
  const [lock, count, recorded] = [futex.word(0), futex.word(4), futex.word(8)];
  const [users, kind] = wordSize === 8 ? [futex.word(12), futex.word(16)] : [futex.word(16), futex.word(12)];
  if (!(users >= 1 && users <= MAX_THREAD_ID) || kind !== (kind & Kind.all)) return undefined;
  if (isPrivate !== ((kind & (Kind.shared | Kind.robust)) === 0)) return undefined;
  if ((expected === undefined) !== ((kind & Kind.inherits) !== 0)) return undefined;
  if (kind & (Kind.robust | Kind.inherits)) {
    // The kernel hands these over, so the futex itself names the owner.
    const isContended = (expected ?? lock) >= FUTEX_WAITERS;
    return isContended && count >= 1
      ? { kind: 'mutex', address, owner: lock & FUTEX_TID_MASK || undefined }
      : undefined;
  }
  const mask = kind & Kind.protects ? BELOW_CEILING : -1;
  const counts = (kind & Kind.typeMask) === Kind.recursive || (kind & Kind.protects) !== 0;
  const isHeld = (lock & mask) === 1 || (lock & mask) === CONTENDED;
  if (((expected ?? 0) & mask) !== CONTENDED || !isHeld || counts !== count > 0) return undefined;
  return recorded >= 1 && recorded <= MAX_THREAD_ID ? { kind: 'mutex', address, owner: recorded } : undefined;
}

/** Bits of `__readers`, and the bit of both futexes that says that a thread sleeps (nptl/pthread_rwlock_common.c). */
const Readers = { writePhase: 1, writeLocked: 2, waiting: 4, countShift: 3 };
const FUTEX_USED = 2;

/** Since 2.25: `__readers __writers __wrphase_futex __writers_futex __pad3 __pad4`, and then `__cur_writer`. */
export function glibcReadWriteLock(futex: FutexWait, wordSize: number): Blocker | undefined {
  const { expected = 0 } = futex;
  const waits = [
    { offset: 8, kind: 'read-lock', applies: expected === (1 | FUTEX_USED) },
    { offset: 8, kind: 'write-lock', applies: expected === FUTEX_USED },
    { offset: 12, kind: 'write-lock', applies: expected === (1 | FUTEX_USED) },
    { offset: 0, kind: 'read-lock', applies: (expected & Readers.waiting) !== 0 },
  ] as const;
  for (const { offset, kind, applies } of waits) {
    const field = (at: number) => futex.word(at - offset);
    if (!applies || futex.word() !== expected || field(16) !== 0 || field(20) !== 0) continue;
    const [state, phase, writers, writer] = [field(0), field(8), field(12), field(wordSize === 8 ? 24 : 28)];
    if (!(state & Readers.writeLocked) || (writers | FUTEX_USED) !== (1 | FUTEX_USED)) continue;
    if ((phase & ~FUTEX_USED) !== (state & Readers.writePhase)) continue;
    const address = futex.address - BigInt(offset);
    const readers = state >>> Readers.countShift;
    if (state & Readers.writePhase) {
      if (writer >= 1 && writer <= MAX_THREAD_ID) return { kind, address, owner: writer };
    } else if (writer === 0 && readers > 0) return { kind, address, readers };
  }
  return undefined;
}

/** A stream's lock is a futex, a count, and the descriptor of the thread that holds it (sysdeps/nptl/stdio-lock.h). */
export function isStreamLock(futex: FutexWait): boolean {
  return futex.isPrivate && futex.expected === CONTENDED && futex.word() === CONTENDED && futex.word(4) >= 1;
}
