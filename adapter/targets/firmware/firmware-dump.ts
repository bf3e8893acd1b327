// What every format of firmware dump ends in: pieces of memory and of registers, laid over the program.
import { basename } from 'node:path';
import type { Architecture } from '../../arch/architecture';
import { architectureOf, cpus } from '../../arch/cpus';
import { FormatError, UserError } from '../../base/errors';
import { lazy } from '../../base/lazy';
import { type AddressRange, byStart, rangeAt } from '../../base/search';
import { printable } from '../../base/text';
import { bufferSource, type ByteSource } from '../../binary/byte-source';
import type { ElfFile } from '../../elf/elf-file';
import { SectionFlag, SectionType, SegmentFlag } from '../../elf/headers';
import type { RegisterImage } from '../../registers/register-set';
import { bank, SYSTEM, unsigned } from '../../registers/tables';
import { cacheOfImages } from '../../registers/transfer';
import { loadRegsets } from '../../regset-lang/load';
import { Modules } from '../../symbols/modules';
import { checkCode, regionsOf } from '../bare-metal/firmware-memory';
import { layeredMemory } from '../bare-metal/layered-memory';
import { extentAt } from '../bare-metal/memory-images';
import { threadsWithSets } from '../core/set-threads';
import type { DumpContext } from '../dump/readers';
import { type Extent, extentsOf } from '../extents';
import { rangeOverlapping } from '../linux/regions';
import type { Dump, Thread } from '../target';

const MAX_DUMP_MIB = 64;
const MAX_BLOCKS = 4096;

export type Warn = (problem: string) => void;

export interface MemoryBlock {
  readonly address: bigint;
  readonly bytes: Uint8Array;
}

/** A later image is laid over an earlier one. */
type SavedThread = readonly RegisterImage[];

export interface FirmwareState {
  readonly blocks: readonly MemoryBlock[];
  /** The one that crashed comes first. */
  readonly threads: readonly SavedThread[];
  readonly threadsAreTasks?: boolean;
  /** Code that is in neither the dump nor the program. */
  readonly rom?: AddressRange;
  /** Where a program's code may be, which lets a stack be followed without the program. */
  readonly code?: AddressRange;
}

export interface Firmware {
  readonly architecture: Architecture;
  readonly modules: Modules;
  readonly program?: ElfFile;
}

export function warnerOf(source: ByteSource, { reporter }: DumpContext): Warn {
  return (problem) => reporter.warn(printable(`${source.name}: ${problem}.`));
}

export function wholeDump(source: ByteSource): Buffer {
  if (source.size > MAX_DUMP_MIB << 20)
    throw new FormatError(source.name, `the file is over the limit of ${MAX_DUMP_MIB} MiB`);
  return Buffer.from(source.read(0, source.size));
}

/** The program that the user gave, which must be for `cpu` where the dump names one. */
export function firmwareFor(cpu: string | undefined, source: ByteSource, context: DumpContext): Firmware {
  const { finder, reporter } = context;
  const program = finder.givenProgram();
  const modules = new Modules(finder, reporter);
  if (!program) {
    const architecture = cpus.find(({ name }) => name === cpu)?.architecture();
    const advice = 'give the ELF file of the firmware as "program"';
    if (!architecture) throw new FormatError(source.name, `the dump does not say which CPU it is from: ${advice}`);
    warnerOf(source, context)(`the dump does not name its program. For stacks and variables, ${advice}`);
    return { architecture, modules };
  }
  const architecture = architectureOf(program);
  if (cpu && architecture.name !== cpu)
    throw new UserError(`${source.name} is from ${cpu}, but ${program.name} is for ${architecture.name}.`);
  modules.addFile(program);
  return { architecture, modules, program };
}

/** Sorted, with each byte in just one of them. */
function disjoint(extents: readonly Extent[]): Extent[] {
  const result: Extent[] = [];
  for (const extent of extents.toSorted(byStart)) {
    const covered = result.at(-1)?.end ?? 0n;
    const start = extent.start > covered ? extent.start : covered;
    if (start < extent.end) result.push({ ...extent, start, offset: extent.offset + Number(start - extent.start) });
  }
  return result;
}

/** By section, since linker scripts put code in writable segments, and ESP-IDF's marks even `.flash.rodata` writable. */
function constantsOf(program: ElfFile, requiredFlags = 0): Extent[] {
  const sections = program.sections().flatMap(({ name, type, flags, address, offset, size }) => {
    const isConstant = !(flags & SectionFlag.write) || /(?:^|\.)(?:rodata|text)$/.test(name);
    const required = SectionFlag.alloc | requiredFlags;
    if (type === SectionType.nobits || (flags & required) !== required || !isConstant) return [];
    return { start: address, end: address + BigInt(size), source: program.source, offset };
  });
  return disjoint(sections.length > 0 ? sections : extentsOf(program, 0n, SegmentFlag.write));
}

/** A register that the CPU's description lacks, such as `mcause`, joins the system's. */
function threadOf({ core }: Architecture, images: SavedThread, id: number): Thread {
  const registers = lazy(() => {
    const slots = images.flatMap(({ set }) => set.slots);
    const offered = new Map(slots.flatMap(({ register, size }) => (register ? [[register, size] as const] : [])));
    const own = core.describe(offered);
    const added = [...offered].flatMap(([register, size]) =>
      own.find(register) ? [] : bank([register], { type: unsigned(size), group: SYSTEM }),
    );
    return cacheOfImages(added.length > 0 ? own.extended(added) : own, images);
  });
  return { id, registers };
}

export function firmwareDump(
  { architecture, modules, program }: Firmware,
  { blocks, threads: saved, threadsAreTasks, rom, code = { start: 0n, end: 0n } }: FirmwareState,
  source: ByteSource,
  context: DumpContext,
): Dump {
  const { settings, finder, reporter } = context;
  if (saved.length === 0) throw new FormatError(source.name, 'the dump has no registers');
  if (blocks.length > MAX_BLOCKS) warnerOf(source, context)(`only the first ${MAX_BLOCKS} blocks of memory are read`);
  const dumped = disjoint(
    blocks.slice(0, MAX_BLOCKS).map(({ address, bytes }) => extentAt(address, bufferSource(source.name, bytes))),
  );
  const constants = program ? constantsOf(program) : [];
  if (program) checkCode(program, layeredMemory(architecture, [dumped]), reporter);
  const target = { architecture, modules, memory: layeredMemory(architecture, [dumped, constants]) };
  const own = saved.map((thread, index) => threadOf(architecture, thread, index + 1));
  const sets = loadRegsets(settings.regsets ?? [], architecture, reporter);
  const threads = threadsWithSets(sets, target, reporter, own, own[0]);
  const regions = lazy(() => {
    const instructions = program ? constantsOf(program, SectionFlag.execute) : [];
    return regionsOf([dumped], constants).map((region) => ({
      ...region,
      executable: region.writable || rangeAt(instructions, region.start) !== undefined,
    }));
  });
  if (!program) modules.add({ ...code, path: 'firmware', isProgram: true, status: 'missing', bias: 0n });
  else if (rom && !rangeOverlapping(constants, rom))
    modules.add({ ...rom, path: 'ROM', isProgram: false, status: 'missing', bias: rom.start });
  return {
    ...target,
    process: { name: basename(program?.name ?? source.name), threadsAreTasks },
    faultingThread: threads[0],
    threads: () => threads,
    regions,
    close() {
      source.close();
      finder.close();
    },
  };
}
