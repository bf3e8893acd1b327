// Finds the ELF files of a minidump's modules, and where they were loaded.
import { type AddressRange, lastIndexWhere, rangeAt } from '../../base/search';
import type { ElfFile } from '../../elf/elf-file';
import { extentOf, loadSegments } from '../../elf/segments';
import type { FileFinder, FoundBinary, WantedBinary } from '../../symbols/files/file-finder';
import type { LoadedImage } from '../../symbols/module';
import type { CoreMemory } from '../core/core-memory';
import { contentsDiffer, readHeldImage } from '../linux/held-image';
import { VDSO } from '../linux/image-scanner';
import type { MemoryRegion } from '../target';
import type { ListedModule } from './module-list';

/** Writers fold a longer build ID into a GUID, and make one up for a file that has none. */
const GUID_SIZE = 16;
/** LLDB gives a file without a build ID its CRC. */
const SHORTEST_BUILD_ID = 8;
const HASHED_TEXT_SIZE = 4096;
const VDSO_NAMES = /^(\[vdso\]|linux-(gate|vdso)\d*\.so)/;

export interface LinuxProcess {
  readonly memory: CoreMemory;
  /** Sorted. */
  readonly regions: readonly MemoryRegion[];
  readonly cpu: WantedBinary['cpu'];
  readonly finder: FileFinder;
  /** Where a library may be that is listed by its name alone, as Crashpad does. */
  readonly libraryFolders: () => readonly string[];
  readonly warn: (problem: string) => void;
}

/** What Breakpad identifies a file by, in a GUID: its build ID, or else the start of its code folded with XOR. */
function guidOf(file: ElfFile): Buffer {
  const buildId = file.buildId();
  if (buildId) return Buffer.concat([Buffer.from(buildId, 'hex')], GUID_SIZE);
  const guid = Buffer.alloc(GUID_SIZE);
  const text = file.section('.text');
  const size = text ? Math.min(Math.ceil(text.size / GUID_SIZE) * GUID_SIZE, HASHED_TEXT_SIZE) : 0;
  file.source.read(text?.offset ?? 0, size).forEach((byte, index) => {
    guid[index % GUID_SIZE] ^= byte;
  });
  return guid;
}

/** Some writers list only one of a file's mappings. This takes in those next to it, unless they begin another copy. */
function mappedExtent(listed: AddressRange, regions: readonly MemoryRegion[]): AddressRange {
  const own = rangeAt(regions, listed.start)?.file;
  // An archive holds many libraries.
  if (!own || /\.(apk|zip)$/.test(own.path)) return listed;
  const continues = (index: number) => {
    const [before, file] = [regions[index - 1]?.file, regions[index]?.file];
    return before?.path === own.path && file?.path === own.path && file.offset > 0;
  };
  let first = lastIndexWhere(regions.length, (index) => regions[index].start <= listed.start);
  let last = first;
  while (continues(first)) first--;
  while (continues(last + 1)) last++;
  const start = regions[first].file?.offset === 0 && own.offset > 0 ? regions[first].start : listed.start;
  return { start, end: regions[last].end > listed.end ? regions[last].end : listed.end };
}

function biasAt(base: bigint, file: ElfFile | undefined): bigint {
  const first = file && loadSegments(file).at(0);
  return first ? base - (first.address - BigInt(first.offset)) : base;
}

/** `isOptional`: other symbols stand in for the file, so its absence is worth no warning. */
export function elfImage(
  listed: ListedModule,
  { isProgram, isOptional }: Pick<WantedBinary, 'isProgram' | 'isOptional'>,
  { memory, regions, cpu, finder, libraryFolders, warn }: LinuxProcess,
): LoadedImage {
  const { identifier = Buffer.alloc(0) } = listed;
  const { start, end } = mappedExtent(listed, regions);
  const isVdso = VDSO_NAMES.test(listed.path);
  const path = isVdso ? VDSO : listed.path || (rangeAt(regions, start)?.file?.path ?? '');
  const held = readHeldImage(memory, start, path, isVdso);
  const isGuid = identifier.length === GUID_SIZE;
  const listedId = identifier.length >= SHORTEST_BUILD_ID && !isGuid ? identifier.toString('hex') : undefined;
  const buildId = held?.buildId ?? listedId;
  const image = { path, isProgram: isProgram ?? false, buildId, held: held?.file, start, end };
  if (isVdso) return { ...image, status: held ? 'found' : 'missing', file: held?.file, bias: held?.bias ?? start };

  const difference = (file: ElfFile) => {
    if (isGuid) return guidOf(file).equals(identifier) ? undefined : 'its identifier differs';
    return contentsDiffer(memory, file, biasAt(start, file)) ? 'its code or constants differ' : undefined;
  };
  const otherPaths = buildId && !path.includes('/') ? libraryFolders().map((folder) => `${folder}/${path}`) : [];
  const find = (): FoundBinary & Partial<LoadedImage> => {
    const found = finder.binary({ path, otherPaths, buildId, cpu, isProgram, isOptional, difference });
    if (!found.file) return found;
    const bias = biasAt(start, found.file);
    memory.addImage(found.file, bias);
    return { ...found, bias, ...extentOf(found.file, bias) };
  };
  const found = find();
  if (found.file && !buildId && !isGuid && !held)
    warn(`it has no build ID for ${path}, so ${found.file.name} is taken on trust`);
  // Only a program may be linked at a fixed address, which its debug file would tell.
  const bias = () => held?.bias ?? biasAt(start, isProgram ? finder.debug.separate({ path, buildId }) : undefined);
  return { ...image, ...found, bias: found.bias ?? bias(), findAgain: find };
}
