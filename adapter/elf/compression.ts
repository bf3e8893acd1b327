// Compressed sections: those of the gABI ("Section compression"), and GNU's older `.zdebug` ones.
import { FormatError } from '../base/errors';
import type { ByteSource } from '../binary/byte-source';
import { Cursor, decodeText } from '../binary/cursor';
import type { ElfFile, Section } from './elf-file';
import { SectionFlag } from './headers';

/** `ELFCOMPRESS_*` */
const FORMATS: Partial<Record<number, 'zlib' | 'zstd'>> = { 1: 'zlib', 2: 'zstd' };

export interface Compressed {
  readonly format: 'zlib' | 'zstd';
  /** Once it is inflated. */
  readonly size: number;
  /** The stream, named after its file and section. */
  readonly source: ByteSource;
}

/** The bytes of a section that the file really holds, from `skipped` on. */
export function storedSource(file: ElfFile, section: Section, skipped = 0): Required<ByteSource> {
  const start = section.offset + skipped;
  const size = Math.max(0, Math.min(section.size - skipped, file.source.size - start));
  const read = (offset: number, length: number) =>
    file.source.read(start + offset, Math.max(0, Math.min(length, size - offset)));
  const readInto = (target: Uint8Array, offset: number) => {
    const chunk = target.subarray(0, Math.max(0, size - offset));
    if (file.source.readInto) return file.source.readInto(chunk, start + offset);
    chunk.set(read(offset, chunk.length));
    return chunk.length;
  };
  return { name: `${file.name}, ${section.name}`, size, read, readInto, close() {} };
}

export function compressionOf(file: ElfFile, section: Section): Compressed | undefined {
  const { byteOrder, wordSize } = file.header;
  const whole = storedSource(file, section);
  if (section.flags & SectionFlag.compressed) {
    const header = new Cursor(whole.read(0, 3 * wordSize), byteOrder, whole.name);
    const type = header.u32();
    const format = FORMATS[type];
    if (!format) throw new FormatError(whole.name, `the section has the unknown compression type ${type}`);
    return { format, size: header.seek(wordSize).number(wordSize), source: storedSource(file, section, 3 * wordSize) };
  }
  if (!section.name.startsWith('.zdebug')) return undefined;
  const header = new Cursor(whole.read(0, 12), 'big', whole.name);
  if (decodeText(header.bytes(4)) !== 'ZLIB') return undefined;
  return { format: 'zlib', size: header.number(8), source: storedSource(file, section, 12) };
}
