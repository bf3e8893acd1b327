import { workerData } from 'node:worker_threads';
import { trimCache } from '../base/cache-folder';
import { decodeZstd } from '../binary/containers/zstd';
import { ENDED, type InflateJob } from './cached-section';
import { type Compressed, compressionOf } from './compression';
import { ElfFile } from './elf-file';
import { Inflater } from './inflater';
import { BLOCK_SIZE, SectionBlocks } from './section-blocks';

const job = workerData as InflateJob;

function announce(count: number): void {
  Atomics.store(job.progress, 0, count);
  Atomics.notify(job.progress, 0);
}

function cacheSection(blocks: SectionBlocks, { format, source }: Compressed): void {
  const buffer = new Uint8Array(BLOCK_SIZE);
  let block = 0;
  const finishBlock = () => {
    if (job.replace || !blocks.has(block)) blocks.store(block, buffer.subarray(0, blocks.sizeOf(block)));
    announce(++block);
  };
  if (format === 'zlib') {
    for (const inflater = new Inflater(source); block < blocks.count; finishBlock()) {
      inflater.inflateNext(buffer.subarray(0, blocks.sizeOf(block)));
    }
    return;
  }
  let filled = 0;
  decodeZstd(source, (chunk) => {
    while (chunk.length > 0) {
      if (block === blocks.count) throw new Error(`${source.name} is longer than its header says`);
      const taken = chunk.subarray(0, blocks.sizeOf(block) - filled);
      buffer.set(taken, filled);
      chunk = chunk.subarray(taken.length);
      filled = (filled + taken.length) % blocks.sizeOf(block);
      if (filled === 0) finishBlock();
    }
  });
}

// On any failure the main thread inflates the section itself, and reports what is wrong with it.
try {
  const file = ElfFile.open(job.path);
  const section = file.sections()[job.sectionIndex];
  const compressed = file.buildId() === job.buildId ? compressionOf(file, section) : undefined;
  if (compressed) cacheSection(new SectionBlocks(job.buildId, section, compressed), compressed);
} finally {
  announce(ENDED);
  trimCache();
}
