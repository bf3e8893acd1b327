// The large blocks that have mappings of their own. No list holds them, but `struct malloc_par` has their number and
// their total size, and headers that add up to both are theirs.
import { type AddressRange, byStart, rangeAt } from '../base/search';
import type { Allocator } from './allocator';
import type { Block } from './block';
import { type Chunks, FLAGS, IS_MMAPPED, PAGE } from './chunks';

/** Pages that are looked at between two reports of progress. */
const PAGES_PER_STEP = 4096n;
const MAX_BREAK_PADDING = 64n;

/** Of `struct malloc_par`: the words from `mmapped_mem` to `sbrk_base`, and the bytes of padding before them. */
const LAYOUTS = [
  { before: 2n, gap: 4n },
  { before: 2n, gap: 0n },
  { before: 3n, gap: 0n },
];

export interface MappedChunk extends AddressRange {
  readonly block: Block;
}

/**
 *     int n_mmaps, n_mmaps_max, max_n_mmaps, no_dyn_threshold;  [a gap, from 2.35 on]
 *     size_t mmapped_mem, max_mmapped_mem, [max_total_mem, up to 2.23];  char *sbrk_base;
 */
function totalsOf({ chunks, data }: Allocator, firstChunk: bigint): { count: bigint; size: bigint } | undefined {
  for (const { start, end } of data) {
    for (let field = start; field < end; field += chunks.word) {
      const padding = firstChunk - chunks.read(field);
      if (padding < 0n || padding >= MAX_BREAK_PADDING) continue;
      for (const { before, gap } of LAYOUTS) {
        const sizes = field - before * chunks.word;
        const [size, mostSize] = [chunks.read(sizes), chunks.read(sizes, 1)];
        const [count, , mostCount, isFixed] = [16n, 12n, 8n, 4n].map((back) => chunks.integer(sizes - gap - back, 4));
        const areSizes = size % PAGE === 0n && mostSize % PAGE === 0n && size <= mostSize && size >= count * PAGE;
        if (areSizes && count <= mostCount && isFixed <= 1n && (count === 0n) === (size === 0n)) return { count, size };
      }
    }
  }
  return undefined;
}

/** `memalign` moves the header up, and records by how much in `prev_size`. */
function alignedChunk(chunks: Chunks, first: bigint, page: bigint, end: bigint): bigint {
  const { header, minimum } = chunks;
  for (let alignment = 2n * header; alignment < end - page; alignment *= 2n) {
    const nearest = ((first + header + alignment - 1n) & -alignment) - header;
    const chunk = nearest - first < minimum ? nearest + alignment : nearest;
    const field = chunks.read(chunk, 1);
    if (chunks.read(chunk) === chunk - page && field === ((end - chunk) | IS_MMAPPED)) return chunk;
  }
  return first;
}

function chunkAt(chunks: Chunks, page: bigint): MappedChunk | undefined {
  const { header } = chunks;
  const first = chunks.word === 4n ? chunks.firstFrom(page) : page;
  const field = chunks.read(first, 1);
  if ((field & FLAGS) !== IS_MMAPPED || (chunks.read(first) & ~1n) !== first - page) return undefined;
  // From 2.43 on, the size leaves out a header's worth at the end.
  const end = first + (field & ~FLAGS);
  const slack = -end & (PAGE - 1n);
  if (end <= first + header || (slack !== 0n && slack !== header)) return undefined;
  const address = alignedChunk(chunks, first, page, end) + header;
  const size = end - address + (slack === 0n ? 0n : chunks.word);
  return { start: page, end: end + slack, block: { address, size, state: 'in use', isMapped: true } };
}

/** Sorted. Nothing where they do not add up. `taken` is sorted, and holds the arenas' memory. */
export async function findMappedChunks(
  allocator: Allocator,
  firstChunk: bigint,
  taken: readonly AddressRange[],
  advance: (fraction: number) => Promise<void>,
): Promise<MappedChunk[] | undefined> {
  const { chunks, process } = allocator;
  const totals = totalsOf(allocator, firstChunk);
  if (!totals) return undefined;
  const regions = process.regions().filter(({ writable, file }) => writable && !file);
  const found = new Map<bigint, MappedChunk>();
  let size = 0n;
  const addsUp = () => BigInt(found.size) === totals.count && size === totals.size;
  const take = (page: bigint) => {
    const chunk = found.get(page) ?? chunkAt(chunks, page);
    if (!chunk || chunk.end - chunk.start > totals.size || !rangeAt(regions, chunk.end - 1n)) return undefined;
    if (!found.has(page)) size += chunk.end - chunk.start;
    found.set(page, chunk);
    return chunk;
  };

  // Most start a region or follow another. The kernel also merges them with other mappings, and then each page is tried.
  for (const { start, end } of regions) {
    for (let chunk = take(start); chunk && chunk.end < end;) chunk = take(chunk.end);
  }
  const total = Number(regions.reduce((sum, { start, end }) => sum + end - start, 0n));
  let done = 0n;
  for (const { start, end } of regions.toSorted((a, b) => Number(a.end - a.start - (b.end - b.start)))) {
    for (let page = start, steps = 0n; page < end && !addsUp(); steps++) {
      if (steps % PAGES_PER_STEP === 0n) await advance(Number(done + page - start) / total);
      if (process.memory.read(page, 1).length === 0) break;
      page = (rangeAt(taken, page) ?? take(page))?.end ?? page + PAGE;
    }
    done += end - start;
  }
  return addsUp() ? [...found.values()].sort(byStart) : undefined;
}
