// The dynamic linker's list of loaded objects: `struct r_debug` and `struct link_map` of <link.h>, in glibc and musl.
import type { AddressRange } from '../../base/search';
import { Unknown } from '../../base/unknown';
import { Cursor } from '../../binary/cursor';
import { type Memory, readCString, readUnsigned } from '../../binary/memory';

export const DT_DEBUG = 21;
const EM_MIPS = 8;
/** MIPS's dynamic section is read-only, so it names a word for the address: outright, or from the entry itself. */
const [DT_MIPS_RLD_MAP, DT_MIPS_RLD_MAP_REL] = [0x70000016, 0x70000035];
const MAX_DYNAMIC_SIZE = 1 << 20;
/** The kernel's default limit on mappings allows about 16,000. */
export const MAX_MODULES = 20_000;
const MAX_NAMESPACES = 256;
export const MAX_PATH_LENGTH = 4096;

export interface LinkMapEntry {
  /** Of the entry itself. */
  readonly address: bigint;
  /** Empty for the program, and when the name cannot be read. */
  readonly path: string;
  readonly bias: bigint;
  /** The address of the object's dynamic section. */
  readonly dynamic: bigint;
}

/** Where `r_debug` is, once the dynamic linker has stored that in the program's dynamic section. */
export function findDebugRendezvous(memory: Memory, dynamic: AddressRange, machine?: number): bigint | undefined {
  const bytes = memory.read(dynamic.start, Math.min(Number(dynamic.end - dynamic.start), MAX_DYNAMIC_SIZE));
  const cursor = new Cursor(bytes, memory.byteOrder, 'dynamic section');
  const storedAt = (address: bigint) => {
    const value = readUnsigned(memory, BigInt.asUintN(memory.wordSize * 8, address));
    return value instanceof Unknown ? undefined : value || undefined;
  };
  while (cursor.remaining >= 2 * memory.wordSize) {
    const entry = dynamic.start + BigInt(cursor.position);
    const [tag, value] = [cursor.number(memory.wordSize), cursor.unsigned(memory.wordSize)];
    if (tag === 0) break;
    if (tag === DT_DEBUG && value) return value;
    if (machine === EM_MIPS && tag === DT_MIPS_RLD_MAP) return storedAt(value);
    if (machine === EM_MIPS && tag === DT_MIPS_RLD_MAP_REL) return storedAt(entry + value);
  }
  return undefined;
}

/** The entries of every namespace, in load order, as far as memory holds them. */
export function readLinkMap(memory: Memory, rendezvous: bigint): LinkMapEntry[] {
  const word = (base: bigint, index: number, size?: number) => {
    const value = readUnsigned(memory, base + BigInt(index * memory.wordSize), size);
    return value instanceof Unknown ? 0n : value;
  };
  const entries = new Map<bigint, LinkMapEntry>();
  for (let namespace = rendezvous, count = 0; namespace && count < MAX_NAMESPACES; count++) {
    // The list is on the heap, which a crash may have overwritten, so each entry must point back at the one before.
    for (let previous = 0n, at = word(namespace, 1); at && word(at, 4) === previous; previous = at, at = word(at, 3)) {
      if (entries.has(at) || entries.size === MAX_MODULES) break;
      const path = readCString(memory, word(at, 1), MAX_PATH_LENGTH);
      entries.set(at, {
        address: at,
        path: path instanceof Unknown ? '' : path,
        bias: word(at, 0),
        dynamic: word(at, 2),
      });
    }
    // `r_version` 2 adds `r_next`, for dlmopen.
    namespace = word(namespace, 0, 4) >= 2n ? word(namespace, 5) : 0n;
  }
  return [...entries.values()].filter(({ dynamic }) => dynamic !== 0n);
}
