// Lays out an ELF core (gABI, chapters 4 and 5). The header tables come last, since only then is it known which
// memory could be read.
import type { AtomicFile } from '../../base/atomic-file';
import { SparseWriter } from '../../binary/containers/sparse-writer';
import { alignUp, type DataModel } from '../../binary/integers';
import { type ElfHeader, FileType, SectionType, type Segment, SegmentType } from '../../elf/headers';
import type { Note } from '../../elf/notes';
import { encodeFileHeader, encodeSegmentHeader, headerSizes, packFields } from '../../elf/header-writer';

export const PAGE_SIZE = 4096;
const PN_XNUM = 0xffff;

export type CoreIdentity = DataModel & Pick<ElfHeader, 'machine' | 'flags' | 'osAbi'>;
export type NoteToWrite = Omit<Note, 'declaredSize'>;
type WrittenSegment = { -readonly [Key in Exclude<keyof Segment, 'physicalAddress'>]: Segment[Key] };

export interface SectionToWrite {
  readonly name: string;
  readonly type: number;
  readonly bytes: Uint8Array;
}

export class CoreWriter {
  private readonly output: SparseWriter;
  private readonly segments: WrittenSegment[] = [];

  constructor(
    private readonly file: AtomicFile,
    private readonly identity: CoreIdentity,
  ) {
    this.output = new SparseWriter(file);
    this.output.append(new Uint8Array(headerSizes(identity).header));
  }

  addNotes(notes: readonly NoteToWrite[]): void {
    const offset = this.output.size;
    for (const { owner, type, body } of notes) {
      const name = Buffer.from(`${owner}\0`);
      for (const chunk of [packFields(this.identity, [name.length, 4], [body.length, 4], [type, 4]), name, body]) {
        this.output.append(chunk);
        this.align(4);
      }
    }
    const fileSize = this.output.size - offset;
    this.segments.push({
      type: SegmentType.note,
      flags: 0,
      offset,
      address: 0n,
      fileSize,
      memorySize: 0n,
      alignment: 4,
    });
    this.align(PAGE_SIZE);
  }

  /** Starts a segment that has no bytes yet. */
  beginSegment(address: bigint, flags: number): void {
    const offset = this.output.size;
    this.segments.push({ type: SegmentType.load, flags, offset, address, fileSize: 0, memorySize: 0n, alignment: 1 });
  }

  /** Adds bytes to the segment. None may follow a gap. */
  appendBytes(bytes: Uint8Array): void {
    this.output.append(bytes);
    this.segments[this.segments.length - 1].fileSize += bytes.length;
    this.appendGap(BigInt(bytes.length));
  }

  /** Adds addresses to the segment whose bytes are not known. */
  appendGap(size: bigint): void {
    this.segments[this.segments.length - 1].memorySize += size;
  }

  finish(sections: readonly SectionToWrite[]): void {
    const { wordSize: word, machine, flags, osAbi } = this.identity;
    const sectionHeaders = sections.length > 0 || this.segments.length >= PN_XNUM ? this.writeSections(sections) : [];
    const segmentsAt = this.writeTable(
      this.segments.map((segment) => encodeSegmentHeader(this.identity, { ...segment, physicalAddress: 0n })),
    );
    const sectionsAt = sectionHeaders.length > 0 ? this.writeTable(sectionHeaders) : 0;
    if (word === 4 && this.output.size > 2 ** 32) throw new Error('a 32-bit core cannot be larger than 4 GiB');
    this.output.finish();
    const header = encodeFileHeader(this.identity, {
      type: FileType.core,
      machine,
      flags,
      osAbi,
      entry: 0,
      segments: { offset: segmentsAt, count: Math.min(this.segments.length, PN_XNUM) },
      sections: { offset: sectionsAt, count: sectionHeaders.length },
    });
    this.file.write(header, 0);
  }

  /** Returns the headers: first the null section's, which holds a large count of segments, and last the names'. */
  private writeSections(sections: readonly SectionToWrite[]): Uint8Array[] {
    const names = Buffer.from(`\0${sections.map(({ name }) => `${name}\0`).join('')}.shstrtab\0`);
    const headers = [...sections, { name: '.shstrtab', type: SectionType.strtab, bytes: names }].map(
      ({ name, type, bytes }) => {
        const header = this.sectionHeader(names.indexOf(`${name}\0`), type, this.output.size, bytes.length, 0);
        this.output.append(bytes);
        return header;
      },
    );
    return [this.sectionHeader(0, 0, 0, 0, this.segments.length >= PN_XNUM ? this.segments.length : 0), ...headers];
  }

  private sectionHeader(name: number, type: number, offset: number, size: number, info: number): Uint8Array {
    const word = this.identity.wordSize;
    return packFields(
      this.identity,
      [name, 4],
      [type, 4],
      [0, 2 * word],
      [offset, word],
      [size, word],
      [0, 4],
      [info, 4],
      [0, 2 * word],
    );
  }

  private writeTable(entries: readonly Uint8Array[]): number {
    this.align(8);
    const offset = this.output.size;
    for (const entry of entries) this.output.append(entry);
    return offset;
  }

  private align(alignment: number): void {
    this.output.append(new Uint8Array(alignUp(this.output.size, alignment) - this.output.size));
  }
}
