// Bounded searches of a dump, for what a runtime keeps and no symbol leads to.
import type { AddressRange } from '../base/search';
import type { Memory } from '../binary/memory';
import type { Crashed } from './evidence';

const CHUNK = 1 << 20;
const BYTES_SEARCHED = 128n << 20n;

/** Where `pattern` is, in ascending order. The search ends where the known bytes do. */
export function* occurrences(memory: Memory, { start, end }: AddressRange, pattern: Uint8Array): Generator<bigint> {
  for (let address = start; address < end; address += BigInt(CHUNK)) {
    const wanted = Math.min(CHUNK + pattern.length - 1, Number(end - address));
    const read = memory.read(address, wanted);
    const bytes = Buffer.from(read.buffer, read.byteOffset, read.length);
    for (let at = bytes.indexOf(pattern); at >= 0; at = bytes.indexOf(pattern, at + 1)) yield address + BigInt(at);
    if (bytes.length < wanted) return;
  }
}

/** In writable memory, the smallest regions first. A live target is too slow to search. */
export function* occurrencesInData(dump: Crashed, pattern: Uint8Array): Generator<bigint> {
  if (dump.memory.write) return;
  const sizeOf = ({ start, end }: AddressRange) => end - start;
  const regions = dump.regions().filter(({ writable }) => writable);
  let budget = BYTES_SEARCHED;
  for (const { start, end } of regions.sort((a, b) => Number(sizeOf(a) - sizeOf(b)))) {
    if (dump.memory.read(start, 1).length === 0) continue;
    const size = end - start < budget ? end - start : budget;
    yield* occurrences(dump.memory, { start, end: start + size }, pattern);
    budget -= size;
    if (budget === 0n) return;
  }
}
