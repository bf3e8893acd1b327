// What a dump of firmware holds, beside what its program does.
import type { Reporter } from '../../base/reporter';
import { rangeAt } from '../../base/search';
import { hex } from '../../base/text';
import type { Memory } from '../../binary/memory';
import type { ElfFile } from '../../elf/elf-file';
import { SectionFlag, SectionType } from '../../elf/headers';
import type { Extent } from '../extents';
import type { MemoryRegion } from '../target';

/** An image says nothing of its permissions, and firmware may run code from RAM. */
export function regionsOf(images: readonly Extent[][], constants: readonly Extent[]): MemoryRegion[] {
  const edges = [...new Set([...images.flat(), ...constants].flatMap(({ start, end }) => [start, end]))];
  return edges
    .sort((a, b) => Number(a - b))
    .flatMap((start, index) => {
      const writable = !rangeAt(constants, start);
      const isHeld = !writable || images.some((extents) => rangeAt(extents, start));
      return isHeld ? { start, end: edges[index + 1], readable: true, writable, executable: true } : [];
    });
}

/** Firmware seldom has a build ID, but an image of its flash shows whether `program` is the build that ran. */
export function checkCode(program: ElfFile, dumped: Memory, reporter: Reporter): void {
  for (const section of program.sections()) {
    if (section.type !== SectionType.progbits || !(section.flags & SectionFlag.execute)) continue;
    const own = program.storedBytes(section);
    const difference = dumped.read(section.address, own.length).findIndex((byte, index) => byte !== own[index]);
    if (difference < 0) continue;
    const address = hex(section.address + BigInt(difference));
    return reporter.warn(
      `The code in the dump differs from ${program.name} at ${address}. If that is not the build that ran, names and values are wrong.`,
    );
  }
}
