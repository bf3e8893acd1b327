// A large compressed section is inflated by a worker into the disk cache, and read from there chunk by chunk.
// That keeps it out of memory, inflates several sections at once, and makes the next open quick.
import type * as Threads from 'node:worker_threads';
import { workerScript } from '../base/bundled';
import { cacheLimit } from '../base/cache-folder';
import type { Compressed } from './compression';
import type { ElfFile, Section } from './elf-file';
import { BLOCK_SIZE, SectionBlocks } from './section-blocks';

/** A smaller section is inflated sooner than a worker has started. */
const CACHED_FROM = 8 << 20;
/** A worker that has made no block for this long is taken for dead. */
const PATIENCE_MS = 15_000;
/** In place of the count of blocks, once a worker has ended for whatever reason. */
export const ENDED = 0x7fffffff;

export interface InflateJob {
  readonly path: string;
  readonly buildId: string;
  readonly sectionIndex: number;
  /** Also write the blocks that are there, since one of them is damaged. */
  readonly replace: boolean;
  /** One shared number: how many blocks, from the first on, are in the cache. */
  readonly progress: Int32Array;
}

export class CachedSection {
  private progress: Int32Array | undefined;
  private hasFailed = false;

  private constructor(
    private readonly blocks: SectionBlocks,
    private readonly job: Omit<InflateJob, 'replace' | 'progress'>,
  ) {}

  /** Nothing for a section that is not worth caching, or that no build ID names. */
  static of(file: ElfFile, section: Section, compressed: Compressed): CachedSection | undefined {
    const buildId = compressed.size >= CACHED_FROM && compressed.size <= cacheLimit() / 2 ? file.buildId() : undefined;
    if (!buildId) return undefined;
    const job = { path: file.name, buildId, sectionIndex: file.sections().indexOf(section) };
    return new CachedSection(new SectionBlocks(buildId, section, compressed), job);
  }

  /** Starts on a section that is about to be needed, unless the cache already has the start of it. */
  prefetch(): void {
    if (!this.progress && !this.blocks.has(0)) this.startWorker(false);
  }

  /** False when the cache cannot give these bytes, as on a full or read-only disk. */
  fill(into: Uint8Array, start: number, end: number): boolean {
    for (let from = start; from < end && !this.hasFailed;) {
      const block = Math.floor(from / BLOCK_SIZE);
      const to = Math.min(end, (block + 1) * BLOCK_SIZE);
      const outcome = this.blocks.read(into, from, to);
      if (outcome !== 'read') {
        waitFor(this.progress ?? this.startWorker(outcome === 'damaged'), block);
        this.hasFailed = this.blocks.read(into, from, to) !== 'read';
      }
      from = to;
    }
    return !this.hasFailed;
  }

  private startWorker(replace: boolean): Int32Array {
    const progress = new Int32Array(new SharedArrayBuffer(4));
    this.progress = progress;
    const { Worker } = require('node:worker_threads') as typeof Threads;
    const workerData: InflateJob = { ...this.job, replace, progress };
    new Worker(workerScript('inflate'), { workerData }).on('error', () => {}).unref();
    return progress;
  }
}

function waitFor(progress: Int32Array, block: number): void {
  for (let done = Atomics.load(progress, 0); done <= block; done = Atomics.load(progress, 0)) {
    if (Atomics.wait(progress, 0, done, PATIENCE_MS) === 'timed-out') return;
  }
}
