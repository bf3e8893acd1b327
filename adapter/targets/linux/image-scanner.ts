import { lazy, remembered } from '../../base/lazy';
import { byStart, contains, rangeAt } from '../../base/search';
import { Unknown } from '../../base/unknown';
import { type Memory, readCString } from '../../binary/memory';
import type { ElfFile } from '../../elf/elf-file';
import { FileType, SegmentType } from '../../elf/headers';
import { dynamicSectionOf, extentOf } from '../../elf/segments';
import type { FileFinder, FoundBinary, WantedBinary } from '../../symbols/files/file-finder';
import type { LoadedImage } from '../../symbols/module';
import type { MemoryRegion } from '../target';
import { type AuxiliaryVector, AuxTag } from './auxv';
import { canFollow, searchForRendezvous } from './headless-images';
import { contentsDiffer, readHeldImage, sonameOf } from './held-image';
import { findDebugRendezvous, type LinkMapEntry, MAX_MODULES, MAX_PATH_LENGTH, readLinkMap } from './link-map';
import { rangeOverlapping } from './regions';
import {
  heldEvidence,
  libraryEvidence,
  mappedFiles,
  programEvidence,
  type LoadEvidence,
  withStart,
} from './load-evidence';

const DYNAMIC_LINKER = /(?:^|\/)ld(?:64)?[-.][^/]*$/;
export const VDSO = '[vdso]';

/** The program is found before the dynamic linker's list, which gives its `linkMap`. */
type Image = LoadedImage & { linkMap?: bigint };

export interface ScannedProcess {
  readonly memory: Memory;
  readonly cpu: WantedBinary['cpu'];
  readonly auxv: AuxiliaryVector;
  /** Sorted. Those that name a file help, and none are needed. */
  readonly regions: readonly MemoryRegion[];
  /** For when nothing else names the program. */
  readonly programName: string;
  /** Called for each image as soon as it is found, since the next step may read its file through `memory`. */
  readonly onLoad?: (image: Pick<LoadedImage, 'file' | 'bias'>) => void;
}

/** Works out what a Linux process has loaded, and finds the files. */
export class ImageScanner {
  private readonly images = new Map<string, Image>();

  constructor(
    private readonly process: ScannedProcess,
    private readonly finder: FileFinder,
  ) {}

  /** The program first, then the rest in load order. An image that an earlier scan gave is the same object. */
  scan(): LoadedImage[] {
    const { memory } = this.process;
    const { loaded, doubtful } = this.mapped();
    const program = this.programEvidence();
    const images = new Set([this.program()]);
    const early = [...this.vdso(), ...loaded.slice(0, MAX_MODULES)];
    const known = early.toSorted(byStart);
    const evidenceAt = (address: bigint) =>
      contains(program, address) ? program : (rangeAt(known, address) ?? rangeAt(doubtful, address));

    const listedOnly = (entry: LinkMapEntry) => {
      const evidence = libraryEvidence(memory, entry);
      const isPossible = evidence.start < evidence.end && !rangeOverlapping(known, evidence);
      return entry.path && isPossible ? evidence : undefined;
    };

    const completed = new Set<LoadEvidence>();
    const listed = (entry: LinkMapEntry) => {
      const mapped = evidenceAt(entry.dynamic);
      if (!mapped) return listedOnly(entry);
      completed.add(mapped);
      return mapped.held || mapped === program ? mapped : withStart(mapped, libraryEvidence(memory, entry));
    };

    const rendezvous = this.rendezvous();
    for (const entry of rendezvous ? readLinkMap(memory, rendezvous) : []) {
      const evidence = contains(this.program(), entry.dynamic) ? program : listed(entry);
      if (!evidence) continue;
      const image = this.load(evidence, [entry.path]);
      image.linkMap ??= entry.address;
      images.add(image);
    }
    const bias = this.process.auxv.get(AuxTag.interpreterBase);
    if (bias && ![...images].some((image) => image.bias === bias)) {
      const path = this.interpreterPath();
      const later = known.find(({ start }) => start > bias);
      const rest = later && canFollow(bias, { offset: 0, ...later }) ? later : undefined;
      const named = libraryEvidence(memory, { path: path ?? '', bias });
      const evidence = evidenceAt(bias) ?? (rest && withStart(rest, named)) ?? (path ? named : undefined);
      if (rest && !evidenceAt(bias)) completed.add(rest);
      if (evidence) images.add(this.load(evidence, path ? [path] : []));
    }
    for (const evidence of early) {
      const isProgram = evidence.path === program.path && contains(program, evidence.start);
      if (!completed.has(evidence) && !isProgram) images.add(this.load(evidence));
    }
    return [...images];
  }

  /** The address of the dynamic linker's `r_debug`, once it has started. */
  rendezvous(): bigint | undefined {
    const { held, file = held, bias } = this.program();
    const dynamic = file && dynamicSectionOf(held ?? file, bias);
    if (!file) return this.searchedRendezvous()?.rendezvous;
    return dynamic && findDebugRendezvous(this.process.memory, dynamic, file.header.machine);
  }

  private readonly searchedRendezvous = lazy(() => {
    const program = this.programEvidence();
    return searchForRendezvous(
      this.process.memory,
      this.process.regions.filter(({ start }) => contains(program, start)),
    );
  });

  private readonly mapped = lazy(() => mappedFiles(this.process.memory, this.process.regions));

  private readonly program = lazy(() => this.load(this.programEvidence(), [this.executedPath() ?? ''], true));

  private readonly programEvidence = lazy((): LoadEvidence => {
    const { memory, auxv, programName } = this.process;
    const { loaded, doubtful } = this.mapped();
    const entry = auxv.get(AuxTag.entry);
    const started = [...loaded, ...doubtful].find((evidence) => entry === undefined || contains(evidence, entry));
    if (!started || (started.offset && entry !== undefined)) {
      const listed = programEvidence(memory, auxv, this.executedPath() ?? programName);
      const next = [...loaded, ...doubtful].sort(byStart).find(({ start }) => start > listed.start);
      const rest =
        started ?? (entry !== undefined && next && canFollow(listed.start, { offset: 0, ...next }) ? next : undefined);
      return rest ? withStart(rest, listed) : listed;
    }
    // After `ld.so ./program`, the kernel knows only of the dynamic linker.
    return (
      (DYNAMIC_LINKER.test(started.path) ? loaded.find((evidence) => this.isExecutable(evidence)) : undefined) ??
      started
    );
  });

  private readonly vdso = lazy((): LoadEvidence[] => {
    const base = this.process.auxv.get(AuxTag.vdso);
    const held = base ? readHeldImage(this.process.memory, base, VDSO, true) : undefined;
    return held ? [heldEvidence(VDSO, held)] : [];
  });

  private isExecutable({ held }: LoadEvidence): boolean {
    const dynamic = held && dynamicSectionOf(held.file, held.bias);
    return (
      held?.file.header.type === FileType.executable ||
      (!!dynamic && !!findDebugRendezvous(this.process.memory, dynamic))
    );
  }

  private pathAt(address: bigint | undefined): string | undefined {
    const path = address ? readCString(this.process.memory, address, MAX_PATH_LENGTH) : undefined;
    return path instanceof Unknown ? undefined : path || undefined;
  }

  private executedPath(): string | undefined {
    return this.pathAt(this.process.auxv.get(AuxTag.programPath));
  }

  private interpreterPath(): string | undefined {
    const { held, file = held, bias } = this.program();
    const segment = file?.segments().find(({ type }) => type === SegmentType.interpreter);
    return segment && this.pathAt(segment.address + bias);
  }

  private load(evidence: LoadEvidence, otherPaths: string[] = [], isProgram = false): Image {
    const { path, held, start, end } = evidence;
    return remembered(this.images, `${start} ${path}`, () => {
      const find = () => this.find(evidence, otherPaths.filter(Boolean), isProgram);
      const found = find();
      const bias =
        held?.bias ?? (found.file ? evidence.place(found.file).bias : this.biasWithoutFile(evidence, isProgram));
      const extent = (!held && found.file && extentOf(found.file, bias)) || { start, end };
      const image = {
        ...found,
        ...extent,
        path: path || (found.file?.name ?? ''),
        isProgram,
        bias,
        buildId: held?.buildId,
        held: held?.file,
        findAgain: () => {
          const binary = find();
          this.process.onLoad?.({ ...binary, bias });
          return binary;
        },
      };
      // The vDSO's file is the memory itself, so it cannot lie under it.
      if (path !== VDSO) this.process.onLoad?.(image);
      return image;
    });
  }

  private biasWithoutFile({ bias, start }: LoadEvidence, isProgram: boolean): bigint {
    return (isProgram ? this.searchedRendezvous()?.program.bias : bias) ?? start;
  }

  private find(evidence: LoadEvidence, otherPaths: string[], isProgram: boolean): FoundBinary {
    const { path, held } = evidence;
    if (path === VDSO) return { status: 'found', file: held?.file };
    const difference = (file: ElfFile) => {
      const { bias, difference } = evidence.place(file);
      return (
        difference ?? (contentsDiffer(this.process.memory, file, bias) ? 'its code or constants differ' : undefined)
      );
    };
    return this.finder.binary({
      path,
      otherPaths,
      soname: () => held && sonameOf(this.process.memory, held),
      buildId: held?.buildId,
      cpu: this.process.cpu,
      isProgram,
      difference,
    });
  }
}
