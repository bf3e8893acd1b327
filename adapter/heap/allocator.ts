// What glibc's malloc keeps outside the heap: its arenas, and each thread's cache.
import type { AddressRange } from '../base/search';
import { attempt } from '../base/unknown';
import { SegmentFlag, SegmentType } from '../elf/headers';
import type { Module } from '../symbols/module';
import type { Target } from '../targets/target';
import { type ThreadPointer, ThreadPointers } from '../threads/thread-pointers';
import { threadLocalBlock } from '../values/locations/thread-locals';
import { type Arena, findArenas, segmentsOf } from './arenas';
import { type Caches, readCaches, tcacheLayoutOf, type ThreadWords } from './caches';
import { Chunks, MISSING } from './chunks';

export type Process = Omit<Target, 'close'>;

const GLIBC = /^libc(\.so\.6|-2\.\d+(\.\d+)?\.so)/;
/** Of initialised data, which a static program shares with its C library. */
const MAX_DATA = 16n << 20n;
const MAX_STORAGE_WORDS = 4096;
/** What finding one thread's tcache counts for against a limit on chunks. */
const CHUNKS_PER_THREAD = 16;

/** The program itself, when it is linked statically. */
function libraryOf({ modules }: Process): Module | undefined {
  const { program } = modules;
  const isStatic = program?.segments.every(({ type }) => type !== SegmentType.interpreter);
  return modules.all.find(({ name }) => GLIBC.test(name)) ?? (isStatic ? program : undefined);
}

const limited = (start: bigint, size: bigint) => ({ start, end: start + (size < MAX_DATA ? size : MAX_DATA) });

function dataOf(module: Module, process: Process): AddressRange[] {
  const { segments, bias, isProgram } = module;
  // A core may hold neither the library's headers nor its build ID, and still has its mappings.
  const mapped = process
    .regions()
    .filter(({ writable, start }) => writable && start >= module.start && start <= module.end);
  if (!isProgram && mapped.length > 0) return mapped.map(({ start, end }) => limited(start, end - start));
  return segments.flatMap(({ type, flags, address, fileSize, memorySize }) => {
    if (type !== SegmentType.load || !(flags & SegmentFlag.write)) return [];
    // Before 2.15 the main arena was in `.bss`, which in a program can be vast.
    return limited((address + bias) & -8n, isProgram ? BigInt(fileSize) : memorySize);
  });
}

/** The thread-local words among which a thread's pointer to its tcache is. */
interface Storage {
  readonly distance: bigint;
  readonly length: number;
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
    this.data = dataOf(library, process);
    this.arenas = findArenas(this.chunks, this.data);
  }

  /** Nothing unless glibc's malloc has run in the process. Good until the process runs. */
  static of(process: Process): Allocator | undefined {
    const library = process.process.auxiliaryVector && libraryOf(process);
    const allocator = library && new Allocator(process, library);
    return allocator?.arenas.length ? allocator : undefined;
  }

  caches(limit: number): Caches {
    const threads = this.threadWords(Math.ceil(limit / CHUNKS_PER_THREAD));
    const caches = readCaches(this.chunks, this.arenas, threads, limit);
    const hasNone = this.arenas[0].isBefore227 && this.firstTcache() === undefined;
    return hasNone || threads.length === this.process.threads().length ? caches : { ...caches, isComplete: false };
  }

  /** From 2.26 on, the first block of all is nearly always the first thread's tcache. */
  private firstTcache(): bigint | undefined {
    const { chunks } = this;
    const first = segmentsOf(chunks, this.arenas[0])?.at(0)?.start;
    return first !== undefined && tcacheLayoutOf(chunks, first) ? first + chunks.header : undefined;
  }

  /** A library that is loaded at the start has its storage at one distance from every thread's pointer. */
  private storageBy({ pointer }: ThreadPointer): Storage | undefined {
    const { chunks, library, process } = this;
    const segment = library.segments.find(({ type }) => type === SegmentType.tls);
    const block = segment && attempt(() => threadLocalBlock(library, pointer, process));
    if (segment && block !== undefined)
      return {
        distance: block - pointer,
        length: Math.min(Number(segment.memorySize / chunks.word), MAX_STORAGE_WORDS),
      };
    // Without the library's headers, the word that points to the first tcache shows where every thread has its own.
    const tcache = this.firstTcache();
    const direction = process.architecture.data.threadStorage?.variant === 'below' ? -1 : 1;
    for (let index = 0; tcache !== undefined && index < MAX_STORAGE_WORDS; index++) {
      if (chunks.read(pointer, direction * index) === tcache)
        return { distance: BigInt(direction * index) * chunks.word, length: 1 };
    }
    return undefined;
  }

  private threadWords(limit: number): ThreadWords[] {
    const { chunks, process } = this;
    const pointers = new ThreadPointers(process, limit).all();
    const first = pointers.find(({ id }) => id === process.process.id) ?? pointers.at(0);
    const storage = first && this.storageBy(first);
    if (!storage) return [];
    return pointers.flatMap(({ id, pointer }) => {
      const words = Array.from({ length: storage.length }, (_, index) =>
        chunks.read(pointer + storage.distance, index),
      );
      // An old gcore writes zeros for a stack that has its guard page inside it. Real storage has pointers in it.
      const isBlank = chunks.read(pointer) === 0n && words.every((word) => word === 0n);
      return isBlank || words.includes(MISSING) ? [] : { id, words };
    });
  }
}
