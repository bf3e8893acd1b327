// What is looked for once the kind of crash is known. A new finder is a line in `FINDERS`.
import { kernelIn } from '../threads/rtos';
import type { CauseKind, Finding } from './crash-report';
import type { Evidence, Verdict } from './evidence';

export interface Inquiry extends Evidence {
  /** As the finders before this one have left it. */
  readonly verdict: Verdict;
  readonly findings: readonly Finding[];
}

export interface Discovery extends Finding {
  /** The parts of the cause's own sentence that this replaces. Another `kind` or `from` changes the signature. */
  readonly revision?: Partial<Verdict>;
}

/** Gives nothing for what it cannot prove. */
export type Finder = (inquiry: Inquiry) => readonly Discovery[] | Promise<readonly Discovery[]>;

interface ListedFinder {
  readonly when: (inquiry: Inquiry) => boolean;
  readonly load: () => Finder;
}

export function isKind(...kinds: CauseKind[]): ListedFinder['when'] {
  return ({ verdict }) => kinds.includes(verdict.kind);
}

const SANITIZER = /^__(hw)?asan|^__sanitizer|^lib(clang_rt\.)?(hw)?asan/;

function isInSanitizer({ frames }: Inquiry): boolean {
  return frames.some(({ name = '', module }) => SANITIZER.test(name) || SANITIZER.test(module?.name ?? ''));
}

/** A stripped program shows no sign of Rust. Older ones abort by an illegal instruction. */
function mayBeRustPanic({ verdict, frames }: Inquiry): boolean {
  if (!['abort', 'illegal-instruction', 'trap'].includes(verdict.kind) || verdict.message) return false;
  return frames.some(({ name }) => name === undefined || name.includes('panic'));
}

/** In the order in which they run and are shown. */
export const FINDERS: readonly ListedFinder[] = [
  {
    when: (inquiry) => inquiry.fault !== undefined || isKind('division-by-zero')(inquiry),
    load: () => (require('./expression/findings') as typeof import('./expression/findings')).findExpression,
  },
  {
    when: isInSanitizer,
    load: () => (require('./sanitizer-report') as typeof import('./sanitizer-report')).findSanitizerReport,
  },
  { when: mayBeRustPanic, load: () => (require('./rust-panic') as typeof import('./rust-panic')).findRustPanic },
  { when: isKind('tag-fault'), load: () => (require('./tag-fault') as typeof import('./tag-fault')).findTags },
  {
    when: isKind('sent-signal', 'no-signal', 'signal', 'abort', 'assertion'),
    load: () => (require('./hangs/find-waits') as typeof import('./hangs/find-waits')).findWaits,
  },
  {
    when: isKind(
      'null-dereference',
      'null-call',
      'bad-jump',
      'bad-access',
      'read-only-write',
      'bus-error',
      'division-by-zero',
    ),
    load: () => (require('./heap/use-after-free') as typeof import('./heap/use-after-free')).findUseAfterFree,
  },
  {
    when: ({ dump }) => kernelIn(dump) !== undefined,
    load: () => (require('./tasks/overruns') as typeof import('./tasks/overruns')).findOverruns,
  },
];
