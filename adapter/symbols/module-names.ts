import { lazy } from '../base/lazy';
import type { Die } from '../dwarf/die';
import type { Dwarf } from '../dwarf/dwarf';
import { DebugNames } from '../dwarf/names/debug-names';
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
      const alternate = dwarf.owner.alternate();
      const buildId = module.unlessDamaged(() => module.debugFile?.buildId());
      // Names in a dwz file are in the tables only if that file was there when they were made.
      const keyOf = (file: Dwarf) => buildId && `${buildId}-${file.section('info')?.size}${alternate ? '-dwz' : ''}`;
      const indexOf = (file?: Dwarf) =>
        (file && module.unlessDamaged(() => new NameIndex(file, keyOf(file), task))) ?? [];
      return [dwarf, alternate].flatMap(indexOf);
    } finally {
      task.finish();
    }
  });
}
