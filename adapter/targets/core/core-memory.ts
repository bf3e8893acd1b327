// A core leaves out what the process's files hold, so memory is the core's segments laid over those files:
//
//   addresses   0x1000    0x2000         0x9000    0xa000
//   core        | header  |              | data    |        the kernel keeps a file's first page, and what was written
//   file        | header  | code         | data    |        only read-only segments count
//   read        | core    | file         | core    |
//
// Had the core lost the data page, that page would be "not in the core": the file has only its initial values.
import type { Architecture } from '../../arch/architecture';
import { type AddressRange, byStart, lastIndexWhere, rangeAt } from '../../base/search';
import { Unknown } from '../../base/unknown';
import type { ByteSource } from '../../binary/byte-source';
import type { ByteOrder } from '../../binary/integers';
import type { Memory } from '../../binary/memory';
import type { ElfFile } from '../../elf/elf-file';
import { SegmentFlag } from '../../elf/headers';
import { loadSegments } from '../../elf/segments';
import type { FileFinder } from '../../symbols/files/file-finder';
import type { Module } from '../../symbols/module';
import { type Extent, extentsOf, readExtent, readInChunks } from '../extents';
import type { MemoryRegion } from '../target';
import { rangeOverlapping } from '../linux/regions';

const NOTHING = new Uint8Array(0);
const ZEROS: ByteSource = { name: 'zeros', size: Infinity, read: (_, length) => new Uint8Array(length), close() {} };

/** Puts a range into a sorted list. */
function insert<T extends AddressRange>(sorted: T[], range: T): void {
  sorted.splice(lastIndexWhere(sorted.length, (index) => sorted[index].start <= range.start) + 1, 0, range);
}

export interface DumpedMemory {
  readonly extents: readonly Extent[];
  /** The starts of the segments that the core's writer chose to give no bytes. */
  readonly emptySegments?: readonly bigint[];
}

export function dumpedMemoryOf(core: ElfFile): DumpedMemory {
  const emptySegments = loadSegments(core).flatMap(({ address, fileSize }) => (fileSize ? [] : address));
  return { extents: extentsOf(core, 0n), emptySegments };
}

export class CoreMemory implements Memory {
  readonly byteOrder: ByteOrder;
  readonly wordSize: number;
  private readonly dumped: Extent[];
  private readonly emptySegments: Set<bigint>;
  private readonly fromImages: Extent[] = [];
  /** Sorted. Unset until all are known, so that no file is read before it is checked. */
  private modules?: Module[];

  constructor(
    { extents, emptySegments = [] }: DumpedMemory,
    private readonly architecture: Architecture,
    /** Sorted. */
    private readonly regions: readonly MemoryRegion[],
    private readonly finder: FileFinder,
  ) {
    this.byteOrder = architecture.byteOrder;
    this.wordSize = architecture.wordSize;
    this.dumped = extents.toSorted(byStart);
    this.emptySegments = new Set(emptySegments);
  }

  /** Lays the read-only segments of a program or library under the core's. */
  addImage(file: ElfFile, bias: bigint): void {
    for (const extent of extentsOf(file, bias, SegmentFlag.write)) insert(this.fromImages, extent);
    for (const { address, fileSize, memorySize } of loadSegments(file)) {
      const zeros = memorySize > fileSize && this.untouchedBss(address + bias + memorySize);
      if (zeros) insert(this.fromImages, zeros);
    }
  }

  /** From now on, read-only mappings outside these modules are read from their files. */
  useDataFilesOutside(modules: readonly Module[]): void {
    this.modules = modules.toSorted(byStart);
  }

  read(tagged: bigint, length: number): Uint8Array {
    const address = this.architecture.core.untag?.(tagged) ?? tagged;
    return readInChunks(address, length, (at, size) => this.readChunk(at, size));
  }

  whyMissing(address: bigint): Unknown {
    const wasMapped = rangeAt(this.regions, this.architecture.core.untag?.(address) ?? address) !== undefined;
    return new Unknown(wasMapped ? 'not in the core' : 'unreadable', address);
  }

  /**
   * The kernel leaves out the anonymous part of `.bss` when none of it was ever written. `MADV_DONTDUMP` on a variable
   * splits that part, and a filter takes the data before it too, so neither passes for this.
   */
  private untouchedBss(end: bigint): Extent | undefined {
    const region = rangeAt(this.regions, end - 1n);
    if (!region?.writable || region.file || !this.emptySegments.has(region.start)) return undefined;
    const followsData = rangeAt(this.regions, region.start - 1n)?.file && rangeAt(this.dumped, region.start - 1n);
    return followsData ? { start: region.start, end, source: ZEROS, offset: 0 } : undefined;
  }

  private readChunk(address: bigint, length: number): Uint8Array {
    const index = lastIndexWhere(this.dumped.length, (at) => this.dumped[at].start <= address);
    if (index >= 0 && address < this.dumped[index].end) return readExtent(this.dumped[index], address, length);
    const extent = this.fileExtentAt(address);
    const nextDumped = this.dumped.at(index + 1)?.start;
    if (!extent) return NOTHING;
    return readExtent(
      extent,
      address,
      nextDumped === undefined ? length : Math.min(length, Number(nextDumped - address)),
    );
  }

  private fileExtentAt(address: bigint): Extent | undefined {
    const region = rangeAt(this.regions, address);
    const extent = rangeAt(this.fromImages, address);
    if (region?.writable && extent?.source !== ZEROS) return undefined;
    if (extent) return region && region.end < extent.end ? { ...extent, end: region.end } : extent;
    return region && this.dataExtent(region);
  }

  private dataExtent({ start, end, readable, file }: MemoryRegion): Extent | undefined {
    if (!file || !readable || !this.modules || rangeOverlapping(this.modules, { start, end })) return undefined;
    // A module's file may also be mapped as data, and then only the right build will do.
    const module = this.modules.find(({ path }) => path === file.path);
    const source = module ? module.file?.source : this.finder.dataFile(file.path);
    return source && { start, end, source, offset: file.offset };
  }
}
