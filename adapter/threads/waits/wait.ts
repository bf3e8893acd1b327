export type WaitKind =
  | 'mutex'
  | 'read-lock'
  | 'write-lock'
  /** The lock of a `FILE`. */
  | 'stream'
  | 'condition'
  | 'semaphore'
  | 'barrier'
  /** `pthread_once`, or the guard of a C++ static. */
  | 'once'
  | 'join'
  /** Some other use of a futex. */
  | 'futex'
  | 'system-call';

/** What a thread is blocked on. */
export interface Wait {
  readonly thread: number;
  readonly kind: WaitKind;
  readonly address?: bigint;
  /** `address` is that of the futex, which is somewhere inside the object. */
  readonly isInside?: boolean;
  /** The thread that holds the lock, or is being joined. It may have ended. */
  readonly owner?: number;
  /** How many hold a read-write lock for reading. Which threads they are is not recorded. */
  readonly readers?: number;
  /** It ends by itself. */
  readonly isTimed?: boolean;
  /** The kernel refused a priority-inheriting mutex, for a cycle or a dead owner, and glibc parked the thread for good. */
  readonly isRefused?: boolean;
  /** The system call, or the library function that waits on a futex of no known kind. */
  readonly call?: string;
  readonly descriptor?: number;
}

/** What is known of a wait before it is tied to its thread. */
export type Blocker = Omit<Wait, 'thread'>;
