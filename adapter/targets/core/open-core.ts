import { architectureOf } from '../../arch/cpus';
import { FormatError } from '../../base/errors';
import { lazy } from '../../base/lazy';
import type { Reporter } from '../../base/reporter';
import { byStart } from '../../base/search';
import { hex, printable } from '../../base/text';
import type { ByteSource } from '../../binary/byte-source';
import type { Memory } from '../../binary/memory';
import type { ElfFile } from '../../elf/elf-file';
import type { Note } from '../../elf/notes';
import type { FileFinder } from '../../symbols/files/file-finder';
import { Modules } from '../../symbols/modules';
import { parseAuxiliaryVector } from '../linux/auxv';
import { readCommandLine } from '../linux/command-line';
import { ImageScanner, type ScannedProcess } from '../linux/image-scanner';
import { type FileMapping, mergedRegions, rangeOverlapping, regionsOf, withPermissions } from '../linux/regions';
import type { Dump, MemoryRegion, ProcessInfo } from '../target';
import { CoreMemory, dumpedMemoryOf } from './core-memory';
import { findNote, lostThreads, readCoreNotes } from './core-notes';
import { ThreadReader } from './core-threads';
import { requireElfCore, requireLinuxProcess } from './identify';
import {
  ARGUMENTS_SIZE,
  NT_AUXV,
  NT_FILE,
  NT_PRPSINFO,
  NT_PRSTATUS,
  parseFileMappings,
  parseProcessInfo,
} from './process-notes';
import { NO_USER_SETS, type UserSets } from './user-sets';

/** x86-64's vsyscall page is up here. */
const KERNEL_PAGES = 1n << 63n;

export interface CoreOptions {
  readonly finder: FileFinder;
  readonly reporter: Reporter;
  readonly userSets?: UserSets;
}

/** Opens an ELF core. The dump owns `source` and the finder, and both are closed if it cannot be opened. */
export function openCore(source: ByteSource, options: CoreOptions): Dump {
  const close = () => {
    source.close();
    options.finder.close();
  };
  try {
    return { ...readCore(requireElfCore(source, options.finder.settings.program), options), close };
  } catch (error) {
    close();
    throw error;
  }
}

function readCore(core: ElfFile, { finder, reporter, userSets = NO_USER_SETS }: CoreOptions): Omit<Dump, 'close'> {
  const warn = (problem: string) => reporter.warn(`${core.name}: ${problem}.`);
  const notes = readCoreNotes(core, warn);
  requireLinuxProcess(core.name, notes);
  const architecture = architectureOf(core);
  const threads = new ThreadReader(notes, core.header, architecture, userSets, warn).threads();
  const truncation = truncationOf(core);
  if (threads.length === 0)
    throw new FormatError(core.name, truncation ? `${truncation}, and its registers are lost` : whyNoThreads(notes));
  if (truncation)
    warn(`${truncation}, so some memory is missing. Check "ulimit -c" and the free space where it was written`);
  const lost = findNote(notes, NT_PRSTATUS) && lostThreads(notes);
  if (lost) warn(`the status of ${lost} of its threads is lost from the notes, so they are not listed`);
  const faultingThread = threads.find((thread) => thread.signal()) ?? threads[0];
  // Any warning about its notes should come now.
  faultingThread.registers();

  const fileMappings = fileMappingsOf(core, notes, warn);
  const segments = regionsOf(core);
  const mappings = withPermissions(fileMappings, segments);
  const memory = new CoreMemory(dumpedMemoryOf(core), architecture, mergedRegions(segments, mappings), finder);
  const process = processOf(core, notes, memory);
  const scanned: ScannedProcess = {
    memory,
    cpu: core.header,
    auxv: parseAuxiliaryVector(process.auxiliaryVector, core.header),
    regions: mappings,
    programName: process.name,
    onLoad: ({ file, bias }) => file && memory.addImage(file, bias),
  };
  const modules = new Modules(finder, reporter);
  for (const image of new ImageScanner(scanned, finder).scan()) modules.add(image);
  memory.useDataFilesOutside(modules.all);
  if (mayHaveJitCode(segments, modules)) {
    const { jitDescriptors, jitImages } = require('../linux/jit-images') as typeof import('../linux/jit-images');
    for (const image of jitImages({ architecture, memory, modules }, jitDescriptors(modules), reporter))
      modules.add(image);
  }
  const regions = lazy(() => {
    const imageSegments = modules.all.flatMap(({ loaded: { held, file = held, bias } }) =>
      file ? regionsOf(file, bias) : [],
    );
    return mergedRegions(segments, withPermissions(fileMappings, imageSegments));
  });
  return {
    architecture,
    process,
    memory,
    modules,
    faultingThread,
    signal: faultingThread.signal(),
    threads: () => threads,
    regions,
    memoryTags: lazy(() =>
      (require('./memory-tags') as typeof import('./memory-tags')).tagsOf(core, architecture.core),
    ),
  };
}

/** Whether there is code outside every module. Asking first spares reading each module's symbols. */
function mayHaveJitCode(segments: readonly MemoryRegion[], modules: Modules): boolean {
  const inOrder = modules.all.toSorted(byStart);
  return segments.some(
    (region) => region.executable && region.start < KERNEL_PAGES && !rangeOverlapping(inOrder, region),
  );
}

function whyNoThreads(notes: readonly Note[]): string {
  const vendor = notes.find(({ owner }) => !['CORE', 'LINUX', 'GNU'].includes(owner));
  const hint = vendor
    ? `. If its note ${printable(vendor.owner.slice(0, 64))} ${hex(vendor.type)} holds registers, describe it in a file of "regsets"`
    : '';
  return `the core has no threads${hint}`;
}

/** Says how the file is cut short, if it is. */
function truncationOf(core: ElfFile): string | undefined {
  const { offset, count, entrySize } = core.header.segmentTable;
  const needed = core
    .segments()
    .reduce(
      (end, segment) => (segment.fileSize ? Math.max(end, segment.offset + segment.fileSize) : end),
      offset + count * entrySize,
    );
  return needed > core.source.size ? `the core is truncated to ${core.source.size} of ${needed} bytes` : undefined;
}

function fileMappingsOf(core: ElfFile, notes: readonly Note[], warn: (problem: string) => void): FileMapping[] {
  const body = findNote(notes, NT_FILE);
  if (!body) return [];
  const { mappings, whole } = parseFileMappings(body, core.header);
  if (!whole) warn(`${NT_FILE.name} is cut short, so some mapped files are not known`);
  return mappings;
}

function processOf(core: ElfFile, notes: readonly Note[], memory: Memory): ProcessInfo {
  const info = parseProcessInfo(findNote(notes, NT_PRPSINFO) ?? new Uint8Array(0), core.header);
  const auxiliaryVector = findNote(notes, NT_AUXV);
  const start = info.commandLine?.trimEnd();
  if (!start || Buffer.byteLength(info.commandLine ?? '') < ARGUMENTS_SIZE - 1)
    return { ...info, commandLine: start, auxiliaryVector };
  // The note has only the start of a long command line, and it may end inside a character.
  const whole = auxiliaryVector && readCommandLine(memory, auxiliaryVector);
  return { ...info, commandLine: whole?.startsWith(start.slice(0, -1)) ? whole : `${start}…`, auxiliaryVector };
}
