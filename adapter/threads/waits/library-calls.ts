// The library function in which a thread waits. Exported names are enough, so this needs no debug information.
import type { Frame } from '../../unwind/frame';
import type { WaitKind } from './wait';

const C_LIBRARY = /^(lib(c|pthread)[.-]|ld(64)?[.-]|linux-(vdso|gate)|\[vdso\])/;
/** Where the C library is part of the program, only names tell its functions from the program's. */
const LIBRARY_FUNCTION = /^(_|do_futex_wait|futex_|lll_|pthread_|sem_|syscall$)/;
export const LIBRARY_FRAMES = 12;

const KINDS: readonly (readonly [RegExp, WaitKind])[] = [
  [/pthread_mutex_(timed|clock|cond_)?lock|^mtx_(timed)?lock/, 'mutex'],
  [/pthread_rwlock_(timed|clock)?rdlock/, 'read-lock'],
  [/pthread_rwlock_(timed|clock)?wrlock/, 'write-lock'],
  [/pthread_cond_(timed|clock)?wait|^cnd_(timed)?wait|^std::condition_variable::(__)?wait/, 'condition'],
  [/(^|_)sem_(timed|clock)?wait/, 'semaphore'],
  [/pthread_barrier_wait/, 'barrier'],
  [/pthread_once|^__cxa_guard_acquire/, 'once'],
  [/pthread_(timed|clock)?join|^thrd_join|^std::(__1::)?thread::join/, 'join'],
];

export interface LibraryCall {
  readonly kind?: WaitKind;
  /** The outermost, which is the one that the program called. */
  readonly name?: string;
}

export function libraryCallOf(frames: readonly Frame[]): LibraryCall {
  const names: string[] = [];
  for (const [index, frame] of frames.entries()) {
    if (frame.kind === 'signal') break;
    const { module, name = '' } = frame;
    if (module && !C_LIBRARY.test(module.name) && !LIBRARY_FUNCTION.test(name)) {
      // A function that ends in a jump has no frame, but its caller's instruction names it.
      if (index > 0) names.push(frame.calleeName()?.replace(/@plt$/, '') ?? '');
      break;
    }
    if (index === 0 || !frame.isGuess) names.push(name);
  }
  const kinds = names.flatMap((name) => KINDS.find(([pattern]) => pattern.test(name))?.[1] ?? []);
  return { kind: kinds.at(0), name: names.findLast((name) => name !== '' && name !== 'syscall') };
}
