// The chunks of a segment, one after another.
import { UserError } from '../base/errors';
import { hex } from '../base/text';
import type { Segment } from './arenas';
import { type Chunks, FLAGS, IS_MMAPPED, PREV_INUSE } from './chunks';

const WINDOW = 1 << 16;
const SMALL_WINDOW = 64;

export class DamagedHeap extends UserError {}

/** It stands at one chunk. Offsets from the segment's start are numbers, since a walk meets millions. */
export class ChunkWalk {
  offset: number;
  size = 0;
  /** The chunk after it says that it is in a bin. */
  isBinned = false;
  private readonly length: number;
  private readonly top: number;
  private readonly word: number;
  private readonly isLittle: boolean;
  private window: DataView = new DataView(new ArrayBuffer(0));
  private windowStart = 0;

  /** The first `next` goes to the chunk at `from`. */
  constructor(
    private readonly chunks: Chunks,
    private readonly segment: Segment,
    from = 0,
  ) {
    this.offset = from;
    this.length = Number(segment.end - segment.start);
    this.top = Number(segment.arena.top - segment.start);
    this.word = chunks.memory.wordSize;
    this.isLittle = chunks.memory.byteOrder === 'little';
  }

  get chunk(): bigint {
    return this.segment.start + BigInt(this.offset);
  }

  /** False at the top chunk, or at the fence that ends a heap. Throws `DamagedHeap`. */
  next(): boolean {
    const { word } = this;
    this.offset += this.size;
    if (this.offset === this.top) return false;
    const field = this.read(this.offset + word);
    const flags = field % (Number(FLAGS) + 1);
    this.size = field - flags;
    const end = this.offset + this.size;
    const hasTop = this.top >= 0 && this.top < this.length;
    if (
      this.size % (2 * word) !== 0 ||
      flags & Number(IS_MMAPPED) ||
      end > (hasTop ? this.top : this.length - 2 * word)
    )
      throw this.damage('has an impossible size');
    const following = this.read(end + word);
    // A heap that is no longer the last ends with a small chunk, and one of no size.
    if (!hasTop && following <= Number(FLAGS) && this.length - end <= 4 * word) return false;
    if (this.size < 4 * word) {
      const isFence = this.size === 2 * word && this.segment.arena.isMain;
      throw this.damage(isFence ? 'is followed by memory that the program took with sbrk' : 'has an impossible size');
    }
    this.isBinned = following % 2 !== Number(PREV_INUSE);
    if (this.isBinned && this.read(end) !== this.size) throw this.damage('disagrees with the next about its size');
    return true;
  }

  private damage(problem: string): DamagedHeap {
    return new DamagedHeap(`the chunk at ${hex(this.chunk)} ${problem}`);
  }

  private read(offset: number): number {
    const { word, isLittle } = this;
    if (offset < this.windowStart || offset + word > this.windowStart + this.window.byteLength) {
      // Among large chunks, most of a large window would be read for nothing.
      const length = this.size > WINDOW / 8 ? SMALL_WINDOW : WINDOW;
      const bytes = this.chunks.memory.read(this.segment.start + BigInt(offset - word), length);
      if (bytes.length < 2 * word) throw this.damage('is not all in the dump');
      this.window = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      this.windowStart = offset - word;
    }
    const at = offset - this.windowStart;
    if (word === 4) return this.window.getUint32(at, isLittle);
    const [low, high] = isLittle ? [at, at + 4] : [at + 4, at];
    return this.window.getUint32(high, isLittle) * 2 ** 32 + this.window.getUint32(low, isLittle);
  }
}
