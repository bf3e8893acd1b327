import { lastIndexWhere } from '../../base/search';
import { Unknown } from '../../base/unknown';
import type { DataModel } from '../../binary/integers';
import type { Memory } from '../../binary/memory';
import { type Extent, readExtent, readInChunks } from '../extents';

/** Memory made of sorted lists of extents. An earlier list hides what a later one has at the same address. */
export function layeredMemory({ byteOrder, wordSize }: DataModel, layers: readonly (readonly Extent[])[]): Memory {
  const readChunk = (address: bigint, length: number) => {
    for (const extents of layers) {
      const index = lastIndexWhere(extents.length, (at) => extents[at].start <= address);
      if (index >= 0 && address < extents[index].end) return readExtent(extents[index], address, length);
      const next = extents.at(index + 1);
      if (next) length = Math.min(length, Number(next.start - address));
    }
    return new Uint8Array(0);
  };
  return {
    byteOrder,
    wordSize,
    read: (address, length) => readInChunks(address, length, readChunk),
    whyMissing: (address) => new Unknown('not in the core', address),
  };
}
