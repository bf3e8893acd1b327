// Finds `.eh_frame` through `.eh_frame_hdr` (Linux Standard Base, "Exception Frames"), which needs no section headers.
import type { FormatError } from '../../base/errors';
import { Cursor } from '../../binary/cursor';
import type { ElfFile } from '../../elf/elf-file';
import { type Segment, SegmentType } from '../../elf/headers';
import type { FrameSection } from './entries';
import { FrameTable, type SearchTable } from './frame-table';
import { PointerEncoding, readEncodedNumber, readEncodedPointer } from './pointers';

const LONGEST_HEADER = 24;
const PAIR_SIZE = 8;

interface Extent {
  readonly address: bigint;
  readonly offset: number;
  readonly size: number;
}

export function ehFrameOf(file: ElfFile, onDamage: (error: FormatError) => void): FrameTable | undefined {
  const segment = file.segments().find(({ type, fileSize }) => type === SegmentType.ehFrameHeader && fileSize > 0);
  const header = segment && readHeader(file, segment);
  const extent = file.section('.eh_frame') ?? (header && restOfSegment(file, header.address));
  const textAddress = file.sections().find(({ name }) => name === '.text')?.address;
  return extent && new FrameTable({ ...sectionOver(file, extent), textAddress }, onDamage, header?.table);
}

function sectionOver({ name, source, header }: ElfFile, { address, offset, size }: Extent): FrameSection {
  const read = (at: number, length: number) => source.read(offset + at, Math.min(length, size - at));
  const { byteOrder, wordSize } = header;
  return { byteOrder, wordSize, address, source: { name: `${name}, .eh_frame`, size, read } };
}

function restOfSegment(file: ElfFile, address: bigint): Extent | undefined {
  for (const segment of file.segments()) {
    const skipped = Number(address - segment.address);
    if (segment.type === SegmentType.load && skipped >= 0 && skipped < segment.fileSize) {
      return { address, offset: segment.offset + skipped, size: segment.fileSize - skipped };
    }
  }
  return undefined;
}

function readHeader(file: ElfFile, segment: Segment): { address: bigint; table?: SearchTable } | undefined {
  const { byteOrder, wordSize } = file.header;
  const cursorAt = (offset: number, length: number) =>
    new Cursor(file.source.read(segment.offset + offset, length), byteOrder, `${file.name}, .eh_frame_hdr`);
  const header = cursorAt(0, LONGEST_HEADER);
  if (header.remaining < 4) return undefined;
  const [version, pointerEncoding, countEncoding, tableEncoding] = header.bytes(4);
  if (version !== 1 || pointerEncoding === PointerEncoding.omitted) return undefined;
  const address = readEncodedPointer(header, pointerEncoding, wordSize, segment.address);
  if (countEncoding === PointerEncoding.omitted || tableEncoding !== PointerEncoding.dataRelative4) return { address };

  const count = Number(readEncodedNumber(header, countEncoding, wordSize));
  if (count <= 0 || header.position + count * PAIR_SIZE > segment.fileSize) return { address };
  const pointerAt = (offset: number) => segment.address + BigInt(cursorAt(header.position + offset, 4).i32());
  const table: SearchTable = {
    count,
    startOf: (index) => pointerAt(index * PAIR_SIZE),
    offsetOf: (index) => Number(pointerAt(index * PAIR_SIZE + 4) - address),
  };
  return { address, table };
}
