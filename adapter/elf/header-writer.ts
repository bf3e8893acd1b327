// Encodes the file header and the entries of the header tables (gABI, chapters 4 and 5).
import { type DataModel, encodeInteger } from '../binary/integers';
import type { Segment } from './headers';

type Field = readonly [value: number | bigint, size: number];

export interface HeaderToWrite {
  readonly type: number;
  readonly machine: number;
  readonly flags: number;
  readonly osAbi: number;
  readonly entry: number;
  readonly segments: { readonly offset: number; readonly count: number };
  /** The last section holds the names. */
  readonly sections?: { readonly offset: number; readonly count: number };
}

export function headerSizes({ wordSize }: DataModel): { header: number; segment: number; section: number } {
  return wordSize === 8 ? { header: 64, segment: 56, section: 64 } : { header: 52, segment: 32, section: 40 };
}

export function packFields({ byteOrder }: DataModel, ...fields: Field[]): Uint8Array {
  return Buffer.concat(fields.map(([value, size]) => encodeInteger(BigInt(value), size, byteOrder)));
}

export function encodeFileHeader(model: DataModel, header: HeaderToWrite): Uint8Array {
  const { wordSize, byteOrder } = model;
  const { segments, sections } = header;
  const sizes = headerSizes(model);
  const sectionCount = sections?.count ?? 0;
  const identification = new Uint8Array(16);
  identification.set([0x7f, 0x45, 0x4c, 0x46, wordSize / 4, byteOrder === 'little' ? 1 : 2, 1, header.osAbi]);
  const fields = packFields(
    model,
    [header.type, 2],
    [header.machine, 2],
    [1, 4], // e_version
    [header.entry, wordSize],
    [segments.offset, wordSize],
    [sections?.offset ?? 0, wordSize],
    [header.flags, 4],
    [sizes.header, 2],
    [sizes.segment, 2],
    [segments.count, 2],
    [sections ? sizes.section : 0, 2],
    [sectionCount, 2],
    [Math.max(sectionCount - 1, 0), 2], // e_shstrndx
  );
  return Buffer.concat([identification, fields]);
}

export function encodeSegmentHeader(model: DataModel, segment: Segment): Uint8Array {
  const { wordSize } = model;
  const { type, flags, offset, address, physicalAddress, fileSize, memorySize, alignment } = segment;
  const extent = [offset, address, physicalAddress, fileSize, memorySize].map((value): Field => [value, wordSize]);
  const middle: Field[] = wordSize === 8 ? [[flags, 4], ...extent] : [...extent, [flags, 4]];
  return packFields(model, [type, 4], ...middle, [alignment, wordSize]);
}
