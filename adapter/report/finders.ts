// What is looked for once the kind of crash is known. A new finder is a line in `FINDERS`.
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
  readonly load: () => Promise<Finder>;
}

export function isKind(...kinds: CauseKind[]): ListedFinder['when'] {
  return ({ verdict }) => kinds.includes(verdict.kind);
}

/** In the order in which they run and are shown. */
export const FINDERS: readonly ListedFinder[] = [];
