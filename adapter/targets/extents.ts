// Target memory that is kept in files.
import type { AddressRange } from '../base/search';
import type { ByteSource } from '../binary/byte-source';
import type { ElfFile } from '../elf/elf-file';
import { loadSegments } from '../elf/segments';

/** Addresses whose bytes are in a file, from `offset` on. */
export interface Extent extends AddressRange {
  readonly source: ByteSource;
  readonly offset: number;
}

/** What the file holds of its loadable segments, other than those with one of `skippedFlags`. */
export function extentsOf(file: ElfFile, bias: bigint, skippedFlags = 0): Extent[] {
  const { source } = file;
  return loadSegments(file).flatMap(({ address, offset, fileSize, memorySize, flags }) => {
    const size = Math.min(fileSize, Number(memorySize), source.size - offset);
    return size > 0 && !(flags & skippedFlags)
      ? { start: address + bias, end: address + bias + BigInt(size), source, offset }
      : [];
  });
}

export function readExtent({ start, end, source, offset }: Extent, address: bigint, length: number): Uint8Array {
  return source.read(offset + Number(address - start), Math.min(length, Number(end - address)));
}

/** Reads on from where each chunk ends, until one is empty. */
export function readInChunks(
  address: bigint,
  length: number,
  readChunk: (address: bigint, length: number) => Uint8Array,
): Uint8Array {
  const first = readChunk(address, length);
  if (first.length === length || first.length === 0) return first;
  const chunks = [first];
  for (let done = first.length; done < length;) {
    const chunk = readChunk(address + BigInt(done), length - done);
    if (chunk.length === 0) break;
    chunks.push(chunk);
    done += chunk.length;
  }
  return Buffer.concat(chunks);
}
