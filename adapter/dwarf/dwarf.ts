import { FormatError, unlessDamaged, type UserError } from '../base/errors';
import { lazy, remembered } from '../base/lazy';
import type { AddressRange } from '../base/search';
import { hex } from '../base/text';
import type { SectionData } from '../elf/section-data';
import { AbbreviationTable } from './abbreviations';
import { AddressMap } from './aranges';
import type { Encoding } from './forms';
import { LineTable } from './line-table';
import { PackageIndex } from './package-index';
import type { Unit } from './unit';
import { UnitList } from './unit-list';

/** What DWARF data needs to know of the module that it describes. */
export interface DwarfOwner {
  readonly bias: bigint;
  /** False for code that the linker dropped, whose entries it left at address 0 or at a tombstone. */
  isLinked(linkRange: AddressRange): boolean;
  /** The file that dwz moved shared entries into. */
  alternate(): Dwarf | undefined;
  splitUnit(skeleton: Unit): Unit | undefined;
  /** Told of damage that was worked around. */
  damaged(error: UserError): void;
}

/** The sections of one file. */
export interface DwarfSections {
  readonly fileName: string;
  named(name: string): SectionData[];
}

/** The DWARF data of one file: a linked one, a dwz file, a `.dwo` or a `.dwp`. Nothing is read until it is needed. */
export class Dwarf {
  readonly addresses = new AddressMap(this);
  private readonly opened = new Map<string, SectionData[]>();
  private readonly abbreviationTables = new Map<string, AbbreviationTable>();
  private readonly lineTables = new Map<number, LineTable>();

  constructor(
    private readonly sections: DwarfSections,
    readonly owner: DwarfOwner,
    readonly isSplit = false,
  ) {}

  /** `.debug_NAME`, or in a split file `.debug_NAME.dwo`. */
  section(name: string): SectionData | undefined {
    return this.sectionsOf(name)[0];
  }

  required(name: string): SectionData {
    const section = this.section(name);
    if (!section) throw new FormatError(this.sections.fileName, `the section .debug_${name} is missing`);
    return section;
  }

  /** Those of `.debug_info`, then those of `.debug_types`. */
  readonly unitLists = lazy((): UnitList[] =>
    ['info', 'types'].flatMap((name) => this.sectionsOf(name).map((data) => new UnitList(this, data, name !== 'info'))),
  );

  info(): UnitList | undefined {
    return this.section('info') && this.unitLists()[0];
  }

  /** Reads the header of every unit, so it is not for the first view. */
  readonly units = lazy((): Unit[] => this.unitLists().flatMap((list) => list.all()));

  readonly packageIndex = lazy((): PackageIndex | undefined => {
    const index = this.isSplit ? this.sections.named('.debug_cu_index').at(0) : undefined;
    return index && new PackageIndex(index, this.sections.named('.debug_tu_index').at(0));
  });

  /** In a split file: the unit that a skeleton with this ID stands for. */
  splitUnit(dwoId: bigint | undefined): Unit | undefined {
    const index = this.packageIndex();
    if (!index) return this.units().find((unit) => unit.header.typeOffset === undefined && unit.dwoId === dwoId);
    const offset = dwoId === undefined ? undefined : index.offsetOfUnit(dwoId);
    return offset === undefined ? undefined : this.info()?.at(offset);
  }

  typeUnit(signature: bigint): Unit {
    const unit = this.typeUnits().get(signature);
    if (!unit) throw new FormatError(this.sections.fileName, `no type unit has the signature ${hex(signature)}`);
    return unit;
  }

  abbreviations(offset: number, encoding: Encoding): AbbreviationTable {
    const key = `${offset} ${encoding.version} ${encoding.addressSize} ${encoding.offsetSize}`;
    const read = () => new AbbreviationTable(this.required('abbrev').cursor(offset), encoding);
    return remembered(this.abbreviationTables, key, read);
  }

  /** Partial and type units share the table of a compilation unit. */
  lineTable(offset: number, unit: Unit): LineTable {
    if (!unit.compileFolder) return new LineTable(unit, offset);
    return remembered(this.lineTables, offset, () => new LineTable(unit, offset));
  }

  /** What `read` gives, or nothing after a warning if the data is damaged. */
  unlessDamaged<T>(read: () => T): T | undefined {
    return unlessDamaged(read, (error) => this.owner.damaged(error));
  }

  private readonly typeUnits = lazy(() => {
    const units = this.units().filter(({ header }) => header.typeOffset !== undefined);
    return new Map(units.map((unit) => [unit.header.id, unit]));
  });

  /** A `.dwo` file may have several sections of one name. */
  sectionsOf(name: string): SectionData[] {
    let found = this.opened.get(name);
    if (!found) {
      found = this.sections.named(`.debug_${name}${this.isSplit ? '.dwo' : ''}`);
      this.opened.set(name, found);
    }
    return found;
  }
}
