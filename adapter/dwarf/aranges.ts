// .debug_aranges (DWARF 5, 6.1.2), which leads from an address to its unit without reading any other unit.
import { lazy } from '../base/lazy';
import { type AddressRange, contains } from '../base/search';
import type { Cursor } from '../binary/cursor';
import { alignUp } from '../binary/integers';
import type { Dwarf } from './dwarf';
import { readInitialLength } from './forms';
import type { Unit } from './unit';

/** The ranges of one unit. */
interface RangeSet {
  readonly unitOffset: number;
  readonly addressSize: number;
  readonly start: number;
  readonly end: number;
  /** Bounds on its addresses. As doubles they may be rounded, so they only rule a set out. */
  readonly lowest: number;
  readonly highest: number;
}

function readSet(cursor: Cursor, setOffset: number, end: number, offsetSize: number): RangeSet {
  cursor.skip(2); // version
  const unitOffset = cursor.number(offsetSize);
  const addressSize = cursor.u8();
  if (addressSize < 2 || addressSize > 8 || cursor.u8() !== 0) throw cursor.error('unknown address or segment size');
  const start = setOffset + alignUp(cursor.position - setOffset, 2 * addressSize);
  let lowest = Infinity;
  let highest = 0;
  for (cursor.seek(start); cursor.position + 2 * addressSize <= end;) {
    const address = cursor.number(addressSize);
    const length = cursor.number(addressSize);
    if (length === 0) continue;
    lowest = Math.min(lowest, address);
    highest = Math.max(highest, (address + length) * (1 + Number.EPSILON));
  }
  return { unitOffset, addressSize, start, end, lowest, highest };
}

/** Finds the unit that has the code at an address. */
export class AddressMap {
  /** The sets so far. They are read only as far as a search goes. */
  private readonly read: RangeSet[] = [];
  private nextOffset = 0;

  constructor(private readonly dwarf: Dwarf) {}

  /** The unit in the linked file, so a skeleton and not its split unit. */
  unitAt(address: bigint): Unit | undefined {
    const linkAddress = address - this.dwarf.owner.bias;
    const rounded = Number(linkAddress);
    // Every unit with a copy of an inline function may claim it. The linker kept the first one's.
    for (let index = 0; ; index++) {
      const set = this.read.at(index) ?? this.readNext();
      if (!set) break;
      if (set.lowest <= rounded && rounded <= set.highest && this.holds(set, linkAddress))
        return this.dwarf.info()?.at(set.unitOffset);
    }
    return this.unlisted().find((range) => contains(range, address))?.unit;
  }

  /** The offsets of the units that the section lists, in order. */
  readonly listedUnits = lazy((): number[] => {
    const listing = this.sets().filter(({ highest }) => highest > 0);
    return listing.map(({ unitOffset }) => unitOffset).sort((a, b) => a - b);
  });

  private readonly cursor = lazy(() => this.dwarf.section('aranges')?.loadedCursor());

  private sets(): RangeSet[] {
    while (this.readNext());
    return this.read;
  }

  /** Nothing at the end of the section, or of its undamaged part. */
  private readNext(): RangeSet | undefined {
    return this.dwarf.unlessDamaged(() => {
      while (this.nextOffset < Infinity) {
        const offset = this.nextOffset;
        this.nextOffset = Infinity;
        const cursor = this.cursor()?.seek(offset);
        if (!cursor?.remaining) break;
        const { end, offsetSize } = readInitialLength(cursor);
        const set = end > cursor.position ? readSet(cursor, offset, end, offsetSize) : undefined;
        this.nextOffset = end;
        if (!set) continue;
        this.read.push(set);
        return set;
      }
      return undefined;
    });
  }

  private holds({ start, end, addressSize }: RangeSet, linkAddress: bigint): boolean {
    const cursor = this.cursor()?.seek(start);
    while (cursor && cursor.position + 2 * addressSize <= end) {
      const first = cursor.unsigned(addressSize);
      if (first > linkAddress) {
        cursor.skip(addressSize);
        continue;
      }
      const after = first + cursor.unsigned(addressSize);
      if (linkAddress < after && this.dwarf.owner.isLinked({ start: first, end: after })) return true;
    }
    return false;
  }

  /**
   * Every unit with code has a line table of its own, so there is none that is not listed if the counts agree.
   * Counting those spares inflating all of `.debug_info`, ten times their size, to learn that `_start` is in no unit.
   */
  private isComplete(): boolean {
    const setCount = new Set(this.sets().map(({ unitOffset }) => unitOffset)).size;
    const tableCount = this.dwarf.unlessDamaged(() => {
      let count = 0;
      const cursor = this.dwarf.section('line')?.cursor();
      for (; cursor && cursor.remaining > 0 && count <= setCount; count++) cursor.seek(readInitialLength(cursor).end);
      return count;
    });
    return setCount > 0 && tableCount === setCount;
  }

  /** Clang lists no units unless it is asked to, so a program can have some that are listed and some that are not. */
  private readonly unlisted = lazy((): (AddressRange & { unit: Unit })[] => {
    if (this.isComplete()) return [];
    const info = this.dwarf.info();
    const listed = new Set(this.listedUnits());
    const rangesOf = (unit: Unit) =>
      unit
        .root()
        .ranges()
        .map((range) => ({ ...range, unit }));
    const offsets = info?.offsets().filter((offset) => !listed.has(offset)) ?? [];
    return offsets.flatMap((offset) => this.dwarf.unlessDamaged(() => info && rangesOf(info.at(offset))) ?? []);
  });
}
