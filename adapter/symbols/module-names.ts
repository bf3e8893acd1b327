import { lazy } from '../base/lazy';
import type { Die } from '../dwarf/die';
import type { Dwarf } from '../dwarf/dwarf';
import { DebugNames } from '../dwarf/names/debug-names';
import { type NamedEntry, storedEntries, storeEntries } from '../dwarf/names/entry-cache';
import { unitsInGdbIndex } from '../dwarf/names/gdb-index';
import { candidatesIn, NameIndex } from '../dwarf/names/name-index';
import type { RowFilter } from '../dwarf/names/name-table';
import type { Module } from './module';
import type { NameQuery } from './name-query';

/** Leads to the definitions of a name in one module. */
export class ModuleNames {
  constructor(private readonly module: Module) {}

  /** Whether the compiler or linker left an index. Those leave some names out, so only a hit is to be trusted. */
  get hasHints(): boolean {
    return this.debugNames() !== undefined || this.gdbIndex() !== undefined;
  }

  *hinted({ last, components, filter }: NameQuery): Generator<Die> {
    const { module } = this;
    const gdbIndex = this.gdbIndex();
    const offsets = module.unlessDamaged(() =>
      gdbIndex ? unitsInGdbIndex(gdbIndex, components.join('::')) : this.debugNames()?.unitsWith(last),
    );
    for (const offset of new Set(offsets)) {
      const units = module.unlessDamaged(() => module.dwarf?.info()?.at(offset).full().withImports());
      for (const unit of units ?? []) yield* candidatesIn(unit, filter);
    }
  }

  /** From our own index, which is built on first use. That can be cancelled, and starts anew the next time. */
  *indexed(filter: RowFilter): Generator<Die> {
    for (const index of this.indexes()) yield* index.candidates(filter);
  }

  /** What `make` gives, which must follow from the module's file alone. For a large file it is made only once. */
  storedList(listName: string, make: () => NamedEntry[]): NamedEntry[] {
    const { dwarf } = this.module;
    const units = this.module.unlessDamaged(() => dwarf?.info());
    const fileKey = dwarf && this.cacheKeyOf(dwarf);
    if (!units || !fileKey) return make();
    const key = `${listName}-${fileKey}`;
    const stored = storedEntries(key, units);
    if (stored) return stored;
    const entries = make();
    if (this.indexes().at(0)?.isStorable) storeEntries(key, units, entries);
    return entries;
  }

  private cacheKeyOf(file: Dwarf): string | undefined {
    const { module } = this;
    return module.unlessDamaged(() => {
      const buildId = module.debugFile?.buildId();
      // Names in a dwz file are in the tables only if that file was there when they were made.
      return buildId && `${buildId}-${file.section('info')?.size}${module.dwarf?.owner.alternate() ? '-dwz' : ''}`;
    });
  }

  private readonly gdbIndex = lazy(() => {
    const section = this.module.dwarf && this.module.section('.gdb_index');
    return section?.data;
  });

  private readonly debugNames = lazy(() =>
    this.module.unlessDamaged(() => {
      const { dwarf } = this.module;
      const section = dwarf?.section('names');
      return dwarf && section && new DebugNames(section, dwarf.required('str'));
    }),
  );

  private readonly indexes = lazy((): NameIndex[] => {
    const { module } = this;
    const { dwarf } = module;
    if (!dwarf) return [];
    const task = module.reporter.begin(`Indexing the names in ${module.name}`);
    try {
      const indexOf = (file?: Dwarf) =>
        (file && module.unlessDamaged(() => new NameIndex(file, this.cacheKeyOf(file), task))) ?? [];
      return [dwarf, dwarf.owner.alternate()].flatMap(indexOf);
    } finally {
      task.finish();
    }
  });
}
