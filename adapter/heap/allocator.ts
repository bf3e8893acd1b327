// What glibc's malloc keeps outside the heap: its arenas, and each thread's cache.
import { lazy } from '../base/lazy';
import { type AddressRange, rangeAt } from '../base/search';
import { attempt } from '../base/unknown';
import { SegmentFlag, SegmentType } from '../elf/headers';
import type { Module } from '../symbols/module';
import type { Target } from '../targets/target';
import { ThreadPointers } from '../threads/thread-pointers';
import { threadLocalBlock } from '../values/locations/thread-locals';
import { type Arena, findArenas } from './arenas';
import { type Caches, readCaches, type ThreadWords } from './caches';
import { Chunks } from './chunks';

export type Process = Omit<Target, 'close'>;

const GLIBC = /^libc(\.so\.6|-2\.\d+(\.\d+)?\.so)/;
/** Of initialised data, which a static program shares with its C library. */
const MAX_DATA = 16n << 20n;
const MAX_STORAGE_WORDS = 4096;

/** The program itself, when it is linked statically. */
function libraryOf({ modules }: Process): Module | undefined {
  const { program } = modules;
  const isStatic = program?.segments.every(({ type }) => type !== SegmentType.interpreter);
  return modules.all.find(({ name }) => GLIBC.test(name)) ?? (isStatic ? program : undefined);
}

function dataOf({ segments, bias, isProgram }: Module): AddressRange[] {
  return segments.flatMap(({ type, flags, address, fileSize, memorySize }) => {
    if (type !== SegmentType.load || !(flags & SegmentFlag.write)) return [];
    // Before 2.15 the main arena was in `.bss`, which in a program can be vast.
    const size = isProgram ? BigInt(fileSize) : memorySize;
    const start = address + bias;
    return { start: start & -8n, end: start + (size < MAX_DATA ? size : MAX_DATA) };
  });
}

export class Allocator {
  readonly chunks: Chunks;
  /** The C library's variables. */
  readonly data: readonly AddressRange[];
  /** The main one first. */
  readonly arenas: readonly Arena[];

  private constructor(
    readonly process: Process,
    private readonly library: Module,
  ) {
    this.chunks = new Chunks(process.memory, process.architecture.core.untag);
    this.data = dataOf(library);
    this.arenas = findArenas(this.chunks, this.data);
  }

  /** Nothing unless glibc's malloc has run in the process. Good until the process runs. */
  static of(process: Process): Allocator | undefined {
    const library = process.process.auxiliaryVector && libraryOf(process);
    const allocator = library && new Allocator(process, library);
    return allocator?.arenas.length ? allocator : undefined;
  }

  caches(limit: number): Caches {
    const threads = this.threadWords();
    const caches = readCaches(this.chunks, this.arenas, threads, limit);
    const hasAllThreads = threads.length === this.process.threads().length;
    return hasAllThreads || !this.mayHaveTcaches() ? caches : { ...caches, isComplete: false };
  }

  /** They came in 2.26. Up to 2.33, the name of the file gives the version. */
  private mayHaveTcaches(): boolean {
    return !(Number(/^libc-2\.(\d+)/.exec(this.library.name)?.[1]) < 26);
  }

  private readonly threadWords = lazy((): ThreadWords[] => {
    const { chunks, library, process } = this;
    const segment = library.segments.find(({ type }) => type === SegmentType.tls);
    const pointers = segment ? new ThreadPointers(process).all() : [];
    const first = pointers.at(0);
    // A library that is loaded at the start has its block at one distance from every thread's pointer.
    const block = first && attempt(() => threadLocalBlock(library, first.pointer, process));
    if (!segment || !first || block === undefined) return [];
    const length = Math.min(Number(segment.memorySize / chunks.word), MAX_STORAGE_WORDS);
    const regions = process.regions();
    const mayBeBlock = (word: bigint) => word > 0n && (regions.length === 0 || rangeAt(regions, chunks.untag(word)));
    return pointers.flatMap(({ id, pointer }) => {
      const start = pointer + block - first.pointer;
      if (process.memory.read(start, 1).length === 0) return [];
      return { id, words: Array.from({ length }, (_, index) => chunks.read(start, index)).filter(mayBeBlock) };
    });
  });
}
