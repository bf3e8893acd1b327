// musl's mutex is `_m_type`, the futex `_m_lock`, and `_m_waiters` (src/internal/pthread_impl.h).
import { FUTEX_TID_MASK, FUTEX_WAITERS, type FutexWait } from './futex';
import type { Blocker } from './wait';

/** Recursive, error-checking, robust or inheriting. A plain mutex holds `EBUSY` where these hold their owner. */
const RECORDS_OWNER = 15;
const SHARED = 128;
const EBUSY = 16;

export function muslMutex(futex: FutexWait): Blocker | undefined {
  const [type, lock, waiters] = [futex.word(-4), futex.word(), futex.word(4)];
  if (type !== (type & (RECORDS_OWNER | SHARED)) || futex.isPrivate !== type < SHARED) return undefined;
  if (!(lock >= FUTEX_WAITERS) || (futex.expected !== undefined && !(lock === futex.expected && waiters >= 1)))
    return undefined;
  const [address, holder] = [futex.address - 4n, lock & FUTEX_TID_MASK];
  if (type & RECORDS_OWNER) return { kind: 'mutex', address, owner: holder };
  return holder === EBUSY ? { kind: 'mutex', address } : undefined;
}
