// The aligned words of memory that point into a range.
import type { AddressRange } from '../base/search';
import { decodeUnsigned } from '../binary/integers';
import type { Process } from './allocator';

/** Small enough to stay in the CPU's cache. A stub is slow, and gets less at a time so that it can be cancelled. */
const [DUMP_STEP, LIVE_STEP] = [256 << 10, 8 << 10];

export interface Reference {
  readonly address: bigint;
  readonly value: bigint;
}

/** Calls `found` in the order of addresses until it returns false. Gives the writable bytes that could not be read. */
export async function findReferences(
  process: Process,
  { start, end }: AddressRange,
  found: (reference: Reference) => boolean,
  advance: (fraction: number) => Promise<void>,
): Promise<bigint> {
  const { memory, architecture } = process;
  const { wordSize, byteOrder } = memory;
  const step = memory.write ? LIVE_STEP : DUMP_STEP;
  const zeros = Buffer.alloc(step);
  const regions = process
    .regions()
    .filter(({ readable, writable, executable }) => writable || (readable && !executable));
  const total = Number(regions.reduce((sum, region) => sum + region.end - region.start, 0n));
  // The low 32 bits rule out nearly every word, with no bigint.
  const [lowStart, lowLength] = [Number(BigInt.asUintN(32, start)), Number(end - start)];
  const isLittle = byteOrder === 'little';
  const lowOffset = isLittle ? 0 : wordSize - 4;
  let [done, missing] = [0, 0n];

  for (const region of regions) {
    for (let address = region.start; address < region.end;) {
      await advance((done + Number(address - region.start)) / total);
      const bytes = memory.read(address, Math.min(step, Number(region.end - address)));
      if (bytes.length === 0) {
        if (region.writable) missing += region.end - address;
        break;
      }
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      const length = start > 0n && zeros.compare(bytes, 0, bytes.length, 0, bytes.length) === 0 ? 0 : bytes.length;
      for (let at = 0; at + wordSize <= length; at += wordSize) {
        if ((view.getUint32(at + lowOffset, isLittle) - lowStart) >>> 0 >= lowLength) continue;
        const word = decodeUnsigned(bytes.subarray(at, at + wordSize), byteOrder);
        const value = architecture.core.untag?.(word) ?? word;
        if (value >= start && value < end && !found({ address: address + BigInt(at), value })) return missing;
      }
      address += BigInt(bytes.length);
    }
    done += Number(region.end - region.start);
  }
  return missing;
}
