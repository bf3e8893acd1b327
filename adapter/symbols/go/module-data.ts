// `runtime.moduledata` (runtime/symtab.go), which leads to all that Go's linker writes for the runtime itself.
// Stripping leaves it in place, and takes its name away.
import { FormatError } from '../../base/errors';
import type { AddressRange } from '../../base/search';
import { Cursor } from '../../binary/cursor';
import { encodeInteger } from '../../binary/integers';
import type { ElfFile } from '../../elf/elf-file';
import { SectionFlag, SectionType } from '../../elf/headers';
import { readRelocations } from '../../elf/relocations';
import type { SectionData } from '../../elf/section-data';
import { sectionData } from '../../elf/sections';

/** The first word of the function table. It is named after the release that last changed the format. */
export enum TableFormat {
  go118 = 0xfffffff0,
  go120 = 0xfffffff1,
}

/** Its words, by index. */
const Word = { table: 0, names: 1, units: 4, files: 7, values: 10, functions: 13, text: 22, data: 26, bss: 28 };
const WORD_COUNT = 44;
const HOLDING_SECTIONS = ['.go.module', '.noptrdata'];

/** With link-time addresses. */
export interface ModuleData {
  readonly format: TableFormat;
  /** `pcHeader`, and the parts of the table that follow it. */
  readonly table: bigint;
  readonly names: bigint;
  readonly units: bigint;
  readonly files: bigint;
  readonly values: bigint;
  readonly functions: bigint;
  readonly text: AddressRange;
  /** The variables that hold pointers: those with a first value, and those without. */
  readonly data: AddressRange;
  readonly bss: AddressRange;
  readonly types: AddressRange;
  /** What the offsets of each function's further data count from. */
  readonly functionData: bigint;
}

/** A file's bytes by link-time address. */
export class LinkedBytes {
  private readonly sections: (AddressRange & { readonly open: () => SectionData; data?: SectionData })[];

  constructor(readonly file: ElfFile) {
    this.sections = file
      .sections()
      .filter(({ flags, type }) => flags & SectionFlag.alloc && type !== SectionType.nobits)
      .map((section) => ({
        start: section.address,
        end: section.address + BigInt(section.size),
        open: () => sectionData(file, section),
      }));
  }

  /** It ends with the section. */
  find(address: bigint): Cursor | undefined {
    const section = this.sections.find(({ start, end }) => start <= address && address < end);
    if (!section) return undefined;
    section.data ??= section.open();
    return section.data.cursor(Number(address - section.start));
  }

  at(address: bigint): Cursor {
    const cursor = this.find(address);
    if (!cursor) throw new FormatError(this.file.name, "Go's function table points outside the file");
    return cursor;
  }
}

/** In a position-independent file, a pointer may be only in its relocation. */
function relocated(file: ElfFile, name: string): Uint8Array {
  const section = file.section(name);
  if (!section) return new Uint8Array(0);
  const { wordSize, byteOrder } = file.header;
  const bytes = Uint8Array.from(file.storedBytes(section));
  for (const table of file.sections().filter(({ type }) => type === SectionType.rela)) {
    const cursor = new Cursor(file.storedBytes(table), byteOrder, file.name);
    for (const { slot, symbolIndex, addend } of readRelocations(cursor, wordSize, true)) {
      const at = Number(slot - section.address);
      const isInside = at >= 0 && at + wordSize <= bytes.length;
      if (isInside && symbolIndex === 0) bytes.set(encodeInteger(addend, wordSize, byteOrder), at);
    }
  }
  return bytes;
}

function decoded(words: readonly bigint[], format: TableFormat): ModuleData {
  const range = (index: number, endIndex = index + 1) => ({ start: words[index], end: words[endIndex] });
  const types = format === TableFormat.go118 ? 35 : 37;
  // Later releases put a length between the types' bounds, and two more words after them.
  const hasLength = words[types + 1] < words[types];
  return {
    format,
    table: words[Word.table],
    names: words[Word.names],
    units: words[Word.units],
    files: words[Word.files],
    values: words[Word.values],
    functions: words[Word.functions],
    text: range(Word.text),
    data: range(Word.data),
    bss: range(Word.bss),
    types: range(types, types + (hasLength ? 2 : 1)),
    functionData: words[types + (hasLength ? 6 : 3)],
  };
}

/** Known by its first two words: the table's header, and the names that this header says follow it. */
function formatAt(table: bigint, names: bigint, bytes: LinkedBytes): TableFormat | undefined {
  const { wordSize } = bytes.file.header;
  const header = names > table && names - table < 256n ? bytes.find(table) : undefined;
  if (!header || header.remaining < 8 + 4 * wordSize) return undefined;
  const format: TableFormat = header.u32();
  header.skip(4 + 3 * wordSize);
  return format in TableFormat && header.unsigned(wordSize) === names - table ? format : undefined;
}

/** Nothing for a program from before Go 1.18. */
export function findModuleData(bytes: LinkedBytes): ModuleData | undefined {
  const { file } = bytes;
  const { wordSize, byteOrder } = file.header;
  for (const name of HOLDING_SECTIONS) {
    const cursor = new Cursor(relocated(file, name), byteOrder, file.name);
    for (let at = 0; at + WORD_COUNT * wordSize <= cursor.end; at += wordSize) {
      const format = formatAt(cursor.seek(at).unsigned(wordSize), cursor.unsigned(wordSize), bytes);
      if (format === undefined) continue;
      cursor.seek(at);
      const words = Array.from({ length: WORD_COUNT }, () => cursor.unsigned(wordSize));
      return decoded(words, format);
    }
  }
  return undefined;
}
