// A chunk of glibc's malloc (malloc/malloc.c). Each field is a word:
//
//   chunk   prev_size   the size of the chunk before, if that is in a bin; otherwise the end of its block
//           size        with three flags in its low bits
//   block   fd          what the program was given starts here. A free chunk keeps its links in it
//           bk
import { Unknown } from '../base/unknown';
import { type Memory, readUnsigned } from '../binary/memory';

export const PREV_INUSE = 1n;
export const IS_MMAPPED = 2n;
export const FLAGS = 7n;
/** The smallest page of any CPU. */
export const PAGE = 4096n;
/** What a word reads as where there is no memory. It is no size and no aligned address. */
export const MISSING = -1n;

export class Chunks {
  readonly word: bigint;
  /** From a chunk to its block. Both are aligned to at least this. */
  readonly header: bigint;
  readonly minimum: bigint;

  constructor(
    readonly memory: Memory,
    /** Takes a memory tag off a pointer. */
    readonly untag: (pointer: bigint) => bigint = (pointer) => pointer,
  ) {
    this.word = BigInt(memory.wordSize);
    this.header = 2n * this.word;
    this.minimum = 4n * this.word;
  }

  /** The word that is `index` words from an address. */
  read(address: bigint, index = 0): bigint {
    return this.integer(address + BigInt(index) * this.word, this.memory.wordSize);
  }

  integer(address: bigint, size: number): bigint {
    const value = address < 0n ? MISSING : readUnsigned(this.memory, address, size);
    return value instanceof Unknown ? MISSING : value;
  }

  /** Nothing unless the header could be that of a chunk in an arena. */
  sizeOf(chunk: bigint): bigint | undefined {
    const field = chunk % this.header === 0n ? this.read(chunk, 1) : MISSING;
    const size = field & ~FLAGS;
    return size >= this.minimum && size % this.header === 0n && !(field & IS_MMAPPED) ? size : undefined;
  }

  /** The size of a chunk that both of its neighbours in a bin, and the chunk after it, agree is free. */
  binnedSize(chunk: bigint): bigint | undefined {
    const size = this.sizeOf(chunk);
    if (size === undefined || this.read(chunk + size) !== size || this.read(chunk + size, 1) & PREV_INUSE)
      return undefined;
    return this.read(this.read(chunk, 2), 3) === chunk && this.read(this.read(chunk, 3), 2) === chunk
      ? size
      : undefined;
  }

  /** The first chunk from an address on. A CPU that aligns blocks to more than two words leaves a gap of zeros. */
  firstFrom(address: bigint): bigint {
    const chunk = (address + this.header - 1n) & -this.header;
    return this.read(chunk, 1) === 0n ? chunk + this.header : chunk;
  }
}
