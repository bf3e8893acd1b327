// Which source files a module has code from, and which units hold it.
import type { Dwarf } from '../dwarf/dwarf';
import type { Unit } from '../dwarf/unit';
import { DW_TAG } from '../dwarf/constants';
import { remembered } from '../base/lazy';
import type { LineRow } from '../dwarf/line-table';
import type { Module } from './module';

const unitsByPath = new WeakMap<Dwarf, Map<string, Unit[]>>();

/** What `read` gives for each unit that is not damaged. The user sees progress under `title`, and can cancel. */
export function eachUnit<T>(module: Module, title: string, units: readonly Unit[], read: (unit: Unit) => T[]): T[] {
  if (units.length === 0) return [];
  const task = module.reporter.begin(`${title} ${module.name}`);
  try {
    return units.flatMap((unit, index) => {
      task.advance(index / units.length);
      return module.unlessDamaged(() => read(unit)) ?? [];
    });
  } finally {
    task.finish();
  }
}

/** Reads the file list of every unit, once. */
function filesOf(module: Module): Map<string, Unit[]> {
  const { dwarf } = module;
  const known = dwarf && unitsByPath.get(dwarf);
  if (!dwarf || known) return known ?? new Map<string, Unit[]>();
  const files = new Map<string, Unit[]>();
  const units = module.unlessDamaged(() => dwarf.info()?.all()) ?? [];
  const listed = eachUnit(module, 'Listing the source files of', units, (unit) => {
    const paths = canHaveCode(unit) ? unit.lines()?.allPaths() : undefined;
    return [...new Set(paths)].map((path) => ({ path, unit }));
  });
  for (const { path, unit } of listed) remembered(files, path, () => []).push(unit);
  unitsByPath.set(dwarf, files);
  return files;
}

/** Partial and type units only borrow another unit's table. */
function canHaveCode(unit: Unit): boolean {
  const { tag } = unit.root();
  return tag !== DW_TAG.partial_unit && tag !== DW_TAG.type_unit;
}

/** The build-time paths of the modules' source files and headers, for `SourceFinder.buildPathsOf`. */
export function sourcePaths(modules: readonly Module[]): string[] {
  return [...new Set(modules.flatMap((module) => [...filesOf(module).keys()]))];
}

/** The units, as the linked file has them, that list one of these files. */
export function unitsUsing(module: Module, paths: readonly string[]): Unit[] {
  return [...new Set(paths.flatMap((path) => filesOf(module).get(path) ?? []))];
}

export function rowsIn(module: Module, paths: readonly string[], test: (line: number) => boolean): LineRow[] {
  const wanted = new Set(paths);
  const rowsOf = (unit: Unit) =>
    // A unit may describe an inline function of which the linker kept another unit's copy.
    unit.lines()?.rowsOf(wanted, test, (start) => module.dwarf?.addresses.unitAt(start) === unit);
  return eachUnit(module, 'Reading the line tables of', unitsUsing(module, paths), (unit) => rowsOf(unit) ?? []);
}

/** The lines of a file that a breakpoint can stop at, in order. */
export function linesWithCode(modules: readonly Module[], paths: readonly string[]): number[] {
  const lines = new Set<number>();
  for (const module of modules) {
    for (const { line } of rowsIn(module, paths, (candidate) => !lines.has(candidate))) lines.add(line);
  }
  return [...lines].sort((a, b) => a - b);
}
