import { type AddressRange, contains, lastIndexWhere } from '../base/search';
import type { Abbreviation } from './abbreviations';
import { type Attribute, readAttribute } from './attribute';
import { DW_AT, DW_TAG } from './constants';
import { expressionAt } from './location-lists';
import { linkRangesOf } from './range-lists';
import type { Unit } from './unit';
import { Walker } from './walker';

/** A real chain has three links: a concrete instance, its abstract one, and a declaration. */
const MAX_ORIGIN_CHAIN = 16;
const MAX_NESTING = 1024;

/** What describes the one entry that has it, and does not pass to entries that refer to it. */
const NOT_INHERITED = new Set<number>([
  DW_AT.declaration,
  DW_AT.inline,
  DW_AT.low_pc,
  DW_AT.high_pc,
  DW_AT.ranges,
  DW_AT.entry_pc,
]);

/** A DWARF expression, with the unit that its operands refer to. */
export interface Expression {
  readonly bytes: Uint8Array;
  readonly unit: Unit;
}

export interface SourcePosition {
  /** As at build time, joined to the compilation folder. */
  readonly path: string;
  readonly line: number;
  /** From 1, or 0 when it is not known. */
  readonly column: number;
}

/**
 * A debugging information entry. There is one object for each, so they can be compared and used as keys.
 * Addresses are the target's: the module's bias is already added. Damaged data throws a `FormatError`.
 */
export class Die {
  readonly tag: number;
  private readonly abbreviation: Abbreviation;
  private readonly attributesAt: number;
  private attributes: Attribute[] | undefined;
  private childOffsets: number[] | undefined;
  private knownParent: Die | undefined;
  private knownRanges: AddressRange[] | undefined;

  /** Use `Unit.entryAt`. */
  constructor(
    readonly unit: Unit,
    /** In the unit's section. */
    readonly offset: number,
  ) {
    const cursor = unit.cursorAt(offset);
    this.abbreviation = unit.abbreviation(cursor.uleb(), offset);
    this.attributesAt = cursor.position;
    this.tag = this.abbreviation.tag;
  }

  /** An attribute of this very entry. */
  own(name: number): Attribute | undefined {
    const index = this.abbreviation.names.indexOf(name);
    if (index < 0) return undefined;
    this.attributes ??= this.readAttributes();
    return this.attributes[index];
  }

  /** An attribute of this entry, or else of the abstract instance or declaration that it completes. */
  attribute(name: number): Attribute | undefined {
    const own = this.own(name);
    if (own || NOT_INHERITED.has(name)) return own;
    for (let links = 0, die = this.origin; die && links < MAX_ORIGIN_CHAIN; links++, die = die.origin) {
      const found = die.own(name);
      if (found) return found;
    }
    return undefined;
  }

  /** What `DW_AT_abstract_origin` or `DW_AT_specification` names; for the stub of a type, that type. */
  get origin(): Die | undefined {
    return (this.own(DW_AT.abstract_origin) ?? this.own(DW_AT.specification) ?? this.own(DW_AT.signature))?.reference;
  }

  /** The end of the chain of origins: the entry that stands in the scope where the name was declared. */
  get declaration(): Die {
    let last = this.origin ?? this;
    for (let links = 0; last.origin && links < MAX_ORIGIN_CHAIN; links++) last = last.origin;
    return last;
  }

  get name(): string | undefined {
    return this.string(DW_AT.name);
  }

  get linkageName(): string | undefined {
    return this.string(DW_AT.linkage_name) ?? this.string(DW_AT.MIPS_linkage_name);
  }

  /** Nothing for `void`. */
  get type(): Die | undefined {
    return this.reference(DW_AT.type);
  }

  get isDeclaration(): boolean {
    return this.flag(DW_AT.declaration);
  }

  string(name: number): string | undefined {
    return this.attribute(name)?.string;
  }

  number(name: number): number | undefined {
    return this.attribute(name)?.number;
  }

  flag(name: number): boolean {
    return Boolean(this.number(name));
  }

  /** The entry that an attribute names. The stub of a type in a type unit gives way to the type itself. */
  reference(name: number): Die | undefined {
    const target = this.attribute(name)?.reference;
    return target?.own(DW_AT.signature)?.reference ?? target;
  }

  /**
   * An attribute that is an expression or a location list, such as `DW_AT_location` or `DW_AT_frame_base`.
   * Nothing when there is none, or when the list has nothing for `pc`.
   */
  expression(name: number, pc?: bigint): Expression | undefined {
    const attribute = this.attribute(name);
    const bytes = attribute && (attribute.block ?? expressionAt(attribute, pc));
    return bytes && { bytes, unit: attribute.unit };
  }

  get declaredAt(): SourcePosition | undefined {
    return this.position(DW_AT.decl_file, DW_AT.decl_line, DW_AT.decl_column);
  }

  /** Where an inlined call is made. */
  get calledAt(): SourcePosition | undefined {
    return this.position(DW_AT.call_file, DW_AT.call_line, DW_AT.call_column);
  }

  children(): Die[] {
    return this.offsetsOfChildren().map((offset) => this.child(offset));
  }

  /** Nothing for the root of a unit. */
  get parent(): Die | undefined {
    // Entries do not record their parent, so it is found on the way down from the root.
    let ancestor = this.unit.root();
    for (let depth = 0; !this.knownParent && ancestor !== this && depth < MAX_NESTING; depth++) {
      const offsets = ancestor.offsetsOfChildren();
      const index = lastIndexWhere(offsets.length, (at) => offsets[at] <= this.offset);
      if (index < 0) break;
      ancestor = ancestor.child(offsets[index]);
    }
    return this.knownParent;
  }

  /** The entry's code, in the compiler's order, without what the linker dropped. */
  ranges(): readonly AddressRange[] {
    return (this.knownRanges ??= this.readRanges());
  }

  contains(address: bigint): boolean {
    return this.abbreviation.hasCode && this.ranges().some((range) => contains(range, address));
  }

  /** Where execution enters a function or an inlined call, which need not be its lowest address. */
  get entryAddress(): bigint | undefined {
    const first = this.ranges().at(0)?.start;
    const stated = this.own(DW_AT.entry_pc);
    if (first === undefined || !stated) return first;
    const { linkAddress, constant = 0n } = stated;
    return linkAddress === undefined ? first + constant : linkAddress + this.unit.bias;
  }

  private readAttributes(): Attribute[] {
    const { unit, abbreviation } = this;
    const cursor = unit.cursorAt(this.attributesAt);
    return abbreviation.forms.map((_, index) => readAttribute(unit, cursor, abbreviation, index));
  }

  private offsetsOfChildren(): number[] {
    if (this.childOffsets) return this.childOffsets;
    const offsets: number[] = [];
    if (this.abbreviation.hasChildren) {
      const walker = new Walker(this.unit, this.offset);
      while (walker.next(walker.depth === 0)) offsets.push(walker.offset);
    }
    this.childOffsets = offsets;
    return offsets;
  }

  private child(offset: number): Die {
    const child = this.unit.entryAt(offset);
    child.knownParent = this;
    return child;
  }

  private position(fileName: number, lineName: number, columnName: number): SourcePosition | undefined {
    const file = this.attribute(fileName);
    const path = file?.number === undefined ? undefined : file.unit.lines()?.pathOf(file.number);
    const line = this.number(lineName);
    return path && line ? { path, line, column: this.number(columnName) ?? 0 } : undefined;
  }

  private readRanges(): AddressRange[] {
    const { bias, dwarf } = this.unit;
    // A block is dropped only along with its function.
    const isBlock = this.tag === DW_TAG.lexical_block || this.tag === DW_TAG.inlined_subroutine;
    return linkRangesOf(this)
      .filter((range) => range.start < range.end && (isBlock || dwarf.owner.isLinked(range)))
      .map(({ start, end }) => ({ start: start + bias, end: end + bias }));
  }
}
