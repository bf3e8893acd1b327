// The file, program and section headers of the System V gABI, chapters 4 and 5.
import { FormatError } from '../base/errors';
import type { ByteSource } from '../binary/byte-source';
import { Cursor } from '../binary/cursor';
import type { DataModel } from '../binary/integers';

export const FileType = { relocatable: 1, executable: 2, shared: 3, core: 4 } as const;
export const SegmentType = {
  load: 1,
  dynamic: 2,
  interpreter: 3,
  note: 4,
  programHeaders: 6,
  tls: 7,
  ehFrameHeader: 0x6474e550,
  armExidx: 0x70000001,
} as const;
export const SegmentFlag = { execute: 1, write: 2, read: 4 } as const;
export const SectionType = { progbits: 1, symtab: 2, strtab: 3, rela: 4, note: 7, nobits: 8, dynsym: 11 } as const;
export const SectionFlag = { write: 1, alloc: 2, execute: 4, tls: 0x400, compressed: 0x800 } as const;

/** `PN_XNUM` and `SHN_XINDEX`: the real number is in section header 0. */
const EXTENDED = 0xffff;

interface Table {
  readonly offset: number;
  readonly entrySize: number;
  readonly count: number;
}

export interface ElfHeader extends DataModel {
  readonly osAbi: number;
  readonly type: number;
  readonly machine: number;
  readonly entry: bigint;
  readonly flags: number;
  readonly segmentTable: Table;
  readonly sectionTable: Table;
  readonly sectionNamesIndex: number;
}

export interface Segment {
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly address: bigint;
  readonly physicalAddress: bigint;
  readonly fileSize: number;
  readonly memorySize: bigint;
  readonly alignment: number;
}

export interface SectionHeader {
  /** Empty until it is looked up by its offset. */
  name: string;
  readonly nameOffset: number;
  readonly type: number;
  readonly flags: number;
  readonly address: bigint;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
  readonly info: number;
  readonly alignment: number;
}

export function hasElfMagic(bytes: Uint8Array): boolean {
  return bytes[0] === 0x7f && bytes[1] === 0x45 && bytes[2] === 0x4c && bytes[3] === 0x46;
}

export function readHeader(source: ByteSource): ElfHeader {
  const bytes = source.read(0, 64);
  if (source.size === 0) throw new FormatError(source.name, 'the file is empty');
  if (!hasElfMagic(bytes)) throw new FormatError(source.name, 'not an ELF file');
  const [elfClass, encoding] = [bytes[4], bytes[5]];
  if (![elfClass, encoding].every((field) => field === 1 || field === 2)) {
    throw new FormatError(source.name, 'the ELF header has an unknown word size or byte order');
  }
  const model: DataModel = { wordSize: elfClass * 4, byteOrder: encoding === 1 ? 'little' : 'big' };
  const cursor = new Cursor(bytes, model.byteOrder, `${source.name}, ELF header`, 16);
  const [type, machine] = [cursor.u16(), cursor.u16()];
  cursor.skip(4); // e_version
  const entry = cursor.unsigned(model.wordSize);
  const [segmentsAt, sectionsAt, flags] = [cursor.number(model.wordSize), cursor.number(model.wordSize), cursor.u32()];
  cursor.skip(2); // e_ehsize
  const segmentTable = { offset: segmentsAt, entrySize: cursor.u16(), count: cursor.u16() };
  const sectionTable = { offset: sectionsAt, entrySize: cursor.u16(), count: cursor.u16() };
  let sectionNamesIndex = cursor.u16();

  if (sectionsAt !== 0 && (segmentTable.count === EXTENDED || !sectionTable.count || sectionNamesIndex === EXTENDED)) {
    const first = readSectionHeaders(source, model, { ...sectionTable, count: 1 }).at(0);
    if (first && segmentTable.count === EXTENDED) segmentTable.count = first.info;
    if (first && sectionNamesIndex === EXTENDED) sectionNamesIndex = first.link;
    sectionTable.count ||= first?.size ?? 0;
  }
  const { wordSize, byteOrder } = model;
  return {
    wordSize,
    byteOrder,
    osAbi: bytes[7],
    type,
    machine,
    entry,
    flags,
    segmentTable,
    sectionTable,
    sectionNamesIndex,
  };
}

/** The entries that the file really holds, which are fewer than `table.count` when it is cut short. */
function readTable<T>(source: ByteSource, model: DataModel, table: Table, size: number, read: (at: Cursor) => T): T[] {
  if (table.offset === 0 || table.count === 0) return [];
  if (table.entrySize < size) throw new FormatError(source.name, 'a header table has too small entries', table.offset);
  const bytes = source.read(table.offset, table.count * table.entrySize);
  const cursor = new Cursor(bytes, model.byteOrder, source.name);
  const entries: T[] = [];
  for (let at = 0; at + table.entrySize <= bytes.length; at += table.entrySize) entries.push(read(cursor.seek(at)));
  return entries;
}

export function readSegments(source: ByteSource, model: DataModel, table: Table): Segment[] {
  const word = model.wordSize;
  return readTable(source, model, table, word === 8 ? 56 : 32, (cursor) => {
    const type = cursor.u32();
    const earlyFlags = word === 8 ? cursor.u32() : undefined;
    return {
      type,
      offset: cursor.number(word),
      address: cursor.unsigned(word),
      physicalAddress: cursor.unsigned(word),
      fileSize: cursor.number(word),
      memorySize: cursor.unsigned(word),
      flags: earlyFlags ?? cursor.u32(),
      alignment: cursor.number(word),
    };
  });
}

export function readSectionHeaders(source: ByteSource, model: DataModel, table: Table): SectionHeader[] {
  const word = model.wordSize;
  return readTable(source, model, table, word === 8 ? 64 : 40, (cursor) => ({
    name: '',
    nameOffset: cursor.u32(),
    type: cursor.u32(),
    flags: cursor.number(word),
    address: cursor.unsigned(word),
    offset: cursor.number(word),
    size: cursor.number(word),
    link: cursor.u32(),
    info: cursor.u32(),
    alignment: cursor.number(word),
  }));
}
