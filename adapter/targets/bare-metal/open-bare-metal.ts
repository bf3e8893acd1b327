import { basename } from 'node:path';
import { architectureOf } from '../../arch/cpus';
import { UserError } from '../../base/errors';
import { lazy } from '../../base/lazy';
import type { Reporter } from '../../base/reporter';
import { byStart } from '../../base/search';
import { SegmentFlag } from '../../elf/headers';
import { loadRegsets } from '../../regset-lang/load';
import type { FileFinder } from '../../symbols/files/file-finder';
import { Modules } from '../../symbols/modules';
import { type Extent, extentsOf } from '../extents';
import type { Dump } from '../target';
import { checkCode, regionsOf } from './firmware-memory';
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
