import type { UserError } from '../base/errors';
import { lazy, remembered } from '../base/lazy';
import type { AddressRange } from '../base/search';
import { Dwarf, type DwarfOwner } from '../dwarf/dwarf';
import type { Unit } from '../dwarf/unit';
import type { ElfFile } from '../elf/elf-file';
import { prefetchSection, sectionData, sectionsNamed } from '../elf/sections';
import type { Module } from './module';

/** What showing one frame reads, in sections that are large enough to matter. */
const FIRST_NEEDED = ['info', 'str', 'line', 'loclists', 'loc', 'rnglists', 'ranges'];

export function hasDwarf(file: ElfFile): boolean {
  return sectionsNamed(file, '.debug_info').length > 0;
}

/** A module's DWARF data, with the further files that it refers to. */
export class ModuleDwarf implements DwarfOwner {
  readonly main: Dwarf;
  private readonly splitFiles = new Map<ElfFile, Dwarf>();

  constructor(
    readonly module: Module,
    readonly file: ElfFile,
  ) {
    this.main = this.read(file, false);
  }

  get bias(): bigint {
    return this.module.bias;
  }

  isLinked(linkRange: AddressRange): boolean {
    return this.module.symbols.isLinked(linkRange);
  }

  readonly alternate = lazy((): Dwarf | undefined => {
    const file = this.module.finder.debug.alternate(this.file);
    this.module.lacksDwzFile = !file && this.file.section('.gnu_debugaltlink') !== undefined;
    return file && this.read(file, false);
  });

  splitUnit(skeleton: Unit): Unit | undefined {
    const unitIn = (file: ElfFile) => {
      const dwarf = remembered(this.splitFiles, file, () => this.read(file, true));
      return dwarf.unlessDamaged(() => dwarf.splitUnit(skeleton.dwoId));
    };
    const packaged = this.packages().map(unitIn).find(Boolean);
    return (
      packaged ?? this.module.finder.debug.splitUnit(this.file, skeleton.dwoName ?? '', skeleton.compileFolder, unitIn)
    );
  }

  damaged(error: UserError): void {
    this.module.warnOfDamage(error);
  }

  private readonly packages = lazy(() => this.module.finder.debug.packages([this.module.file ?? this.file, this.file]));

  private read(file: ElfFile, isSplit: boolean): Dwarf {
    for (const section of FIRST_NEEDED.flatMap((name) => sectionsNamed(file, `.debug_${name}`))) {
      this.module.unlessDamaged(() => prefetchSection(file, section));
    }
    const named = (name: string) => sectionsNamed(file, name).map((section) => sectionData(file, section));
    return new Dwarf({ fileName: file.name, named }, this, isSplit);
  }
}
