import { unlessDamaged, type UserError } from '../base/errors';
import { lazy, remembered } from '../base/lazy';
import type { Reporter } from '../base/reporter';
import type { AddressRange } from '../base/search';
import { printable } from '../base/text';
import type { Die } from '../dwarf/die';
import type { Dwarf } from '../dwarf/dwarf';
import type { LineRow } from '../dwarf/line-table';
import { scopesAt } from '../dwarf/scopes';
import type { Unit } from '../dwarf/unit';
import type { Image } from '../elf/dynamic';
import type { ElfFile } from '../elf/elf-file';
import { type Segment, SegmentType } from '../elf/headers';
import type { SectionData } from '../elf/section-data';
import { sectionData, sectionsNamed } from '../elf/sections';
import type { SymbolFile } from './breakpad/symbol-file';
import type { FileFinder, FoundBinary } from './files/file-finder';
import { type FunctionScope, functionsAt } from './function-scopes';
import type { FunctionTable } from './go/function-table';
import { hasDwarf, ModuleDwarf } from './module-dwarf';
import { ModuleNames } from './module-names';
import { type ModuleSymbol, ModuleSymbols } from './module-symbols';

/** More say nothing new, and a badly damaged file would bury every other message. */
const MAX_DAMAGE_WARNINGS = 5;
const WINDOWS_PATH = /^([a-z]:|\\)\\/i;

/** What a target knows of a program or library that it has loaded. */
export interface LoadedImage extends AddressRange, FoundBinary {
  /** As the target names it. */
  readonly path: string;
  readonly isProgram: boolean;
  /** What loading added to the file's addresses. */
  readonly bias: bigint;
  /** In hex, from the target's memory. */
  readonly buildId?: string;
  /** The address of the dynamic linker's `struct link_map` for it. */
  readonly linkMap?: bigint;
  /** What the target's memory holds of the file. It stands in for a missing one. */
  readonly held?: ElfFile;
  /** Breakpad's symbols for it. */
  readonly symbolFile?: SymbolFile;
  /** Searches for the binary anew, after a download. */
  findAgain?(): FoundBinary;
}

export interface ModuleSection {
  /** In the target, for a section that is loaded. */
  readonly address: bigint;
  readonly data: SectionData;
}

/** One program or library in a target. Addresses are the target's. Damage in its files is a warning, not an error. */
export class Module implements AddressRange {
  readonly path: string;
  readonly isProgram: boolean;
  readonly start: bigint;
  readonly end: bigint;
  readonly bias: bigint;
  readonly linkMap: bigint | undefined;
  readonly status: FoundBinary['status'];
  /** The binary, when it was found. */
  readonly file: ElfFile | undefined;
  /** Its debug information was read and names a dwz file that was not found. */
  lacksDwzFile = false;
  readonly symbols = new ModuleSymbols(this);
  readonly names = new ModuleNames(this);
  private readonly functions = new Map<bigint, FunctionScope[]>();
  private readonly warnings = new Set<string>();

  constructor(
    readonly loaded: LoadedImage,
    readonly finder: FileFinder,
    readonly reporter: Reporter,
  ) {
    ({ path: this.path, isProgram: this.isProgram, start: this.start, end: this.end, bias: this.bias } = loaded);
    ({ status: this.status, file: this.file, linkMap: this.linkMap } = loaded);
  }

  /** The last part of the path. */
  get name(): string {
    const separator = WINDOWS_PATH.test(this.path) ? '\\' : '/';
    return this.path.slice(this.path.lastIndexOf(separator) + 1);
  }

  get buildId(): string | undefined {
    return this.loaded.buildId ?? this.unlessDamaged(() => this.file?.buildId());
  }

  /** The binary if it has debug information, or else its separate debug file. */
  get debugFile(): ElfFile | undefined {
    return this.findDebugFile();
  }

  /** Whichever file is at hand to give the ELF header and the segments. */
  get anyFile(): ElfFile | undefined {
    return this.file ?? this.loaded.held ?? this.debugFile;
  }

  get hasDebugInfo(): boolean {
    const file = this.debugFile;
    return (file && this.unlessDamaged(() => hasDwarf(file))) ?? false;
  }

  get dwarf(): Dwarf | undefined {
    return this.openDwarf();
  }

  /** Breakpad's symbols, which stand in for DWARF and for the binary's tables. */
  get symbolFile(): SymbolFile | undefined {
    return this.loaded.symbolFile;
  }

  /** Whether Go's linker made any of it. */
  get isGo(): boolean {
    return this.hasGoSections();
  }

  /** Stripping leaves it in place. */
  get goTable(): FunctionTable | undefined {
    return this.openGoTable();
  }

  /** With link-time addresses. */
  get segments(): readonly Segment[] {
    return this.unlessDamaged(() => this.anyFile?.segments()) ?? [];
  }

  /** The loaded bytes by link-time address: from the binary, or else from the target's memory. */
  get image(): Image | undefined {
    const { file = this.loaded.held, bias, segments, path: label } = this;
    if (!file) return undefined;
    const { byteOrder, wordSize } = file.header;
    return { byteOrder, wordSize, label, segments, bias, read: (address, length) => readLoaded(file, address, length) };
  }

  /** A section of the binary, or else of the debug file. It is inflated if need be. */
  section(name: string): ModuleSection | undefined {
    const from = (file: ElfFile | undefined) =>
      this.unlessDamaged(() => {
        const section = file && sectionsNamed(file, name).at(0);
        return section && { address: section.address + this.bias, data: sectionData(file, section) };
      });
    return from(this.file) ?? from(this.debugFile);
  }

  /** The function or variable that spans `address`. Never a mapping symbol. */
  symbolAt(address: bigint): ModuleSymbol | undefined {
    return this.symbols.at(address);
  }

  /** The unit that describes the code at `address`. */
  unitAt(address: bigint): Unit | undefined {
    return this.unlessDamaged(() => this.dwarf?.addresses.unitAt(address)?.full());
  }

  lineAt(address: bigint): LineRow | undefined {
    return this.unlessDamaged(() => this.dwarf?.addresses.unitAt(address)?.lines()?.rowAt(address));
  }

  /** The blocks and inlined calls at `address`, from the innermost outwards, and last the function. */
  scopesAt(address: bigint): Die[] {
    const unit = this.unitAt(address);
    return unit ? scopesAt(unit, address) : [];
  }

  /**
   * The inlined calls at `address`, from the innermost outwards, and last the function, which is always there.
   * For a caller's frame, ask about the byte before the return address.
   */
  functionsAt(address: bigint): readonly FunctionScope[] {
    return remembered(this.functions, address, () => functionsAt(this, address));
  }

  /** What `read` gives, or nothing after a warning if the module's files are damaged. */
  unlessDamaged<T>(read: () => T): T | undefined {
    return unlessDamaged(read, (error) => this.warnOfDamage(error));
  }

  warnOfDamage({ message }: UserError): void {
    if (this.warnings.has(message) || this.warnings.size === MAX_DAMAGE_WARNINGS) return;
    this.warnings.add(message);
    this.reporter.warn(printable(`${message.replace(/\.$/, '')}. What it describes is left out.`));
  }

  private readonly findDebugFile = lazy((): ElfFile | undefined => {
    const { file, path, buildId } = this;
    if (file && this.unlessDamaged(() => hasDwarf(file))) return file;
    return this.unlessDamaged(() => this.finder.debug.separate({ path, buildId, file }));
  });

  private readonly hasGoSections = lazy(() => this.unlessDamaged(() => this.file?.section('.noptrdata')) !== undefined);

  private readonly openGoTable = lazy((): FunctionTable | undefined => {
    const { file, bias } = this;
    if (!file || !this.isGo) return undefined;
    const tables = require('./go/function-table') as typeof import('./go/function-table');
    return this.unlessDamaged(() => tables.FunctionTable.open(file, bias));
  });

  private readonly openDwarf = lazy((): Dwarf | undefined => {
    const file = this.debugFile;
    return file && this.hasDebugInfo ? new ModuleDwarf(this, file).main : undefined;
  });
}

function readLoaded(file: ElfFile, address: bigint, length: number): Uint8Array {
  for (const segment of file.segments()) {
    const within = Number(address - segment.address);
    if (segment.type !== SegmentType.load || within < 0 || within >= segment.fileSize) continue;
    return file.source.read(segment.offset + within, Math.min(length, segment.fileSize - within));
  }
  return new Uint8Array(0);
}

/** The module that an entry describes part of. */
export function moduleOf({ unit }: Die): Module {
  return (unit.dwarf.owner as ModuleDwarf).module;
}
