// What a target's own memory holds of an ELF file: usually the first page, with the headers and the build ID.
import { UserError } from '../../base/errors';
import type { ByteSource } from '../../binary/byte-source';
import { type Memory, readCString } from '../../binary/memory';
import { addressIn, DT, dynamicEntries } from '../../elf/dynamic';
import { ElfFile } from '../../elf/elf-file';
import { FileType, hasElfMagic, type Segment, SegmentFlag } from '../../elf/headers';
import { loadSegments } from '../../elf/segments';

/** The most that is read of a file as it lies in memory. It has room for any vDSO and any table of headers. */
const MAX_FLAT_SIZE = 1 << 20;
const MAX_SEGMENTS = 256;
const DT_SONAME = 14;
const MAX_NAME_LENGTH = 255;
const COMPARED_BYTES = 4096;
/** Stripping a file rewrites its ELF header. */
const ELF_HEADER_SIZE = 64;

export interface HeldImage {
  /** Reads give nothing for the parts that memory lacks. */
  readonly file: ElfFile;
  readonly bias: bigint;
  readonly buildId?: string;
}

/** A file whose bytes lie in memory at the addresses of these segments. */
function sourceInMemory(
  memory: Memory,
  name: string,
  bias: bigint,
  segments: readonly Pick<Segment, 'offset' | 'fileSize' | 'address'>[],
): ByteSource {
  return {
    name,
    size: Math.max(...segments.map(({ offset, fileSize }) => offset + fileSize)),
    read(offset, length) {
      const segment = segments.find((one) => one.offset <= offset && offset < one.offset + one.fileSize);
      if (!segment) return new Uint8Array(0);
      const within = offset - segment.offset;
      return memory.read(bias + segment.address + BigInt(within), Math.min(length, segment.fileSize - within));
    },
    close() {},
  };
}

/** The program or library whose ELF header is at `base`. The kernel maps the `whole` of the vDSO, sections and all. */
export function readHeldImage(memory: Memory, base: bigint, name: string, whole = false): HeldImage | undefined {
  if (!hasElfMagic(memory.read(base, 4))) return undefined;
  try {
    const flat = new ElfFile(sourceInMemory(memory, name, base, [{ offset: 0, fileSize: MAX_FLAT_SIZE, address: 0n }]));
    const { type, segmentTable } = flat.header;
    if ((type !== FileType.executable && type !== FileType.shared) || segmentTable.count > MAX_SEGMENTS)
      return undefined;
    const loads = loadSegments(flat);
    if (loads.length === 0 || loads[0].offset >= MAX_FLAT_SIZE) return undefined;
    const start = loads[0].address - BigInt(loads[0].offset);
    const headers = {
      offset: 0,
      fileSize: segmentTable.offset + segmentTable.count * segmentTable.entrySize,
      address: start,
    };
    const file = whole ? flat : new ElfFile(sourceInMemory(memory, name, base - start, [...loads, headers]));
    return { file, bias: base - start, buildId: file.buildId() };
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** Whether memory contradicts the start of one of the file's read-only segments. */
export function contentsDiffer(memory: Memory, file: ElfFile, bias: bigint): boolean {
  return loadSegments(file).some(({ flags, offset, address, fileSize }) => {
    const skipped = Math.max(ELF_HEADER_SIZE - offset, 0);
    if (flags & SegmentFlag.write || fileSize <= skipped) return false;
    const held = memory.read(bias + address + BigInt(skipped), Math.min(fileSize - skipped, COMPARED_BYTES));
    return Buffer.compare(held, file.source.read(offset + skipped, held.length)) !== 0;
  });
}

/** The name that a library gives itself, if memory holds its strings. */
export function sonameOf(memory: Memory, { file, bias }: HeldImage): string | undefined {
  const read = (address: bigint, length: number) => memory.read(address + bias, length);
  const image = { ...file.header, label: file.name, segments: file.segments(), bias, read };
  const entries = dynamicEntries(image);
  const [strings, offset] = [addressIn(image, entries, DT.strtab), entries.get(DT_SONAME)];
  if (strings === undefined || offset === undefined) return undefined;
  const name = readCString(memory, strings + bias + offset, MAX_NAME_LENGTH);
  return typeof name === 'string' ? name : undefined;
}
