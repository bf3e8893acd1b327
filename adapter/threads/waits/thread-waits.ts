// What each thread of a stopped Linux process waits for.
import { type SystemCall, systemCallOf } from '../../arch/linux/blocking-calls';
import { lazy, remembered } from '../../base/lazy';
import type { Reporter } from '../../base/reporter';
import { Unknown } from '../../base/unknown';
import { readUnsigned } from '../../binary/memory';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import type { Target, Thread } from '../../targets/target';
import type { Frame } from '../../unwind/frame';
import { Unwinder } from '../../unwind/stack';
import { ThreadPointers } from '../thread-pointers';
import { type FutexWait, futexWaitOf, wordsAround } from './futex';
import { glibcMutex, glibcReadWriteLock, isStreamLock } from './glibc-locks';
import { LIBRARY_FRAMES, type LibraryCall, libraryCallOf } from './library-calls';
import { muslMutex } from './musl-locks';
import type { Blocker, Wait } from './wait';

export type StoppedProcess = Omit<Target, 'close'>;

/** Their first argument is a file descriptor. */
const ON_DESCRIPTOR = /^(p?read|write|recv|send|accept|connect|ioctl|fcntl|flock|f(data)?sync|epoll_|io_uring)/;

/** More than the C library's functions take of the stack to wait. */
const LIBRARY_STACK = 1024n;
const MUTEX_FIELDS = [0n, 4n, 8n, 12n, 16n];

export class ThreadWaits {
  readonly threads: ReadonlyMap<number, Thread>;
  private readonly unwinder: Unwinder;
  private readonly pointers: ThreadPointers;
  private readonly interrupted = new Map<number, readonly Frame[]>();
  private readonly waits = new Map<number, Wait | undefined>();

  constructor(
    readonly target: StoppedProcess,
    reporter: Reporter,
  ) {
    this.threads = new Map(target.threads().map((thread) => [thread.id, thread]));
    this.unwinder = new Unwinder(target, reporter);
    this.pointers = new ThreadPointers(target);
  }

  /** For a thread whose signal handler is ending the process: the frames that the signal interrupted. */
  lookBelowHandler(threadId: number, frames: readonly Frame[]): void {
    this.interrupted.set(threadId, frames);
  }

  framesOf(threadId: number, count: number): readonly Frame[] {
    const thread = this.threads.get(threadId);
    const frames = this.interrupted.get(threadId)?.slice(0, count);
    return frames ?? (thread ? this.unwinder.stackOf(thread.registers()).frames(0, count) : []);
  }

  /** Nothing for a thread that runs. */
  of(thread: Thread): Wait | undefined {
    return remembered(this.waits, thread.id, () => {
      const blocker = this.blockerOf(thread);
      return blocker && { thread: thread.id, ...blocker };
    });
  }

  /** Whether `of` can give an owner. It unwinds nothing. */
  mayWaitForThread(thread: Thread): boolean {
    const futex = this.futexOf(thread);
    return futex !== undefined && !futex.isTimed && (futex.expected !== 0 || this.isOnOwnStack(futex, thread));
  }

  private registersOf(thread: Thread): RegisterValues {
    return this.interrupted.get(thread.id)?.at(0)?.registers ?? thread.registers();
  }

  private systemCall(thread: Thread): SystemCall | undefined {
    const { architecture, memory, process } = this.target;
    const abi = process.auxiliaryVector && architecture.systemCalls;
    return abi && systemCallOf(abi, this.registersOf(thread), memory);
  }

  private blockerOf(thread: Thread): Blocker | undefined {
    const call = this.systemCall(thread);
    if (!call) return undefined;
    const library = lazy(() => libraryCallOf(this.framesOf(thread.id, LIBRARY_FRAMES)));
    const futex = futexWaitOf(call, this.target.memory);
    if (futex) return { ...this.objectOf(futex, thread, library), isTimed: futex.isTimed || undefined };
    if (call.isUnconfirmed || call.name === 'futex') return undefined;
    const first = call.mayHaveEnded ? undefined : call.arguments[0];
    const hasDescriptor = first !== undefined && ON_DESCRIPTOR.test(call.name ?? '');
    const descriptor = hasDescriptor ? Number(BigInt.asIntN(32, first)) : undefined;
    return { kind: 'system-call', call: call.name ?? library().name, descriptor };
  }

  private objectOf(futex: FutexWait, thread: Thread, library: () => LibraryCall): Blocker {
    const lock = this.lockOf(futex);
    // Other data may look like a lock by chance. It will not also name a thread, unless that is a container's first.
    const isProven = lock?.owner !== undefined && lock.owner !== 1 && this.threads.has(lock.owner);
    if (lock && (isProven || library().kind === lock.kind)) {
      // The kernel makes a thread the owner of an inheriting mutex before the thread has woken.
      const isHandedOver = futex.expected === undefined && lock.owner === thread.id;
      return isHandedOver ? { ...lock, owner: undefined } : lock;
    }
    const { address, expected = 0 } = futex;
    const described = futex.isPrivate && !this.isMusl() ? undefined : this.pointers.threadDescribedAt(address);
    // The kernel clears a thread's id in its descriptor when the thread ends (`CLONE_CHILD_CLEARTID`).
    if (described === expected && futex.word() === expected) return { kind: 'join', owner: described };
    const holder = this.streamHolder(futex);
    if (holder !== undefined) return { kind: 'stream', address, owner: holder };

    const { kind, name } = library();
    if (kind === 'join') return { kind, owner: futex.word() === expected ? described : undefined };
    if (kind === 'mutex' && expected === 0 && !futex.isTimed && !this.isMusl() && this.isOnOwnStack(futex, thread))
      return { kind, ...this.refusedMutex(thread), isRefused: true };
    return kind ? { kind, address, isInside: true } : { kind: 'futex', address, call: name };
  }

  /**
   * The thread no longer waits on the mutex, but its frames still point into it. The kernel has marked it as waited for,
   * which no other thread accounts for.
   */
  private refusedMutex(thread: Thread): Blocker | undefined {
    const { memory } = this.target;
    const sp = this.stackPointerOf(thread) ?? 0n;
    const registers = this.registersOf(thread);
    const { registers: all, sp: stackPointer } = registers.description;
    const words = [
      ...all.filter(({ group }) => group === stackPointer.group).map((register) => readInteger(registers, register)),
      ...Array.from({ length: Number(LIBRARY_STACK) / memory.wordSize }, (_, index) =>
        readUnsigned(memory, sp + BigInt(index * memory.wordSize)),
      ),
    ];
    const starts = words.flatMap((word) => (word instanceof Unknown ? [] : MUTEX_FIELDS.map((field) => word - field)));
    const candidates = [...new Set(starts)].flatMap((address) => {
      if (address < 0n || this.awaitedAddresses().has(address)) return [];
      const lock = glibcMutex(
        { address, isPrivate: true, isTimed: false, word: wordsAround(address, memory) },
        memory.wordSize,
      );
      return lock?.owner !== undefined && lock.owner !== thread.id && this.threads.has(lock.owner) ? lock : [];
    });
    return candidates.length === 1 ? candidates[0] : undefined;
  }

  private readonly awaitedAddresses = lazy(
    () => new Set([...this.threads.values()].map((thread) => this.futexOf(thread)?.address)),
  );

  private futexOf(thread: Thread): FutexWait | undefined {
    const call = this.systemCall(thread);
    return call && futexWaitOf(call, this.target.memory);
  }

  private lockOf(futex: FutexWait): Blocker | undefined {
    const { wordSize } = this.target.memory;
    return this.isMusl() ? muslMutex(futex) : (glibcMutex(futex, wordSize) ?? glibcReadWriteLock(futex, wordSize));
  }

  private streamHolder(futex: FutexWait): number | undefined {
    if (this.isMusl() || !isStreamLock(futex)) return undefined;
    const descriptor = readUnsigned(this.target.memory, futex.address + 8n);
    return descriptor instanceof Unknown ? undefined : this.pointers.threadWithDescriptor(descriptor);
  }

  /** In the frames of the C library, where no object of the program's can be. */
  private isOnOwnStack({ address }: FutexWait, thread: Thread): boolean {
    const sp = this.stackPointerOf(thread);
    return sp !== undefined && address >= sp && address - sp < LIBRARY_STACK;
  }

  private stackPointerOf(thread: Thread): bigint | undefined {
    const registers = this.registersOf(thread);
    const sp = readInteger(registers, registers.description.sp);
    return sp instanceof Unknown ? undefined : sp;
  }

  private readonly isMusl = lazy(() => {
    const { modules } = this.target;
    if (modules.all.some(({ name }) => /^(ld-musl-|libc\.musl-|libc\.so$)/.test(name))) return true;
    return (modules.program?.symbols.named('__timedwait_cp').length ?? 0) > 0;
  });
}
