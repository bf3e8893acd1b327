import type { Span } from '../../arch/effects';
import { remembered } from '../../base/lazy';
import type { RemoteMemory } from '../remote/remote-memory';

/** Memory is fetched in these. */
const BLOCK = 1024;

interface Block {
  readonly bytes: Uint8Array;
  /** Nonzero for each byte that the target has yet to be given. */
  dirty?: Uint8Array;
}

/** Memory as an emulated run has left it. It lasts for one emulated run, so that nothing stale is seen past a barrier or a system call. */
export class DraftMemory {
  private readonly blocks = new Map<bigint, Block>();

  constructor(private readonly memory: RemoteMemory) {}

  /** A copy, or nothing unless all of it is there. */
  read({ address, size }: Span): Uint8Array | undefined {
    const bytes = Buffer.allocUnsafe(size);
    for (let done = 0; done < size;) {
      const [block, at] = this.locate(address + BigInt(done));
      const chunk = block.bytes.subarray(at, at + size - done);
      if (chunk.length === 0) return undefined;
      bytes.set(chunk, done);
      done += chunk.length;
    }
    return bytes;
  }

  /** Only what could be read. */
  write(address: bigint, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      const [block, at] = this.locate(address + BigInt(done));
      const chunk = bytes.subarray(done, done + BLOCK - at);
      block.bytes.set(chunk, at);
      block.dirty ??= new Uint8Array(BLOCK + 1);
      block.dirty.fill(1, at, at + chunk.length);
      done += chunk.length;
    }
  }

  /** Gives the target what was written, and forgets the rest. */
  writeBack(): void {
    for (const [start, { bytes, dirty }] of this.blocks) {
      for (let from = dirty?.indexOf(1) ?? -1, to; dirty && from >= 0; from = dirty.indexOf(1, to)) {
        to = dirty.indexOf(0, from);
        this.memory.writeLater(start + BigInt(from), bytes.subarray(from, to));
      }
    }
    this.blocks.clear();
  }

  private locate(address: bigint): [block: Block, at: number] {
    const start = address & -BigInt(BLOCK);
    const block = remembered(this.blocks, start, () => ({ bytes: Uint8Array.from(this.memory.read(start, BLOCK)) }));
    return [block, Number(address - start)];
  }
}
