// `struct malloc_state`, found by its shape, since no symbol of a stripped C library names it:
//
//   mutex  flags  [have_fastchunks]  [fastbinsY[]]  top  last_remainder  bins[127][2]  binmap[4]
//   next  next_free  [attached_threads]  system_mem
//
// `have_fastchunks` came in 2.27 and `attached_threads` in 2.23. Fastbins went in 2.43.
import type { AddressRange } from '../base/search';
import { type Chunks, FLAGS, MISSING, PAGE } from './chunks';

const BINS = 127;
const BINMAP_SIZE = 16n;
const NONCONTIGUOUS = 2n;
/** The bytes before `top`, in each layout. */
const TOP_OFFSETS: Partial<Record<number, readonly bigint[]>> = { 4: [48n, 52n, 56n, 8n], 8: [96n, 88n, 8n] };
const MAX_ARENAS = 10_000;
const MAX_HEAPS = 100_000;
/** A heap is aligned to its greatest size: 1 MiB or 64 MiB, or more with huge pages. */
const HEAP_ALIGNMENTS = [26n, 20n, 23n, 24n, 25n, 27n, 31n, 32n];

export interface Fastbin {
  readonly head: bigint;
  /** That of its chunks is one of these. */
  readonly sizes: readonly bigint[];
}

export interface Arena {
  readonly address: bigint;
  readonly isMain: boolean;
  /** A thread is changing it. */
  readonly isLocked: boolean;
  readonly top: bigint;
  /** Those that are not empty. */
  readonly fastbins: readonly Fastbin[];
  /** Each as the chunk that its two links would be those of. */
  readonly bins: readonly bigint[];
  /** Where the structure ends. */
  readonly end: bigint;
  readonly systemMemory: bigint;
  readonly isContiguous: boolean;
  /** It has fastbins and no `have_fastchunks`. */
  readonly isBefore227: boolean;
}

/** A run of chunks. */
export interface Segment extends AddressRange {
  readonly arena: Arena;
}

/** A bin that is empty points to itself, and 127 of them are never all in use. */
function topOfMainArena(chunks: Chunks, { start, end }: AddressRange): bigint | undefined {
  const { word, header, memory } = chunks;
  const isBin = (links: bigint) =>
    chunks.read(chunks.read(links), 3) === links - header && chunks.read(chunks.read(links, 1), 2) === links - header;
  const bytes = memory.read(start, Number(end - start));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittle = memory.byteOrder === 'little';
  const low = isLittle ? 0 : memory.wordSize - 4;
  const firstLow = Number(BigInt.asUintN(32, start - header));
  for (let at = 0; at + memory.wordSize <= bytes.length; at += memory.wordSize) {
    if (view.getUint32(at + low, isLittle) !== (firstLow + at) >>> 0) continue;
    const empty = start + BigInt(at);
    if (!isBin(empty)) continue;
    // The last bin is never used, so the array ends at an empty one. Those before it may be damaged.
    let last = empty;
    for (let index = 1; index < BINS; index++) {
      const links = empty + BigInt(index) * header;
      if (chunks.read(links) === links - header && chunks.read(links, 1) === links - header) last = links;
    }
    const top = last - BigInt(BINS - 1) * header - 2n * word;
    if (ringFrom(chunks, top)) return top;
    at += Number(last - empty);
  }
  return undefined;
}

const nextField = ({ header }: Chunks, top: bigint) => top + BigInt(BINS + 1) * header + BINMAP_SIZE;

/** The arenas' addresses. Only in the right layout does `next` lead back to the first. */
function ringFrom(chunks: Chunks, top: bigint): { offset: bigint; addresses: bigint[] } | undefined {
  for (const offset of TOP_OFFSETS[chunks.memory.wordSize] ?? []) {
    const addresses = new Set<bigint>();
    let address = top - offset;
    while (address > 0n && !addresses.has(address) && addresses.size < MAX_ARENAS) {
      addresses.add(address);
      address = chunks.read(nextField(chunks, address + offset));
    }
    if (address === top - offset) return { offset, addresses: [...addresses] };
  }
  return undefined;
}

/** There are 10, or with 32-bit words 11 on some CPUs. `have_fastchunks` then passes for one more that is empty. */
function fastbinsOf(chunks: Chunks, top: bigint, offset: bigint): Fastbin[] {
  const counts = chunks.word === 8n ? [10] : [10, 11];
  const length = Math.min(Number((offset - 8n) / chunks.word), ...counts.slice(-1));
  return Array.from({ length }, (_, fromLast) => ({
    head: chunks.read(top, -1 - fromLast),
    sizes: counts.map((count) => BigInt(count + 1 - fromLast) * chunks.header),
  })).filter(({ head }) => head > 1n);
}

function arenaAt(chunks: Chunks, address: bigint, offset: bigint, isMain: boolean): Arena {
  const { word, header } = chunks;
  const top = address + offset;
  const next = nextField(chunks, top);
  const hasThreadCount = offset === 96n || chunks.read(next, 2) < PAGE;
  const systemMemory = hasThreadCount ? 3 : 2;
  return {
    address,
    isMain,
    isBefore227: offset === 8n + 10n * word,
    isLocked: chunks.integer(address, 4) !== 0n,
    top: chunks.read(top),
    fastbins: fastbinsOf(chunks, top, offset),
    bins: Array.from({ length: BINS }, (_, index) => top + BigInt(index) * header),
    end: next + BigInt(systemMemory + 2) * word,
    systemMemory: chunks.read(next, systemMemory),
    isContiguous: (chunks.integer(address + 4n, 4) & NONCONTIGUOUS) === 0n,
  };
}

/** The main arena first. `data` is the writable memory of the C library. Empty where its `malloc` has never run. */
export function findArenas(chunks: Chunks, data: readonly AddressRange[]): Arena[] {
  for (const range of data) {
    const top = topOfMainArena(chunks, range);
    const ring = top === undefined ? undefined : ringFrom(chunks, top);
    if (ring) return ring.addresses.map((address, index) => arenaAt(chunks, address, ring.offset, index === 0));
  }
  return [];
}

export function endOfTop(chunks: Chunks, { top, systemMemory }: Arena): bigint | undefined {
  const field = chunks.read(top, 1);
  const size = field & ~FLAGS;
  return field !== MISSING && size > 0n && size <= systemMemory && (top + size) % PAGE === 0n ? top + size : undefined;
}

/** Each heap of a later arena starts with `ar_ptr`, `prev` and `size`, and its first one goes on with the arena. */
function heapsOf(chunks: Chunks, arena: Arena, end: bigint): Segment[] | undefined {
  const last = HEAP_ALIGNMENTS.map((bits) => (arena.top >> bits) << bits).find(
    (heap) => chunks.read(heap) === arena.address && heap + chunks.read(heap, 2) === end,
  );
  const heaps: AddressRange[] = [];
  let total = 0n;
  for (let heap = last; heap && total < arena.systemMemory && heaps.length < MAX_HEAPS; heap = chunks.read(heap, 1)) {
    const size = chunks.read(heap, 2);
    if (chunks.read(heap) !== arena.address || size < PAGE) return undefined;
    heaps.push({ start: heap, end: heap + size });
    total += size;
  }
  const first = heaps.at(-1);
  const headerSize = arena.address - (first?.start ?? 0n);
  if (total !== arena.systemMemory || headerSize <= 0n || headerSize >= PAGE) return undefined;
  return heaps.map((heap) => ({
    arena,
    start: chunks.firstFrom(heap === first ? arena.end : heap.start + headerSize),
    end: heap.end,
  }));
}

/** Nothing where the arena's own numbers disagree, or do not say where its memory is. */
export function segmentsOf(chunks: Chunks, arena: Arena): Segment[] | undefined {
  if (arena.systemMemory === 0n) return [];
  const end = endOfTop(chunks, arena);
  if (end === undefined) return undefined;
  if (!arena.isMain) return heapsOf(chunks, arena, end);
  return arena.isContiguous ? [{ arena, start: chunks.firstFrom(end - arena.systemMemory), end }] : undefined;
}
