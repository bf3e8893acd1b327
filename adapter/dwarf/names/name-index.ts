import type { Task } from '../../base/reporter';
import type { Die } from '../die';
import type { Dwarf } from '../dwarf';
import type { Unit } from '../unit';
import { type NameTable, offsetsIn, type RowFilter, scanNames } from './name-table';
import { scanShared, spareThreads } from './shared-scan';
import { storedTables, storeTables } from './table-cache';

/** Below this much `.debug_info`, a scan is over before the disk has answered. */
const STORED_FROM = 1 << 20;
/** And below this much, before a worker has started. */
const SHARED_FROM = 16 << 20;

const tables = new WeakMap<Unit, NameTable>();

function tableOf(unit: Unit): NameTable {
  let table = tables.get(unit);
  if (!table) {
    const rows: number[] = [];
    unit.dwarf.unlessDamaged(() => scanNames(unit, rows));
    table = new Int32Array(rows);
    tables.set(unit, table);
  }
  return table;
}

/** The definitions of one unit that may be the wanted ones. It takes no index. */
export function candidatesIn(unit: Unit, filter: RowFilter): Generator<Die> {
  return entriesOf(() => unit, offsetsIn(tableOf(unit), filter));
}

function* entriesOf(unitOf: () => Unit | undefined, offsets: readonly number[]): Generator<Die> {
  for (const offset of offsets) {
    const unit = unitOf();
    const die = unit?.dwarf.unlessDamaged(() => unit.entryInUnit(offset));
    if (die) yield die;
  }
}

/** The name tables of all units of a file, and of the split units that it stands for. */
export class NameIndex {
  /** A unit is opened only when its table has a lead. */
  private readonly unitTables: { readonly table: NameTable; readonly unit: () => Unit | undefined }[] = [];

  /** Whether the tables of all units are of the kind that is stored, so the file is large, and none is split or damaged. */
  readonly isStorable: boolean;

  /** `cacheKey` must be unique to the file's contents. */
  constructor(dwarf: Dwarf, cacheKey: string | undefined, task: Task) {
    const ready = tablesOfLargeFile(dwarf, cacheKey, task);
    this.isStorable = !!ready && ready.size === dwarf.info()?.offsets().length;
    const splitFiles = new Set<Dwarf>();
    for (const list of dwarf.unitLists()) {
      for (const offset of list.offsets()) {
        const unit = () => dwarf.unlessDamaged(() => list.at(offset).full());
        const table = list === dwarf.info() ? ready?.get(offset) : undefined;
        if (table) this.unitTables.push({ table, unit });
        else this.add(unit(), splitFiles);
        if (!ready) task.advance(offset / list.section.size);
      }
    }
    for (const unit of [...splitFiles].flatMap((file) => file.units())) {
      if (unit.header.typeOffset !== undefined) this.add(unit, splitFiles);
      task.advance();
    }
  }

  /** In the order of the file. */
  *candidates(filter: RowFilter): Generator<Die> {
    for (const { table, unit } of this.unitTables) {
      const offsets = offsetsIn(table, filter);
      if (offsets.length > 0) yield* entriesOf(unit, offsets);
    }
  }

  private add(unit: Unit | undefined, splitFiles: Set<Dwarf>): void {
    if (!unit) return;
    if (unit.dwarf.isSplit) splitFiles.add(unit.dwarf);
    this.unitTables.push({ table: tableOf(unit), unit: () => unit });
  }
}

function tablesOfLargeFile(dwarf: Dwarf, key: string | undefined, task: Task): Map<number, NameTable> | undefined {
  const size = dwarf.section('info')?.size ?? 0;
  if (size < STORED_FROM) return undefined;
  const stored = key === undefined ? undefined : storedTables(key);
  if (stored) return stored;
  const workerCount = size < SHARED_FROM ? 0 : spareThreads();
  const scanned = dwarf.unlessDamaged(() => scanShared(dwarf, workerCount, (fraction) => task.advance(fraction)));
  if (scanned && key !== undefined) storeTables(key, scanned);
  return scanned;
}
