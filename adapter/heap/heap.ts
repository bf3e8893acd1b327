// Every block of glibc's heap, from a walk that checks each arena against its own lists.
import { byStart, lastIndexWhere, rangeAt } from '../base/search';
import { hex } from '../base/text';
import type { Allocator } from './allocator';
import { type Arena, type Segment, segmentsOf } from './arenas';
import type { Block } from './block';
import type { Caches } from './caches';
import { ChunkWalk, DamagedHeap } from './chunk-walk';
import { findMappedChunks, type MappedChunk } from './mapped-chunks';

/** One chunk in so many is remembered, and a look-up walks on from there. */
const CHECKPOINT_SPACING = 128;
const CHUNKS_PER_STEP = 1 << 14;
const MAX_CACHED_CHUNKS = 4_000_000;
/** The share of the progress that the arenas take. */
const WALK_SHARE = 0.8;

export type Advance = (fraction: number) => Promise<void>;

export interface Tally {
  count: number;
  bytes: number;
}

export interface ArenaSummary {
  readonly arena: Arena;
  /** Why nothing is said of its blocks. */
  readonly problem?: string;
  /** With their headers. Those whose state is unknown count as in use. */
  readonly inUse: Tally;
  readonly free: Tally;
}

interface WalkedSegment extends Segment {
  readonly checkpoints: readonly number[];
}

function add(tally: Tally, bytes: number): void {
  tally.count++;
  tally.bytes += bytes;
}

export class Heap {
  readonly arenas: ArenaSummary[] = [];
  /** Nothing where they could not all be found. */
  mapped?: readonly MappedChunk[];
  readonly caches: Caches;
  private readonly segments: WalkedSegment[] = [];
  private readonly cachedInOrder: BigUint64Array;
  private walked = 0;

  private constructor(readonly allocator: Allocator) {
    this.caches = allocator.caches(MAX_CACHED_CHUNKS);
    this.cachedInOrder = BigUint64Array.from(this.caches.chunks.keys()).sort();
  }

  /** It takes time in proportion to the number of chunks. */
  static async read(allocator: Allocator, advance: Advance): Promise<Heap> {
    const heap = new Heap(allocator);
    const total = allocator.arenas.reduce((sum, { systemMemory }) => sum + Number(systemMemory), 1);
    const report = (bytes: number) => advance(WALK_SHARE * Math.min((heap.walked + bytes) / total, 1));
    const layouts = allocator.arenas.map((arena) => ({ arena, segments: segmentsOf(allocator.chunks, arena) }));
    for (const { arena, segments } of layouts) heap.arenas.push(await heap.readArena(arena, segments, report));
    heap.segments.sort(byStart);

    const firstChunk = layouts[0].segments?.at(0)?.start;
    const onPage = (fraction: number) => advance(WALK_SHARE + (1 - WALK_SHARE) * fraction);
    if (firstChunk !== undefined) heap.mapped = await findMappedChunks(allocator, firstChunk, heap.segments, onPage);
    return heap;
  }

  /** Whether an address that is in no known block may still be in one. */
  get hasGaps(): boolean {
    return !this.mapped || this.arenas.some(({ problem }) => problem !== undefined);
  }

  /** The block that an address is in. The word before a block, which holds its size, counts as part of it. */
  blockAt(pointer: bigint): Block | undefined {
    const { chunks } = this.allocator;
    const address = chunks.untag(pointer);
    const segment = rangeAt(this.segments, address);
    if (!segment) return rangeAt(this.mapped ?? [], address)?.block;
    const { arena, checkpoints, start, end } = segment;
    const offset = Number(address - chunks.word - start);
    if (offset < 0) return undefined;
    if (arena.top >= start && arena.top + chunks.word <= address) {
      const first = arena.top + chunks.header;
      return { address: first, size: end - first, state: 'free', list: 'top' };
    }
    const index = lastIndexWhere(checkpoints.length, (at) => checkpoints[at] <= offset);
    const walk = new ChunkWalk(chunks, segment, checkpoints[index]);
    while (walk.next()) if (offset < walk.offset + walk.size) return this.blockOf(walk, arena);
    return undefined;
  }

  /** Whether a word is one of malloc's own links. They lead to a free chunk's start, which is in the block before it. */
  isOwnLink(holder: bigint, value: bigint): boolean {
    const { arenas, chunks } = this.allocator;
    if (arenas.some(({ address, end }) => address <= holder && holder < end)) return true;
    const [source, target] = [this.blockAt(holder), this.blockAt(value + chunks.header)];
    const isLink = source?.state === 'free' && source.list !== 'tcache' && holder - source.address < chunks.minimum;
    return isLink && target?.state === 'free' && target.address === value + chunks.header;
  }

  private blockOf({ chunk, size, isBinned }: ChunkWalk, arena: Arena): Block {
    const { header, word } = this.allocator.chunks;
    const extent = { address: chunk + header, size: BigInt(size) - word };
    const cached = this.caches.chunks.get(chunk);
    if (isBinned || cached) return { ...extent, state: 'free', list: cached?.list ?? 'bin', thread: cached?.thread };
    const isSure = this.caches.isComplete && !this.caches.brokenSizes.has(BigInt(size)) && !arena.isLocked;
    return { ...extent, state: isSure ? 'in use' : 'unknown' };
  }

  private async readArena(arena: Arena, segments: Segment[] | undefined, report: (bytes: number) => Promise<void>) {
    const summary = { arena, inUse: { count: 0, bytes: 0 }, free: { count: 0, bytes: 0 } };
    try {
      if (!segments) {
        const isScattered = arena.isMain && !arena.isContiguous;
        throw new DamagedHeap(
          isScattered
            ? 'its memory is in pieces that it keeps no list of'
            : 'its top chunk is damaged or not in the dump',
        );
      }
      const binned = { count: 0, bytes: 0 };
      const walked: WalkedSegment[] = [];
      for (const segment of segments) walked.push(await this.walk(segment, summary, binned, report));
      await this.checkBins(arena, binned, () => report(0));
      for (const segment of walked) this.segments.push(segment);
      return summary;
    } catch (error) {
      if (!(error instanceof DamagedHeap)) throw error;
      return { ...summary, problem: arena.isLocked ? `a thread is changing it, and ${error.message}` : error.message };
    }
  }

  private async walk(
    segment: Segment,
    { inUse, free }: ArenaSummary,
    binned: Tally,
    report: (bytes: number) => Promise<void>,
  ): Promise<WalkedSegment> {
    const { cachedInOrder } = this;
    const checkpoints = [0];
    const walk = new ChunkWalk(this.allocator.chunks, segment);
    const offsetOfCached = (index: number) =>
      index < cachedInOrder.length ? Number(cachedInOrder[index] - segment.start) : Infinity;
    let cachedIndex = lastIndexWhere(cachedInOrder.length, (index) => cachedInOrder[index] < segment.start) + 1;
    let nextCached = offsetOfCached(cachedIndex);
    for (let count = 1; walk.next(); count++) {
      const isCached = nextCached === walk.offset;
      if (isCached) nextCached = offsetOfCached(++cachedIndex);
      if (nextCached < walk.offset + walk.size || (isCached && walk.isBinned))
        throw new DamagedHeap(`a list of freed blocks leads into the chunk at ${hex(walk.chunk)}`);
      if (walk.isBinned) add(binned, walk.size);
      add(walk.isBinned || isCached ? free : inUse, walk.size);
      if (count % CHECKPOINT_SPACING === 0) checkpoints.push(walk.offset);
      if (count % CHUNKS_PER_STEP === 0) await report(walk.offset);
    }
    this.walked += Number(segment.end - segment.start);
    return { ...segment, checkpoints };
  }

  /** The bins must hold just the chunks that the walk found to be in one. */
  private async checkBins({ bins }: Arena, binned: Tally, pause: () => Promise<void>): Promise<void> {
    const { chunks } = this.allocator;
    const listed = { count: 0, bytes: 0 };
    for (const bin of bins) {
      for (let chunk = chunks.read(bin, 2); chunk !== bin; chunk = chunks.read(chunk, 2)) {
        const size = listed.count < binned.count ? chunks.binnedSize(chunk) : undefined;
        if (size === undefined) throw new DamagedHeap(`a bin is broken at ${hex(chunk < 0n ? bin : chunk)}`);
        add(listed, Number(size));
        if (listed.count % CHUNKS_PER_STEP === 0) await pause();
      }
    }
    if (listed.count !== binned.count || listed.bytes !== binned.bytes)
      throw new DamagedHeap('a chunk that is marked free is in no bin');
  }
}
