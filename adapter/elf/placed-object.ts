// An object file whose sections a JIT compiler has given addresses, and left its symbols and debug information to follow.
import { FormatError } from '../base/errors';
import { bufferSource } from '../binary/byte-source';
import { Cursor } from '../binary/cursor';
import { decodeUnsigned, encodeInteger } from '../binary/integers';
import { ElfFile, type Section } from './elf-file';
import { SectionFlag, SectionType } from './headers';
import { readRelocations } from './relocations';
import { symbolEntrySize } from './symbol-table';

const [SHT_RELA, SHT_REL] = [4, 9];
/** Where `sh_type` is in a section header. */
const SECTION_TYPE = 4;

/** A relocation that stores a symbol's address, or its distance from the place, in `size` bytes. */
export interface DataRelocation {
  readonly size: number;
  readonly isRelative?: boolean;
}

export type DataRelocations = Readonly<Partial<Record<number, DataRelocation>>>;

class Placement {
  readonly bytes: Uint8Array;
  private readonly symbols: bigint[] = [];

  constructor(private readonly file: ElfFile) {
    this.bytes = Uint8Array.from(file.source.read(0, file.source.size));
  }

  /** In an object file, a symbol's value counts from the start of its section. */
  placeSymbols({ offset, size }: Section): void {
    const { header } = this.file;
    const step = symbolEntrySize(header);
    const [valueAt, sectionAt] = header.wordSize === 8 ? [8, 6] : [4, 14];
    for (let at = offset; at + step <= Math.min(offset + size, this.bytes.length); at += step) {
      const section = this.file.sections().at(Number(this.read(at + sectionAt, 2)));
      const value = this.read(at + valueAt, header.wordSize) + addressOf(section);
      this.write(at + valueAt, header.wordSize, value);
      this.symbols.push(value);
    }
  }

  /** False if the table has a kind of relocation that is not in `kinds`. */
  relocate(table: Section, target: Section, kinds: DataRelocations): boolean {
    const { byteOrder, wordSize } = this.file.header;
    const cursor = new Cursor(this.file.storedBytes(table), byteOrder, this.file.name);
    const hasAddends = table.type === SHT_RELA;
    for (const { slot, type, symbolIndex, addend } of readRelocations(cursor, wordSize, hasAddends)) {
      const kind = kinds[type];
      if (!kind) return false;
      const at = target.offset + Number(slot);
      const value = (this.symbols.at(symbolIndex) ?? 0n) + (hasAddends ? addend : this.read(at, kind.size));
      this.write(at, kind.size, kind.isRelative ? value - target.address - slot : value);
    }
    return true;
  }

  leaveOut(section: Section): void {
    const { offset, entrySize } = this.file.header.sectionTable;
    const header = offset + this.file.sections().indexOf(section) * entrySize;
    this.write(header + SECTION_TYPE, 4, BigInt(SectionType.nobits));
  }

  private read(at: number, size: number): bigint {
    return decodeUnsigned(this.field(at, size), this.file.header.byteOrder);
  }

  private write(at: number, size: number, value: bigint): void {
    this.field(at, size).set(encodeInteger(value, size, this.file.header.byteOrder));
  }

  private field(at: number, size: number): Uint8Array {
    if (at + size > this.bytes.length) throw new FormatError(this.file.name, 'a relocation is outside the file');
    return this.bytes.subarray(at, at + size);
  }
}

function addressOf(section: Section | undefined): bigint {
  return section && section.flags & SectionFlag.alloc ? section.address : 0n;
}

/** A copy that reads as a linked file would. What cannot be relocated is left out, since it would be wrong. */
export function placedObject(file: ElfFile, kinds: DataRelocations): ElfFile {
  const placement = new Placement(file);
  const sections = file.sections();
  const symbols = sections.find(({ type }) => type === SectionType.symtab);
  if (symbols) placement.placeSymbols(symbols);
  const isDebug = ({ name }: Section) => name.startsWith('.debug_');
  const done = new Set<Section>();
  for (const table of sections.filter(({ type }) => type === SHT_RELA || type === SHT_REL)) {
    const target = sections.at(table.info);
    if (!target || done.has(target) || !(isDebug(target) || target.name === '.eh_frame')) continue;
    done.add(target);
    if (placement.relocate(table, target, kinds)) continue;
    for (const section of isDebug(target) ? sections.filter(isDebug) : [target]) placement.leaveOut(section);
  }
  return new ElfFile(bufferSource(file.name, placement.bytes));
}
