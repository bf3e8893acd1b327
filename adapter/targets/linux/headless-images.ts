// Older `gcore`s leave out the first page of each file, and its mapping too. Dynamic sections were written to, so they stay.
import type { AddressRange } from '../../base/search';
import { Cursor } from '../../binary/cursor';
import type { Memory } from '../../binary/memory';
import { DT } from '../../elf/dynamic';
import type { MemoryRegion } from '../target';
import { DT_DEBUG, type LinkMapEntry, readLinkMap } from './link-map';

export const SMALLEST_PAGE = 4096n;
const LONGEST_DYNAMIC_SECTION = 4096;
const MAX_SEARCHED_BYTES = 16 << 20;
const MAX_TRIED_POINTERS = 64;
const LEAST_PRELINKED_ADDRESS = 1n << 20n;

/** The dynamic linker's `r_debug` and the program's own entry, by a `DT_DEBUG` in the dynamic section that the entry names. */
export function searchForRendezvous(
  memory: Memory,
  programMappings: readonly MemoryRegion[],
): { rendezvous: bigint; program: LinkMapEntry } | undefined {
  const { wordSize, byteOrder } = memory;
  let tried = 0;
  for (const { start, end } of programMappings.filter(({ executable }) => !executable)) {
    const bytes = memory.read(start, Math.min(Number(end - start), MAX_SEARCHED_BYTES));
    const cursor = new Cursor(bytes, byteOrder, 'data segment');
    while (cursor.remaining >= 2 * wordSize) {
      const tagAt = start + BigInt(cursor.position);
      if (cursor.number(wordSize) !== DT_DEBUG) continue;
      const rendezvous = cursor.unsigned(wordSize);
      if (rendezvous < SMALLEST_PAGE || memory.read(rendezvous, 1).length === 0) continue;
      if (++tried > MAX_TRIED_POINTERS) return undefined;
      const program = readLinkMap(memory, rendezvous).at(0);
      if (program && program.dynamic <= tagAt && tagAt - program.dynamic < LONGEST_DYNAMIC_SECTION)
        return { rendezvous, program };
    }
  }
  return undefined;
}

/**
 * Where a library starts. That is its bias unless it was prelinked to an address of its own, and so the page of the tables
 * that linkers put first is the better evidence.
 */
export function startOfLibrary(memory: Memory, bias: bigint, dynamic: bigint): bigint | undefined {
  const { wordSize, byteOrder } = memory;
  const cursor = new Cursor(memory.read(dynamic, LONGEST_DYNAMIC_SECTION), byteOrder, 'dynamic section');
  const isUsable = bias !== 0n && bias <= dynamic;
  let lowest: bigint | undefined;
  while (cursor.remaining >= 2 * wordSize) {
    const [tag, value] = [cursor.number(wordSize), cursor.unsigned(wordSize)];
    if (tag === DT.null) break;
    if (![DT.hash, DT.gnuHash, DT.symtab, DT.strtab].includes(tag)) continue;
    // Only some dynamic linkers add the bias to these entries.
    const address = isUsable && value < bias ? value + bias : value;
    if (address < (lowest ?? dynamic)) lowest = address;
  }
  const isAtBias = isUsable && (lowest === undefined || lowest - bias < LEAST_PRELINKED_ADDRESS);
  return isAtBias ? bias : lowest && lowest - (lowest % SMALLEST_PAGE);
}

/** Whether a mapping can be a later part of the file that starts at `start`. Linkers leave gaps of up to 2 MiB twice. */
export function canFollow(start: bigint, mapping: AddressRange & { readonly offset: number }): boolean {
  const gaps = mapping.start - BigInt(mapping.offset) - start;
  return mapping.offset > 0 && gaps >= 0n && gaps <= 4n << 20n;
}
