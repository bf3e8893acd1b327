import { basename } from 'node:path';
import { architectureOf } from '../../arch/cpus';
import { UserError } from '../../base/errors';
import { lazy } from '../../base/lazy';
import type { Reporter } from '../../base/reporter';
import { byStart, rangeAt } from '../../base/search';
import { hex } from '../../base/text';
import type { Memory } from '../../binary/memory';
import type { ElfFile } from '../../elf/elf-file';
import { SectionFlag, SectionType, SegmentFlag } from '../../elf/headers';
import { loadRegsets } from '../../regset-lang/load';
import type { FileFinder } from '../../symbols/files/file-finder';
import { Modules } from '../../symbols/modules';
import { type Extent, extentsOf } from '../extents';
import type { Dump, MemoryRegion } from '../target';
import { layeredMemory } from './layered-memory';
import { type MemoryImage, openImage } from './memory-images';
import { threadsWithSets } from '../core/set-threads';

export interface BareMetalSettings {
  readonly regsets?: readonly string[];
  readonly memoryImages?: readonly MemoryImage[];
}

/** A dump with no ELF core. Memory is the images, over the read-only parts of the program: its `.data` is stale. */
export function openBareMetalDump(
  { regsets = [], memoryImages = [] }: BareMetalSettings,
  finder: FileFinder,
  reporter: Reporter,
): Dump {
  const images: Extent[][] = [];
  const close = () => {
    for (const { source } of images.flat()) source.close();
    finder.close();
  };
  try {
    const program = finder.givenProgram();
    if (!program) throw new UserError('A dump with no "coreFile" needs "program": the ELF file of the firmware.');
    const architecture = architectureOf(program);
    const sets = loadRegsets(regsets, architecture, reporter);
    if (sets.length === 0)
      throw new UserError(`A dump with no "coreFile" needs a set for ${architecture.name} in "regsets".`);
    for (const image of memoryImages) images.unshift(openImage(image, reporter));
    checkCode(program, layeredMemory(architecture, images), reporter);

    const constants = extentsOf(program, 0n, SegmentFlag.write).sort(byStart);
    const memory = layeredMemory(architecture, [...images, constants]);
    const modules = new Modules(finder, reporter);
    modules.addFile(program);
    const target = { architecture, memory, modules };
    const threads = threadsWithSets(sets, target, reporter);
    const regions = lazy(() => regionsOf(images, constants));
    const process = { name: basename(program.name) };
    return { ...target, process, faultingThread: threads[0], threads: () => threads, regions, close };
  } catch (error) {
    close();
    throw error;
  }
}

/** An image says nothing of its permissions, and firmware may run code from RAM. */
function regionsOf(images: readonly Extent[][], constants: readonly Extent[]): MemoryRegion[] {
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
function checkCode(program: ElfFile, dumped: Memory, reporter: Reporter): void {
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
