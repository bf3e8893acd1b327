// Whether an address is in freed memory, from the free lists alone. It never walks the heap, so it proves that a block
// is free and cannot prove that one is in use.
import { lazy } from '../base/lazy';
import { type AddressRange, byStart, rangeAt } from '../base/search';
import type { Allocator } from './allocator';
import { type Arena, endOfTop } from './arenas';
import type { Block } from './block';
import { FLAGS, PAGE, PREV_INUSE } from './chunks';

/** How far past an address in the top chunk a sign of earlier use is looked for. */
const TOP_SEARCH = 256n << 10n;

type FreeRange = AddressRange & Pick<Block, 'list' | 'thread'>;

export class FreedBlocks {
  /** `limit` bounds the chunks that are read from each kind of list. Past it, some freed blocks are not found. */
  constructor(
    private readonly allocator: Allocator,
    private readonly limit: number,
  ) {}

  at(pointer: bigint): Block | undefined {
    const { header, word, untag } = this.allocator.chunks;
    const address = untag(pointer);
    // A block's last word is the first of the next chunk.
    const range = this.binnedAt(address - header) ?? rangeAt(this.listed(), address - word) ?? this.usedTopAt(address);
    // A pointer to the end of the block before points into this one's header.
    if (!range || address < range.start + header) return undefined;
    const { start, end, list, thread } = range;
    return { address: start + header, size: end - start - word, state: 'free', list, thread };
  }

  private binnedAt(chunk: bigint): FreeRange | undefined {
    const size = this.allocator.chunks.binnedSize(chunk);
    return size !== undefined && this.reachesBin(chunk) ? { start: chunk, end: chunk + size, list: 'bin' } : undefined;
  }

  /** Another allocator's chunks may have the same form, so only a list that leads to one of glibc's arenas counts. */
  private reachesBin(first: bigint): boolean {
    const { chunks, arenas } = this.allocator;
    let chunk = first;
    for (let steps = 0; steps < this.limit && chunks.binnedSize(chunk) !== undefined; steps++) {
      chunk = chunks.read(chunk, 3);
      if (chunk === first) return false;
    }
    return arenas.some(({ address, end }) => address <= chunk && chunk < end);
  }

  private readonly listed = lazy((): FreeRange[] => {
    const { chunks, arenas } = this.allocator;
    const ranges: FreeRange[] = [];
    for (const bin of arenas.flatMap(({ bins }) => bins)) {
      for (
        let chunk = chunks.read(bin, 2);
        chunk !== bin && ranges.length < this.limit;
        chunk = chunks.read(chunk, 2)
      ) {
        const size = chunks.binnedSize(chunk);
        if (size === undefined) break;
        ranges.push({ start: chunk, end: chunk + size, list: 'bin' });
      }
    }
    for (const [start, { size, list, thread }] of this.allocator.caches(this.limit).chunks)
      ranges.push({ start, end: start + size, list, thread });
    ranges.sort(byStart);
    // Chunks that overlap show damage, and neither can be trusted.
    const overlaps = (index: number) =>
      index > 0 && index < ranges.length && ranges[index - 1].end > ranges[index].start;
    return ranges.filter((_, index) => !overlaps(index) && !overlaps(index + 1));
  });

  private usedTopAt(address: bigint): FreeRange | undefined {
    for (const arena of this.allocator.arenas) {
      const end = address >= arena.top ? endOfTop(this.allocator.chunks, arena) : undefined;
      if (end !== undefined && address < end)
        return this.wasAllocated(address, arena, end) ? { start: arena.top, end, list: 'top' } : undefined;
    }
    return undefined;
  }

  /** Memory that was given out had the top chunk after it, whose old header remains: a size that reaches a page's end. */
  private wasAllocated(address: bigint, { isLocked }: Arena, end: bigint): boolean {
    const { header, word, memory } = this.allocator.chunks;
    const start = (address + word) & -header;
    const bytes = memory.read(start, Number(end - start < TOP_SEARCH ? end - start : TOP_SEARCH));
    const lowest = memory.byteOrder === 'little' ? memory.wordSize : 2 * memory.wordSize - 1;
    for (let at = 0; at + lowest < bytes.length && !isLocked; at += 2 * memory.wordSize) {
      if ((bytes[at + lowest] & Number(FLAGS)) !== Number(PREV_INUSE)) continue;
      const chunk = start + BigInt(at);
      const size = this.allocator.chunks.read(chunk, 1) & ~FLAGS;
      if (size > 0n && size < 1n << 32n && (chunk + size) % PAGE === 0n && chunk + size >= end) return true;
    }
    return false;
  }
}
