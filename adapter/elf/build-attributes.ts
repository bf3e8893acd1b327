// Build attributes ("Addenda to the ABI for the Arm Architecture", 3.2). GNU's, RISC-V's and the MSP430's have the same layout.
import { remembered } from '../base/lazy';
import { Cursor } from '../binary/cursor';
import type { ElfFile, Section } from './elf-file';

const FORMAT_VERSION = 0x41;
const Tag = { file: 1, compatibility: 32 } as const;

/** The numbers that each tag is given. LLD joins the sections of its inputs, so there may be one from each. */
export type BuildAttributes = Map<number, number[]>;

type Vendor = 'gnu' | 'mspabi' | 'riscv';

interface Attributes {
  readonly numbers: BuildAttributes;
  readonly strings: Map<number, string[]>;
}

export function buildAttributes(file: ElfFile, section: Section | undefined, vendor: Vendor): BuildAttributes {
  return readAttributes(file, section, vendor).numbers;
}

export function stringAttributes(file: ElfFile, section: Section | undefined, vendor: Vendor): Map<number, string[]> {
  return readAttributes(file, section, vendor).strings;
}

/** What one vendor says of the whole file. An odd tag has a string, which does not hold for Arm's own below 32. */
function readAttributes(file: ElfFile, section: Section | undefined, vendor: Vendor): Attributes {
  const attributes: Attributes = { numbers: new Map(), strings: new Map() };
  if (!section) return attributes;
  const cursor = new Cursor(file.storedBytes(section), file.header.byteOrder, `${file.name}, ${section.name}`);
  if (cursor.remaining === 0 || cursor.u8() !== FORMAT_VERSION) return attributes;
  while (cursor.remaining > 0) {
    if (startsWithVersion(cursor)) cursor.skip(1);
    // The length counts itself.
    const subsection = cursor.slice(cursor.u32() - 4);
    if (subsection.cString() === vendor) readSubsection(subsection, attributes);
  }
  return attributes;
}

/** An `A` is the next input's version unless it is the low byte of a subsection's length. */
function startsWithVersion({ data, position }: Cursor): boolean {
  return data[position] === FORMAT_VERSION && data[position + 1] !== 0 && data[position + 4] === 0;
}

function readSubsection(subsection: Cursor, { numbers, strings }: Attributes): void {
  while (subsection.remaining > 0) {
    const scope = subsection.u8();
    // The length counts itself and the scope.
    const list = subsection.slice(subsection.u32() - 5);
    while (scope === Tag.file && list.remaining > 0) {
      const tag = list.uleb();
      if (tag % 2 === 0) remembered(numbers, tag, () => []).push(list.uleb());
      if (tag % 2 === 1 || tag === Tag.compatibility) remembered(strings, tag, () => []).push(list.cString());
    }
  }
}
