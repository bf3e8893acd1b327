// .debug_cu_index and .debug_tu_index (DWARF 5, 7.3.5): where each unit of a .dwp package has its share of each section.
import type { SectionData } from '../elf/section-data';
import type { Unit } from './unit';

export type PackagedSection =
  'info' | 'types' | 'abbrev' | 'line' | 'loc' | 'loclists' | 'str_offsets' | 'rnglists' | 'macinfo' | 'macro';
type Row = Partial<Record<PackagedSection, number>>;

/** `DW_SECT_*`, in GNU's version 2 and in version 5. */
const COLUMNS: Record<2 | 5, Partial<Record<number, PackagedSection>>> = {
  2: { 1: 'info', 2: 'types', 3: 'abbrev', 4: 'line', 5: 'loc', 6: 'str_offsets', 7: 'macinfo', 8: 'macro' },
  5: { 1: 'info', 3: 'abbrev', 4: 'line', 5: 'loclists', 6: 'str_offsets', 7: 'macro', 8: 'rnglists' },
};
const MAX_COLUMNS = 16;

function readRows(section: SectionData | undefined): Map<bigint, Row> {
  const rows = new Map<bigint, Row>();
  if (!section?.size) return rows;
  const cursor = section.loadedCursor();
  const known = COLUMNS[cursor.u32() === 2 ? 2 : 5];
  const [columnCount, , slotCount] = [cursor.u32(), cursor.u32(), cursor.u32()];
  if (columnCount > MAX_COLUMNS) throw cursor.error('the index has too many columns');
  const [ids, rowNumbers] = [cursor.slice(slotCount * 8), cursor.slice(slotCount * 4)];
  const tableAt = cursor.position;
  const columns = Array.from({ length: columnCount }, () => known[cursor.u32()]);
  while (ids.remaining > 0) {
    const [id, rowNumber] = [ids.u64(), rowNumbers.u32()];
    if (rowNumber === 0) continue;
    const row: Row = {};
    cursor.seek(tableAt + rowNumber * columnCount * 4);
    for (const column of columns) {
      const offset = cursor.u32();
      if (column) row[column] = offset;
    }
    rows.set(id, row);
  }
  return rows;
}

export class PackageIndex {
  private readonly compileUnits: Map<bigint, Row>;
  private readonly compileUnitsByOffset: Map<number | undefined, Row>;
  private readonly typeUnits: Map<bigint, Row>;

  constructor(compileIndex: SectionData, typeIndex: SectionData | undefined) {
    this.compileUnits = readRows(compileIndex);
    this.compileUnitsByOffset = new Map([...this.compileUnits.values()].map((row) => [row.info, row]));
    this.typeUnits = readRows(typeIndex);
  }

  offsetOfUnit(dwoId: bigint): number | undefined {
    return this.compileUnits.get(dwoId)?.info;
  }

  contribution({ header }: Unit, section: PackagedSection): number | undefined {
    const isType = header.typeOffset !== undefined;
    return (isType ? this.typeUnits.get(header.id ?? 0n) : this.compileUnitsByOffset.get(header.offset))?.[section];
  }
}
