// The freed chunks that still look allocated to their neighbours: those in tcaches and fastbins.
import type { Arena } from './arenas';
import type { FreeList } from './block';
import { type Chunks, MISSING } from './chunks';

/** `tcache_perthread_struct` is a count for each bin, and then the head of each. From 2.42 on the counts go down. */
const TCACHE_LAYOUTS = [
  { bins: 64, countSize: 2, countsEntries: true },
  { bins: 64, countSize: 1, countsEntries: true },
  { bins: 76, countSize: 2, countsEntries: false },
] as const;
const SMALL_BINS = 64;
/** A list starts with what was freed last, which is read whatever the limit. */
const LATEST_FREED = 16;

export interface CachedChunk {
  readonly size: bigint;
  readonly list: FreeList;
  readonly thread?: number;
}

export interface Caches {
  readonly chunks: ReadonlyMap<bigint, CachedChunk>;
  /** The sizes of the lists that broke off. A block of such a size may be free without being listed. */
  readonly brokenSizes: ReadonlySet<bigint>;
  /** So may any other, when a list gives no size or the limit was reached. */
  readonly isComplete: boolean;
}

/** A thread, and the words of the C library's storage in it. One of them points to its tcache. */
export interface ThreadWords {
  readonly id: number;
  readonly words: readonly bigint[];
}

interface List {
  readonly list: FreeList;
  readonly thread?: number;
  readonly head: bigint;
  /** From a chunk to where links point: tcaches link blocks, and fastbins chunks. */
  readonly bias: bigint;
  readonly count?: number;
  readonly hasKeys?: boolean;
  /** Its chunks all have one of these, as the CPU's alignment decides. A large bin of a tcache holds a range. */
  readonly sizes?: readonly bigint[];
}

/** Nothing unless the chunk has the size of a tcache. */
export function tcacheLayoutOf(chunks: Chunks, chunk: bigint) {
  const { word, minimum } = chunks;
  const size = chunks.sizeOf(chunk) ?? 0n;
  return TCACHE_LAYOUTS.find(({ bins, countSize }) => {
    const spare = size - word - BigInt(bins) * (word + BigInt(countSize));
    return spare >= 0n && spare < 2n * minimum;
  });
}

function tcacheLists(chunks: Chunks, thread: number, pointer: bigint): List[] {
  const { header } = chunks;
  const address = chunks.untag(pointer);
  const layout = address > header && tcacheLayoutOf(chunks, address - header);
  if (!layout) return [];
  const { bins, countSize, countsEntries } = layout;
  const heads = address + BigInt(bins * countSize);
  return Array.from({ length: bins }, (_, bin) => bin).flatMap((bin): List | [] => {
    const head = chunks.read(heads, bin);
    if (head === 0n) return [];
    const count = countsEntries ? Number(chunks.integer(address + BigInt(bin * countSize), countSize)) : undefined;
    const sizes = bin < SMALL_BINS ? [header, 16n].map((step) => chunks.minimum + BigInt(bin) * step) : undefined;
    return { list: 'tcache', thread, head, bias: header, count, hasKeys: countSize === 2, sizes };
  });
}

/** Since 2.32, a link is stored XORed with its own address over 4096 ("safe-linking"). */
function linkOf(chunks: Chunks, chunk: bigint, isProtected: boolean): bigint {
  const place = chunk + chunks.header;
  const stored = chunks.read(place);
  return stored === MISSING || !isProtected ? stored : chunks.untag(stored ^ (place >> 12n));
}

/** A plain link never decodes to a good one, so one list settles it for all. */
function showsProtection(chunks: Chunks, { head, bias }: List): boolean {
  const chunk = chunks.untag(head) - bias;
  const [size, next] = [chunks.sizeOf(chunk), linkOf(chunks, chunk, true)];
  return size !== undefined && (next === 0n || (size === chunks.sizeOf(next - bias) && !isPlain(chunks, chunk, bias)));
}

function isPlain(chunks: Chunks, chunk: bigint, bias: bigint): boolean {
  return chunks.sizeOf(linkOf(chunks, chunk, false) - bias) === chunks.sizeOf(chunk);
}

/** `limit` bounds the chunks that are read past the start of each list. */
export function readCaches(
  chunks: Chunks,
  arenas: readonly Arena[],
  threads: readonly ThreadWords[],
  limit: number,
): Caches {
  const lists = [
    ...threads.flatMap(({ id, words }) => [...new Set(words)].flatMap((word) => tcacheLists(chunks, id, word))),
    ...arenas.flatMap(({ fastbins }) => fastbins.map((fastbin): List => ({ list: 'fastbin', ...fastbin, bias: 0n }))),
  ];
  const isProtected = lists.some((list) => showsProtection(chunks, list));
  const found = new Map<bigint, CachedChunk>();
  const brokenSizes = new Set<bigint>();
  let isComplete = true;

  for (const { list, thread, head, bias, count, hasKeys, sizes } of lists) {
    const first = chunks.untag(head) - bias;
    const size = chunks.sizeOf(first);
    if (size === undefined || count === 0 || (sizes && !sizes.includes(size))) {
      isComplete = false;
      continue;
    }
    const entry = { size, list, thread };
    const members: bigint[] = [];
    let link = first + bias;
    while (link !== 0n && (found.size < limit || members.length < LATEST_FREED)) {
      const chunk = link - bias;
      const own = chunks.sizeOf(chunk);
      if (own === undefined || (own !== size && sizes) || found.has(chunk)) break;
      // A plain link that the program has overwritten can lead to a block in use, which lacks the tcache's key.
      if (hasKeys && !isProtected && chunks.read(chunk, 3) !== chunks.read(first, 3)) break;
      found.set(chunk, own === size ? entry : { ...entry, size: own });
      members.push(chunk);
      link = linkOf(chunks, chunk, isProtected);
    }
    if (link === 0n && members.length === (count ?? members.length)) continue;
    brokenSizes.add(size);
    if (!sizes || found.size >= limit) isComplete = false;
    // No protected link is good by chance. Of plain ones, any may be the one that went wrong.
    if (!isProtected) for (const chunk of members.slice(1)) found.delete(chunk);
  }
  return { chunks: found, brokenSizes, isComplete };
}
