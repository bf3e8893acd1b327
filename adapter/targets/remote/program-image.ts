import type { ElfFile } from '../../elf/elf-file';
import { SectionFlag, SectionType } from '../../elf/headers';
import { loadSegments } from '../../elf/segments';

export interface ImagePart {
  readonly address: bigint;
  readonly bytes: Uint8Array;
}

/**
 * What a programmer puts on a board, at load addresses and in their order. It goes by sections, since a segment may
 * begin with the ELF header, which would land on a boot loader.
 */
export function programImage(file: ElfFile): ImagePart[] {
  const segments = loadSegments(file).filter(({ fileSize }) => fileSize > 0);
  const sections = file
    .sections()
    .filter(({ flags, type, size }) => flags & SectionFlag.alloc && type !== SectionType.nobits && size > 0);
  const parts = sections.flatMap((section) => {
    const segment = segments.find(
      ({ offset, fileSize }) => section.offset >= offset && section.offset < offset + fileSize,
    );
    return segment
      ? { address: segment.physicalAddress + BigInt(section.offset - segment.offset), bytes: file.storedBytes(section) }
      : [];
  });
  const whole = () =>
    segments.map(({ physicalAddress, offset, fileSize }) => ({
      address: physicalAddress,
      bytes: file.source.read(offset, fileSize),
    }));
  return (parts.length > 0 ? parts : whole()).sort((a, b) => Number(a.address - b.address));
}
