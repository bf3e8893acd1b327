import { architectureOf } from '../arch/cpus';
import { lazy } from '../base/lazy';
import { type AddressRange, contains } from '../base/search';
import { dynamicSymbols } from '../elf/dynamic';
import type { ElfFile } from '../elf/elf-file';
import { SectionFlag, SectionType } from '../elf/headers';
import { pltSymbols } from '../elf/plt';
import { type ElfSymbol, type SymbolKind, symbolSection, SymbolTable } from '../elf/symbol-table';
import { demangle } from './demangle';
import type { FunctionTable } from './go/function-table';
import type { Module } from './module';

/** In a stripped file, unnamed functions follow an export. Those that state no size are short routines in assembly. */
const UNSIZED_EXPORT_REACH = 512;

/** An ELF symbol at its place in the target. */
export class ModuleSymbol {
  /** As the file spells it, without a version. */
  readonly linkageName: string;
  /** Without mode bits. For a thread-local symbol: the offset in the module's storage. */
  readonly address: bigint;
  /** `address` as a pointer to it is written: with Arm's Thumb bit. */
  readonly pointer: bigint;
  /** 0 when the file does not say. */
  readonly size: number;
  readonly kind: SymbolKind;
  readonly isLocal: boolean;
  readonly isWeak: boolean;
  /** `st_other` */
  readonly other: number;

  constructor(
    readonly module: Module,
    { name, value, modeBits, size, kind, binding, other, isAbsolute }: ElfSymbol,
  ) {
    this.linkageName = name;
    this.address = isAbsolute || kind === 'thread-local' ? value : value + module.bias;
    this.pointer = this.address + BigInt(modeBits);
    this.size = size;
    this.kind = kind;
    this.other = other;
    this.isLocal = binding === 'local';
    this.isWeak = binding === 'weak';
  }

  /** Demangled. */
  get name(): string {
    return demangle(this.linkageName);
  }
}

/** A stretch of a section that one mapping symbol describes. */
export interface Mapping extends AddressRange {
  /** The letter after the `$`: `d` is data, and the CPU gives the others their meaning. */
  readonly kind: 'a' | 'd' | 't' | 'x';
}

/** Of several names for one address, the public one that a programmer would have written comes first. */
function byPreference(a: ElfSymbol, b: ElfSymbol): number {
  const rank = ({ kind, binding, name }: ElfSymbol) =>
    (kind === 'label' ? 1000 : 0) +
    (binding === 'local' ? 100 : 0) +
    name.search(/[^_]/) * 2 +
    Number(binding === 'weak');
  return rank(a) - rank(b);
}

/** A module's ELF symbols, from the best tables that its files or the target's memory have. */
export class ModuleSymbols {
  constructor(private readonly module: Module) {}

  at(address: bigint): ModuleSymbol | undefined {
    return this.allAt(address).at(0);
  }

  /** The symbol that spans `address`, and then the others that start where it does: aliases, or folded functions. */
  allAt(address: bigint): ModuleSymbol[] {
    const value = address - this.module.bias;
    const section = this.sectionAt(value);
    const isNear = (symbol: ElfSymbol) => value - symbol.value < UNSIZED_EXPORT_REACH || !this.hasOnlyExports();
    const isInReach = (symbol: ElfSymbol) =>
      symbol.size > 0 || (this.sectionAt(symbol.value) === section && isNear(symbol));
    const found = section?.name.startsWith('.plt')
      ? this.stubs().filter((stub) => stub.value <= value && value - stub.value < stub.size)
      : this.around(value).filter(isInReach);
    return this.placed(found.filter((symbol) => symbol.value === found[0].value));
  }

  /** By the name in the file, public ones first. */
  named(linkageName: string): ModuleSymbol[] {
    const found = linkageName.endsWith('@plt')
      ? this.stubs().filter(({ name }) => name === linkageName)
      : [...this.inTables(linkageName), ...(this.fromGoTable((table) => table.symbolsNamed(linkageName)) ?? [])];
    return this.placed(found.sort(byPreference));
  }

  /** As `named`, but it spares a stripped Go program the search of its functions. */
  variableNamed(linkageName: string): ModuleSymbol | undefined {
    return this.placed(this.inTables(linkageName)).at(0);
  }

  /** Looks at every name in the file, so it takes a while in a large program. */
  matching(test: (linkageName: string) => boolean): ModuleSymbol[] {
    const goFunctions = this.fromGoTable((table) => table.symbolsMatching(test)) ?? [];
    return this.placed([...this.tables().flatMap((table) => table.matching(test)), ...goFunctions]);
  }

  /** The names that the module imports or exports. */
  dynamicNames(): string[] {
    const table = this.dynamicTable();
    return table ? Array.from({ length: table.count }, (_, index) => table.nameOf(index)) : [];
  }

  /** Where each thread-local variable starts in the module's storage. */
  readonly threadLocalOffsets = lazy((): ReadonlySet<bigint> => {
    const symbols = this.matching(() => true).filter(({ kind }) => kind === 'thread-local');
    return new Set(symbols.map(({ address }) => address));
  });

  mappingAt(address: bigint): Mapping | undefined {
    const { bias } = this.module;
    const section = this.sectionAt(address - bias);
    const found = this.tables()
      .at(0)
      ?.mappingAt(address - bias);
    if (!section || !found || !contains(section, found.symbol.value)) return undefined;
    const end = found.end !== undefined && found.end < section.end ? found.end : section.end;
    return { kind: found.symbol.name[1] as Mapping['kind'], start: found.symbol.value + bias, end: end + bias };
  }

  isCode(address: bigint): boolean {
    return this.sectionAt(address - this.module.bias)?.isCode ?? false;
  }

  /** Whether debug information for this link-time range describes code that is really there. */
  isLinked({ start, end }: AddressRange): boolean {
    const section = this.sectionAt(start);
    if (!section?.isCode) return false;
    if (start !== 0n) return true;
    // Firmware can have code at 0, which is also where linkers leave what they drop. Only the real code fits the symbols.
    const first = this.around(0n).at(0);
    if (first?.kind === 'object' || this.mappingAt(this.module.bias)?.kind === 'd') return false;
    if (!first || end === section.end) return true;
    const last = this.around(end - 1n).at(0);
    return last?.size ? last.value + BigInt(last.size) === end : this.around(end).at(0)?.value === end;
  }

  private inTables(linkageName: string): ElfSymbol[] {
    return this.tables().flatMap((table) => table.named(linkageName));
  }

  /** Go's own table stands in for the symbols that were stripped. */
  private fromGoTable<T>(read: (table: FunctionTable) => T): T | undefined {
    const { module } = this;
    const table = module.isGo && this.hasOnlyExports() ? module.goTable : undefined;
    return table && module.unlessDamaged(() => read(table));
  }

  private around(value: bigint): ElfSymbol[] {
    const goFunction = this.fromGoTable((table) => table.symbolAt(value));
    if (goFunction) return [goFunction];
    const { symbolFile, bias } = this.module;
    const fromSymbolFile = symbolFile && this.hasOnlyExports() && symbolFile.symbolAt(value, bias);
    if (fromSymbolFile) return [fromSymbolFile];
    const found = this.tables().flatMap((table) => table.around(value));
    return found.sort((a, b) => Number(!a.size) - Number(!b.size) || Number(b.value - a.value) || byPreference(a, b));
  }

  private hasOnlyExports(): boolean {
    return this.tables().every((table) => table === this.dynamicTable());
  }

  private placed(symbols: ElfSymbol[]): ModuleSymbol[] {
    return symbols.map((symbol) => new ModuleSymbol(this.module, symbol));
  }

  private sectionAt(value: bigint) {
    return this.sections().find((section) => contains(section, value));
  }

  /** Code comes first, since in firmware sections can share addresses. */
  private readonly sections = lazy(() => {
    const files = [this.module.file, this.module.debugFile];
    const all =
      files.map((file) => this.module.unlessDamaged(() => file?.sections())).find((list) => list?.length) ?? [];
    return all
      .filter(({ flags }) => (flags & (SectionFlag.alloc | SectionFlag.tls)) === SectionFlag.alloc)
      .map(({ name, address, size, flags }) => ({
        name,
        start: address,
        end: address + BigInt(size),
        isCode: (flags & SectionFlag.execute) !== 0,
      }))
      .sort((a, b) => Number(b.isCode) - Number(a.isCode));
  });

  private readonly linkage = lazy(() => {
    const file = this.module.anyFile;
    return file && this.module.unlessDamaged(() => architectureOf(file).linkage);
  });

  private readonly descriptors = lazy(() => {
    const { file } = this.module;
    return file && this.module.unlessDamaged(() => this.linkage()?.descriptorsIn?.(file));
  });

  /** The code of the function whose descriptor is at `address`, on a CPU that has descriptors. */
  describedCode(address: bigint): bigint | undefined {
    const { bias } = this.module;
    const code = this.descriptors()?.codeOf(address - bias);
    return code === undefined ? undefined : code + bias;
  }

  private readonly tables = lazy((): SymbolTable[] => {
    const { module } = this;
    const full = this.tableIn(module.file, SectionType.symtab) ?? this.tableIn(module.debugFile, SectionType.symtab);
    if (full) return [full];
    const embedded = this.tableIn(module.file && module.finder.debug.embedded(module.file), SectionType.symtab);
    return [embedded, this.dynamicTable()].filter((table) => table !== undefined);
  });

  /** What the module shares with others through the dynamic linker. */
  readonly dynamicTable = lazy((): SymbolTable | undefined => {
    const { image, file } = this.module;
    const listed = this.tableIn(file, SectionType.dynsym);
    if (listed || !image) return listed;
    const bytes = this.module.unlessDamaged(() => dynamicSymbols(image));
    return bytes && new SymbolTable(this.descriptors()?.resolve(bytes) ?? bytes, image, this.linkage()?.modeMask);
  });

  private tableIn(file: ElfFile | undefined, type: number): SymbolTable | undefined {
    const bytes = file && this.module.unlessDamaged(() => symbolSection(file, type));
    return (
      file &&
      bytes &&
      new SymbolTable(this.descriptors()?.resolve(bytes) ?? bytes, file.header, this.linkage()?.modeMask)
    );
  }

  private readonly stubs = lazy((): ElfSymbol[] => {
    const { file } = this.module;
    const rules = this.linkage()?.plt;
    const nameOf = (index: number, addend: bigint) =>
      index === 0 ? this.around(addend).at(0)?.name : this.dynamicTable()?.nameOf(index);
    return (file && rules && this.module.unlessDamaged(() => pltSymbols(file, rules, nameOf))) ?? [];
  });
}
