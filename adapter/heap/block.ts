/** Where a freed block is kept. `top` is the free memory at an arena's end. */
export type FreeList = 'tcache' | 'fastbin' | 'bin' | 'top';

/** What `malloc` gave out, or a stretch of free memory into which freed blocks were merged. */
export interface Block {
  /** As `malloc` returned it. */
  readonly address: bigint;
  /** As `malloc_usable_size` gives it, which may be more than was asked for. */
  readonly size: bigint;
  /** `unknown`: it may be in a list that could not be read, or on its way between two. */
  readonly state: 'in use' | 'free' | 'unknown';
  readonly list?: FreeList;
  /** The thread in whose tcache it is. */
  readonly thread?: number;
  /** It has a mapping of its own. */
  readonly isMapped?: boolean;
}

/** As in "it is in the tcache of thread 12". */
export function listText({ list, thread }: Block): string {
  switch (list) {
    case 'tcache':
      return `the tcache of thread ${thread}`;
    case 'fastbin':
      return 'a fastbin';
    case 'top':
      return 'the top of its arena';
    default:
      return 'a bin';
  }
}
