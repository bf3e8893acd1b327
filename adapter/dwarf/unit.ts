import { FormatError } from '../base/errors';
import { lazy } from '../base/lazy';
import type { Cursor } from '../binary/cursor';
import type { SectionData } from '../elf/section-data';
import type { Abbreviation, AbbreviationTable } from './abbreviations';
import type { Attribute } from './attribute';
import { DW_AT, DW_FORM, DW_TAG } from './constants';
import { Die } from './die';
import type { Dwarf } from './dwarf';
import { formSize } from './forms';
import type { LineTable } from './line-table';
import type { PackagedSection } from './package-index';
import type { UnitHeader } from './unit-header';
import type { UnitList } from './unit-list';

export type Language = 'c' | 'c++' | 'rust' | 'assembly' | 'other';

/** `DW_LANG_*` (DWARF 5, 7.12, and the codes that dwarfstd.org has added since). */
const LANGUAGE_CODES: readonly (readonly [Language, readonly number[]])[] = [
  ['c', [0x01, 0x02, 0x0c, 0x1d, 0x2c, 0x3e]],
  ['c++', [0x04, 0x19, 0x1a, 0x21, 0x2a, 0x2b, 0x3a]],
  ['rust', [0x1c]],
  ['assembly', [0x31, 0x8001]],
];

/** A compilation, partial or type unit, and the tables of other sections that belong to it. */
export class Unit {
  /** For a split unit: the one in the linked file that stands for it. */
  skeleton: Unit | undefined;
  readonly bias: bigint;
  private readonly entries = new Map<number, Die>();
  private abbreviations: AbbreviationTable | undefined;
  private cursor: Cursor | undefined;
  private fastCursor: Cursor | undefined;
  private stringOffsets: { cursor: Cursor; base: number } | undefined;

  constructor(
    readonly dwarf: Dwarf,
    readonly list: UnitList,
    readonly header: UnitHeader,
  ) {
    this.bias = dwarf.owner.bias;
  }

  /** The file and the section, for errors. */
  get label(): string {
    return this.list.section.label;
  }

  get version(): number {
    return this.header.version;
  }

  get addressSize(): number {
    return this.header.addressSize;
  }

  /** Bytes in an offset into `.debug_info`. */
  get referenceSize(): number {
    return formSize(DW_FORM.ref_addr, this.header);
  }

  /** Nothing for a partial unit, which has the language of whichever unit imports it. */
  get language(): Language | undefined {
    const code = this.root().number(DW_AT.language);
    if (code === undefined) return undefined;
    return LANGUAGE_CODES.find(([, codes]) => codes.includes(code))?.[0] ?? 'other';
  }

  get producer(): string | undefined {
    return this.root().string(DW_AT.producer);
  }

  get compileFolder(): string {
    return (this.skeleton ?? this).root().string(DW_AT.comp_dir) ?? '';
  }

  /** What pairs a skeleton with its split unit. */
  get dwoId(): bigint | undefined {
    if (this.header.typeOffset !== undefined) return undefined;
    return this.header.id ?? this.root().own(DW_AT.GNU_dwo_id)?.constant;
  }

  /** For a skeleton: the file that has its entries. */
  get dwoName(): string | undefined {
    if (this.dwarf.isSplit) return undefined;
    return (this.root().own(DW_AT.dwo_name) ?? this.root().own(DW_AT.GNU_dwo_name))?.string;
  }

  /** The unit that has the entries: this one, or a skeleton's split unit if its file is found. */
  readonly full = lazy((): Unit => {
    const split = this.dwoName === undefined ? undefined : this.dwarf.owner.splitUnit(this);
    if (split) split.skeleton = this;
    return split ?? this;
  });

  root(): Die {
    return this.entryAt(this.header.rootOffset);
  }

  /** This unit and the partial units that it imports, directly or not. */
  readonly withImports = lazy((): Unit[] => {
    const units = new Set<Unit>([this]);
    for (const unit of units) {
      for (const child of unit.root().children()) {
        const imported =
          child.tag === DW_TAG.imported_unit && this.dwarf.unlessDamaged(() => child.reference(DW_AT.import));
        if (imported) units.add(imported.unit);
      }
    }
    return [...units];
  });

  /** The entries at file scope, with those of imported units. */
  topLevelEntries(): Die[] {
    return this.withImports().flatMap((unit) => unit.root().children());
  }

  /** By offset in the section, which must be within this unit. */
  entryAt(offset: number): Die {
    let die = this.entries.get(offset);
    if (!die) {
      if (offset < this.header.rootOffset) throw new FormatError(this.label, 'a reference leads to no entry', offset);
      die = new Die(this, offset);
      this.entries.set(offset, die);
    }
    return die;
  }

  /** By offset from the start of this unit. */
  entryInUnit(offset: number): Die {
    return this.entryAt(this.header.offset + offset);
  }

  /** By offset in `.debug_info`, in whichever unit. */
  entryInSection(offset: number): Die {
    const place = this.placeInSection(offset);
    return place.unit.entryAt(place.offset);
  }

  placeInSection(offset: number): { unit: Unit; offset: number } {
    const list = this.dwarf.isSplit ? this.list : (this.dwarf.info() ?? this.list);
    const position = this.contribution('info') + offset;
    const isHere = list === this.list && position >= this.header.offset && position < this.header.end;
    return { unit: isHere ? this : list.containing(position), offset: position };
  }

  /** An entry of `.debug_addr` (7.27), without the bias. */
  indexedAddress(index: number): bigint {
    const { cursor, base } = this.addressTable();
    return cursor.seek(base + index * this.addressSize).unsigned(this.addressSize);
  }

  /** The link-time address that this unit's lists count from. */
  baseAddress(): bigint {
    return (this.skeleton ?? this).root().own(DW_AT.low_pc)?.linkAddress ?? 0n;
  }

  readonly lines = lazy((): LineTable | undefined => {
    if (this.skeleton) return this.skeleton.lines();
    const offset = this.root().number(DW_AT.stmt_list);
    return offset === undefined ? undefined : this.dwarf.lineTable(this.contribution('line') + offset, this);
  });

  /** The section that holds the strings of a form. Nothing when it is in a dwz file that is missing. */
  stringSection(form: number): SectionData | undefined {
    if (form === DW_FORM.strp_sup || form === DW_FORM.GNU_strp_alt)
      return this.dwarf.owner.alternate()?.required('str');
    return this.dwarf.required(form === DW_FORM.line_strp ? 'line_str' : 'str');
  }

  /** Where a string is in its section, looking an index up in `.debug_str_offsets` (7.26). */
  stringOffset(form: number, stored: number): number {
    const isIndex =
      form === DW_FORM.strx || form === DW_FORM.GNU_str_index || (form >= DW_FORM.strx1 && form <= DW_FORM.strx4);
    if (!isIndex) return stored;
    this.stringOffsets ??= {
      cursor: this.dwarf.required('str_offsets').cursor(),
      base: this.tableBase('str_offsets', DW_AT.str_offsets_base, 4),
    };
    const { cursor, base } = this.stringOffsets;
    return cursor.seek(base + stored * this.header.offsetSize).number(this.header.offsetSize);
  }

  /** A cursor at the range or location list that an attribute names, by offset or by index (7.28, 7.29). */
  listCursor(section: 'loc' | 'loclists' | 'rnglists', { form, number = NaN }: Attribute): Cursor {
    const cursor = this.dwarf.required(section).cursor();
    if (form !== DW_FORM.loclistx && form !== DW_FORM.rnglistx) return cursor.seek(this.contribution(section) + number);
    const base = this.tableBase(section, section === 'rnglists' ? DW_AT.rnglists_base : DW_AT.loclists_base, 8);
    const { offsetSize } = this.header;
    return cursor.seek(base + cursor.seek(base + number * offsetSize).number(offsetSize));
  }

  abbreviationTable(): AbbreviationTable {
    const { header, dwarf } = this;
    return (this.abbreviations ??= dwarf.abbreviations(
      this.contribution('abbrev') + header.abbreviationsOffset,
      header,
    ));
  }

  /** `offset` is the entry's, for the error. */
  abbreviation(code: number, offset: number): Abbreviation {
    const abbreviation = this.abbreviationTable().get(code);
    if (!abbreviation) throw new FormatError(this.label, `an entry has the unknown abbreviation ${code}`, offset);
    return abbreviation;
  }

  /** The unit's one cursor: use it up before asking for anything else. */
  cursorAt(offset: number): Cursor {
    if (this.fastCursor) return this.fastCursor.seek(offset);
    this.cursor ??= this.list.section.cursor(0, this.header.end);
    return this.cursor.seek(offset);
  }

  /** The same, once all of the unit is in memory. */
  loadedCursor(): Cursor {
    return (this.fastCursor ??= this.list.section.loadedCursor(this.header.offset, this.header.end));
  }

  private readonly addressTable = lazy((): { cursor: Cursor; base: number } => {
    const holder = this.skeleton ?? this;
    const base = holder.root().number(DW_AT.addr_base) ?? holder.root().number(DW_AT.GNU_addr_base) ?? 0;
    return { cursor: holder.dwarf.required('addr').cursor(), base };
  });

  /** A split unit states no base: its table starts after the length and `headerSize` more bytes. */
  private tableBase(section: PackagedSection, attribute: number, headerSize: number): number {
    const stated = this.dwarf.isSplit ? undefined : this.root().number(attribute);
    const lengthSize = this.header.offsetSize === 8 ? 12 : 4;
    return stated ?? this.contribution(section) + (this.version === 5 ? lengthSize + headerSize : 0);
  }

  /** Where this unit's share of a section starts, in a `.dwp` package. */
  contribution(section: PackagedSection): number {
    return this.dwarf.packageIndex()?.contribution(this, section) ?? 0;
  }
}
