import type { AtomicFile } from '../../base/atomic-file';

const PAGE_SIZE = 4096;
const BUFFER_SIZE = 1 << 20;

/** Appends to a file, and leaves a hole for each page of zeros, which most of a large core is. */
export class SparseWriter {
  /** Bytes appended. */
  size = 0;
  /** Bytes that take room on the disk. */
  stored = 0;
  private readonly buffer = Buffer.alloc(BUFFER_SIZE);
  private readonly zeros = Buffer.alloc(BUFFER_SIZE);
  private filled = 0;

  constructor(private readonly file: AtomicFile) {}

  append(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      const chunk = bytes.subarray(done, done + BUFFER_SIZE - this.filled);
      this.buffer.set(chunk, this.filled);
      done += chunk.length;
      this.filled += chunk.length;
      this.size += chunk.length;
      if (this.filled === BUFFER_SIZE) this.flush();
    }
  }

  finish(): void {
    this.flush();
    this.file.resize(this.size);
  }

  private flush(): void {
    if (!this.isZero(0, this.filled)) {
      let runStart = 0;
      for (let page = 0; page < this.filled; page += PAGE_SIZE) {
        if (!this.isZero(page, Math.min(page + PAGE_SIZE, this.filled))) continue;
        this.store(runStart, page);
        runStart = page + PAGE_SIZE;
      }
      this.store(runStart, this.filled);
    }
    this.filled = 0;
  }

  private isZero(start: number, end: number): boolean {
    return this.buffer.compare(this.zeros, start, end, start, end) === 0;
  }

  private store(start: number, end: number): void {
    if (start >= end) return;
    this.file.write(this.buffer.subarray(start, end), this.size - this.filled + start);
    this.stored += end - start;
  }
}
