// .debug_names (DWARF 5, 6.1.1): one index for the file, or after a plain link one for each unit.
import type { Cursor } from '../../binary/cursor';
import type { SectionData } from '../../elf/section-data';
import { readForm, readInitialLength } from '../forms';

const DW_IDX = { compile_unit: 1, type_unit: 2 } as const;

/** Where the arrays of one index start in the section. */
interface Index {
  readonly offsetSize: number;
  readonly compileUnitCount: number;
  readonly typeUnitCount: number;
  readonly bucketCount: number;
  readonly nameCount: number;
  readonly units: number;
  readonly buckets: number;
  readonly hashes: number;
  readonly strings: number;
  readonly entries: number;
  readonly abbreviations: number;
  readonly pool: number;
}

/** 7.33, with letters folded to lower case. */
function hashOf(name: string): number {
  return Buffer.from(name.toLowerCase()).reduce((hash, byte) => (Math.imul(hash, 33) + byte) >>> 0, 5381);
}

function readIndex(cursor: Cursor, offsetSize: number): Index {
  cursor.skip(4); // version and padding
  const [compileUnitCount, typeUnitCount, foreignCount] = [cursor.u32(), cursor.u32(), cursor.u32()];
  const [bucketCount, nameCount, abbreviationsSize] = [cursor.u32(), cursor.u32(), cursor.u32()];
  const units = cursor.u32() + cursor.position; // after the augmentation string
  const buckets = units + (compileUnitCount + typeUnitCount) * offsetSize + foreignCount * 8;
  const hashes = buckets + bucketCount * 4;
  const strings = hashes + (bucketCount > 0 ? nameCount * 4 : 0);
  const entries = strings + nameCount * offsetSize;
  const abbreviations = entries + nameCount * offsetSize;
  const counts = { offsetSize, compileUnitCount, typeUnitCount, bucketCount, nameCount };
  return {
    ...counts,
    units,
    buckets,
    hashes,
    strings,
    entries,
    abbreviations,
    pool: abbreviations + abbreviationsSize,
  };
}

export class DebugNames {
  private readonly indexes: Index[] = [];
  private readonly cursor: Cursor;

  constructor(
    section: SectionData,
    private readonly strings: SectionData,
  ) {
    this.cursor = section.cursor();
    for (const { cursor } = this; cursor.remaining > 0;) {
      const { end, offsetSize } = readInitialLength(cursor);
      if (end > cursor.position) this.indexes.push(readIndex(cursor, offsetSize));
      cursor.seek(end);
    }
  }

  /** The offsets in `.debug_info` of the units that have an entry with this name. */
  unitsWith(name: string): number[] {
    const hash = hashOf(name);
    return this.indexes.flatMap((index) => {
      const number = this.numberOf(index, name, hash);
      return number === undefined ? [] : this.unitsOf(index, number);
    });
  }

  private numberOf(index: Index, name: string, hash: number): number | undefined {
    const { bucketCount, offsetSize } = index;
    const first = bucketCount === 0 ? 0 : this.element(index.buckets, hash % bucketCount, 4) - 1;
    for (let number = first; number >= 0 && number < index.nameCount; number++) {
      const stored = bucketCount === 0 ? hash : this.element(index.hashes, number, 4);
      if (bucketCount > 0 && stored % bucketCount !== hash % bucketCount) break;
      if (stored === hash && this.strings.string(this.element(index.strings, number, offsetSize)) === name)
        return number;
    }
    return undefined;
  }

  private unitsOf(index: Index, number: number): number[] {
    const { offsetSize, compileUnitCount, typeUnitCount } = index;
    const abbreviations = this.abbreviationsOf(index);
    const cursor = this.cursor.seek(index.pool + this.element(index.entries, number, offsetSize));
    const positions = new Set<number>();
    for (let fields = abbreviations.get(cursor.uleb()); fields; fields = abbreviations.get(cursor.uleb())) {
      const encoding = { version: 5, offsetSize, addressSize: offsetSize };
      const values = new Map(fields.map(([name, form]) => [name, Number(readForm(cursor, form, encoding))]));
      const typeUnit = values.get(DW_IDX.type_unit) ?? Infinity;
      positions.add(typeUnit < typeUnitCount ? compileUnitCount + typeUnit : (values.get(DW_IDX.compile_unit) ?? 0));
    }
    return [...positions].map((position) => this.element(index.units, position, offsetSize));
  }

  /** For each code: pairs of `DW_IDX_*` and form. */
  private abbreviationsOf({ abbreviations }: Index): Map<number, [number, number][]> {
    const cursor = this.cursor.seek(abbreviations);
    const table = new Map<number, [number, number][]>();
    for (let code = cursor.uleb(); code !== 0; code = cursor.uleb()) {
      const fields: [number, number][] = [];
      cursor.uleb(); // tag
      for (let name = cursor.uleb(); name !== 0; name = cursor.uleb()) fields.push([name, cursor.uleb()]);
      cursor.uleb();
      table.set(code, fields);
    }
    return table;
  }

  private element(arrayAt: number, position: number, size: number): number {
    return this.cursor.seek(arrayAt + position * size).number(size);
  }
}
