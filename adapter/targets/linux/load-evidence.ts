// The three kinds of evidence that a file is loaded: its mappings, the auxiliary vector and the dynamic linker's list.
import { type AddressRange, rangeAt } from '../../base/search';
import type { Memory } from '../../binary/memory';
import type { ElfFile } from '../../elf/elf-file';
import { FileType, type Segment, SegmentFlag } from '../../elf/headers';
import { dynamicSectionOf, extentOf, loadSegments } from '../../elf/segments';
import type { MemoryRegion } from '../target';
import { type AuxiliaryVector, AuxTag } from './auxv';
import { canFollow, SMALLEST_PAGE, startOfLibrary } from './headless-images';
import { type HeldImage, readHeldImage } from './held-image';
import type { LinkMapEntry } from './link-map';
import type { FileMapping } from './regions';

/** Linkers leave no more than this between segments that start in the same page of the file. */
const LARGEST_GAP = 2n << 20n;
/** Shared memory, which JIT compilers map as code. */
const NOT_A_FILE = /^\/(?:memfd:|dev\/|SYSV|anon_hugepage)|^(?!\/|[A-Za-z]:)/;

/** A program or library that is loaded, before its file is looked for. The range is the best that is known so far. */
export interface LoadEvidence extends AddressRange {
  readonly path: string;
  readonly held?: HeldImage;
  /** Without `held`: the bias, if the dynamic linker tells it. */
  readonly bias?: bigint;
  /** Without `held`: how far into the file `start` is. */
  readonly offset?: number;
  /** For mappings: whether they have a file's writable segments where that bias puts them. */
  holds?(file: ElfFile, bias: bigint): boolean;
  /** Where a candidate file would be loaded, and how that contradicts the evidence, if it does. */
  place(file: ElfFile): { bias: bigint; difference?: string };
}

type Mapping = MemoryRegion & FileMapping;

export function heldEvidence(path: string, held: HeldImage): LoadEvidence {
  const layout = (file: ElfFile) =>
    loadSegments(file)
      .map(({ address, memorySize }) => `${address}+${memorySize}`)
      .join();
  return {
    path,
    held,
    ...(extentOf(held.file, held.bias) ?? { start: held.bias, end: held.bias }),
    place: (file) => ({
      bias: held.bias,
      difference: layout(file) === layout(held.file) ? undefined : 'its segments differ',
    }),
  };
}

/** The mapping that puts this segment of the file at the address where it belongs. */
function mappingOf(mappings: readonly Mapping[], path: string, segment: Segment, bias: bigint): Mapping | undefined {
  const mapping = rangeAt(mappings, segment.address + bias);
  if (mapping?.file.path !== path) return undefined;
  return mapping.file.offset + Number(segment.address + bias - mapping.start) === segment.offset ? mapping : undefined;
}

/** A process may also map an ELF file whole to read it, as symbolisers do. */
function isLoaded({ file, bias }: HeldImage, first: Mapping, mappings: readonly Mapping[]): boolean {
  const loads = loadSegments(file).filter(({ fileSize }) => fileSize > 0);
  const last = loads.at(-1);
  const mapping = last && mappingOf(mappings, first.file.path, last, bias);
  return mapping !== undefined && (mapping !== first || (loads.length === 1 && first.executable));
}

/** The mappings of one file whose headers the target's memory lacks. */
function runEvidence(run: readonly Mapping[]): LoadEvidence {
  const {
    start,
    file: { path, offset },
  } = run[0];
  return {
    path,
    start,
    offset,
    end: run[run.length - 1].end,
    holds: (file, bias) =>
      loadSegments(file).every(
        (segment) =>
          !(segment.flags & SegmentFlag.write) || segment.fileSize === 0 || mappingOf(run, path, segment, bias),
      ),
    place(file) {
      const loads = loadSegments(file).filter(({ fileSize }) => fileSize > 0);
      const first = loads.find((segment) => segment.offset + segment.fileSize > offset);
      const bias = first ? start - first.address + BigInt(first.offset - offset) : 0n;
      const fits = loads.every((segment) => segment.flags & SegmentFlag.execute || mappingOf(run, path, segment, bias));
      return { bias, difference: first && fits ? undefined : 'its segments differ' };
    },
  };
}

export interface MappedFiles {
  /** Files that are surely loaded. */
  readonly loaded: LoadEvidence[];
  /** Files that are data, unless other evidence names them. */
  readonly doubtful: LoadEvidence[];
}

export function mappedFiles(memory: Memory, regions: readonly MemoryRegion[]): MappedFiles {
  const mappings = regions.filter((region): region is Mapping => region.file !== undefined);
  const loaded: LoadEvidence[] = [];
  const runs: Mapping[][] = [];
  const heldEnds = new Map<string, bigint>();
  const latestRuns = new Map<string, Mapping[]>();
  for (const mapping of mappings) {
    const { path, offset } = mapping.file;
    if (mapping.start < (heldEnds.get(path) ?? 0n)) continue;
    const held = offset === 0 ? readHeldImage(memory, mapping.start, path) : undefined;
    if (held && isLoaded(held, mapping, mappings)) {
      const evidence = heldEvidence(path, held);
      loaded.push(evidence);
      heldEnds.set(path, evidence.end);
      continue;
    }
    const run = latestRuns.get(path);
    const previous = run?.at(-1);
    const startsAgain =
      previous && offset === 0 && (previous.file.offset > 0 || mapping.start - previous.end > LARGEST_GAP);
    if (run && !startsAgain) run.push(mapping);
    else {
      const newRun = [mapping];
      runs.push(newRun);
      latestRuns.set(path, newRun);
    }
  }
  const doubtful: LoadEvidence[] = [];
  for (const run of runs) {
    const { start, file } = run[0];
    const isNotElf = NOT_A_FILE.test(file.path) || (file.offset === 0 && memory.read(start, 1).length > 0);
    (!isNotElf && run.some(({ executable }) => executable) ? loaded : doubtful).push(runEvidence(run));
  }
  return { loaded, doubtful };
}

/** The program, where no mapping names it. With no auxiliary vector either, it is where its file says. */
export function programEvidence(memory: Memory, auxv: AuxiliaryVector, path: string): LoadEvidence {
  const [headers, entry] = [auxv.get(AuxTag.programHeaders), auxv.get(AuxTag.entry)];
  if (headers === undefined || entry === undefined) return { path, start: 0n, end: 0n, place: () => ({ bias: 0n }) };
  const start = headers - (headers % SMALLEST_PAGE);
  const held = readHeldImage(memory, start, path);
  if (held) return heldEvidence(path, held);
  return {
    path,
    start,
    end: entry + 1n,
    place({ header }) {
      const bias = header.type === FileType.shared ? entry - header.entry : 0n;
      const fits =
        header.entry + bias === entry &&
        bias % SMALLEST_PAGE === 0n &&
        BigInt(header.segmentTable.count) === auxv.get(AuxTag.programHeaderCount);
      return { bias, difference: fits ? undefined : 'its entry point or program headers differ' };
    },
  };
}

/** A library that the dynamic linker lists, or the dynamic linker itself, whose `dynamic` may not be known. */
export function libraryEvidence(
  memory: Memory,
  { path, bias, dynamic }: Pick<LinkMapEntry, 'path' | 'bias'> & Partial<LinkMapEntry>,
): LoadEvidence {
  const fits = (file: ElfFile) => dynamic === undefined || dynamicSectionOf(file, bias)?.start === dynamic;
  let held = readHeldImage(memory, bias, path);
  const start = held || dynamic === undefined ? bias : (startOfLibrary(memory, bias, dynamic) ?? dynamic);
  held ??= start === bias ? undefined : readHeldImage(memory, start, path);
  if (held?.bias === bias && fits(held.file)) return heldEvidence(path, held);
  return {
    path,
    bias,
    // Code lies between the start of a library and its dynamic section.
    start,
    end: (dynamic ?? bias) + 1n,
    place: (file) => ({ bias, difference: fits(file) ? undefined : 'its dynamic section is elsewhere' }),
  };
}

/**
 * Completes the mappings of a file whose first pages the core does not list, from what the dynamic linker or the auxiliary
 * vector says of it. The mappings give its true name and its end, and `listed` its start.
 */
export function withStart(mapped: LoadEvidence, listed: LoadEvidence): LoadEvidence {
  const { path, end, offset = 0 } = mapped;
  if (mapped.held || listed.start > mapped.start) return mapped;
  const isConsistent = listed.start === mapped.start || canFollow(listed.start, { ...mapped, offset });
  if (!isConsistent) return mapped;
  if (listed.held) return { ...listed, path };
  if (offset === 0) return { ...mapped, bias: listed.bias };
  const place = (file: ElfFile) => {
    const { bias, difference } = listed.place(file);
    const isMapped = mapped.holds?.(file, bias) ?? true;
    return { bias, difference: difference ?? (isMapped ? undefined : 'its segments differ') };
  };
  return { ...listed, path, end, place };
}
