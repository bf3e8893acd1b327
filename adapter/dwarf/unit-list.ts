import { FormatError } from '../base/errors';
import { lastIndexWhere } from '../base/search';
import type { SectionData } from '../elf/section-data';
import type { Dwarf } from './dwarf';
import { readInitialLength } from './forms';
import { Unit } from './unit';
import { readUnitHeader } from './unit-header';

/** The units of one section. Their headers form a chain, which is followed only as far as needed. */
export class UnitList {
  private readonly units = new Map<number, Unit>();
  private readonly starts: number[] = [];
  private chainEnd = 0;

  constructor(
    private readonly dwarf: Dwarf,
    readonly section: SectionData,
    private readonly holdsTypes: boolean,
  ) {}

  /** The unit that starts at `offset`. */
  at(offset: number): Unit {
    let unit = this.units.get(offset);
    if (!unit) {
      unit = new Unit(this.dwarf, this, readUnitHeader(this.section, offset, this.holdsTypes));
      this.units.set(offset, unit);
    }
    return unit;
  }

  containing(offset: number): Unit {
    this.followChain(offset);
    const index = lastIndexWhere(this.starts.length, (at) => this.starts[at] <= offset);
    if (index < 0) throw new FormatError(this.section.label, 'a reference leads into no unit', offset);
    return this.at(this.starts[index]);
  }

  offsets(): readonly number[] {
    this.followChain(Infinity);
    return this.starts;
  }

  /** Without those whose header is damaged. */
  all(): Unit[] {
    return this.offsets().flatMap((offset) => this.dwarf.unlessDamaged(() => this.at(offset)) ?? []);
  }

  private followChain(past: number): void {
    const cursor = this.section.cursor();
    while (this.chainEnd <= past && this.chainEnd < this.section.size) {
      const start = this.chainEnd;
      const end = this.dwarf.unlessDamaged(() => readInitialLength(cursor.seek(start)).end);
      // A length of zero is padding.
      if (end !== undefined && end > cursor.position) this.starts.push(start);
      this.chainEnd = Math.min(end ?? this.section.size, this.nextListedUnit(start));
    }
  }

  /** `.debug_aranges` also says where units start, which gets the chain past a damaged length. */
  private nextListedUnit(after: number): number {
    const listed = this === this.dwarf.info() ? this.dwarf.addresses.listedUnits() : [];
    return listed.at(lastIndexWhere(listed.length, (at) => listed[at] <= after) + 1) ?? Infinity;
  }
}
