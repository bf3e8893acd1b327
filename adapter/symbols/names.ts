import { lazy } from '../base/lazy';
import type { Die } from '../dwarf/die';
import { candidatesIn } from '../dwarf/names/name-index';
import { kindOfTag, type NameKind, ofKind, type RowFilter, startingWith } from '../dwarf/names/name-table';
import type { Unit } from '../dwarf/unit';
import { type Module, moduleOf } from './module';
import { NameQuery } from './name-query';
import { hasValue, isStaticMember, type SearchScope, search } from './name-search';
import { namesThroughUsing } from './using-names';

export type { NameKind };

/** How many entries a completion may look at, so that one letter in a huge program still answers at once. */
const MAX_COMPLETION_CANDIDATES = 20_000;

export interface Completion {
  /** Qualified as far as the prefix was. */
  readonly name: string;
  readonly kind: NameKind;
}

/** Finds definitions by qualified name. Results come one at a time, so that an early hit spares building an index. */
export class Names {
  /** What was concluded from look-ups holds while this stays the same. */
  generation = 0;

  constructor(private readonly modules: () => readonly Module[]) {}

  /**
   * The definitions of a name such as `shop::Cart`, best first: those in the unit of `near`, in its module, in the
   * program, then in the libraries. Inline and unnamed namespaces, and a function's template arguments, may be left out,
   * and so may what a `using` around `near` brings in.
   */
  find(kind: NameKind, name: string, near?: Die): Generator<Die> {
    const query = new NameQuery(kind, name);
    const aliases = lazy(() => {
      const names =
        near &&
        !name.startsWith('::') &&
        near.unit.dwarf.unlessDamaged(() => namesThroughUsing(query.components, near));
      return (names || []).map((alias) => new NameQuery(kind, alias));
    });
    return search(query, this.places(near), aliases);
  }

  /** The same in one unit and its imports, which never takes an index. */
  findInUnit(kind: NameKind, name: string, unit: Unit): Generator<Die> {
    return search(new NameQuery(kind, name), [({ filter }) => inUnit(unit, filter)]);
  }

  /** The same in one module. Where the module has its own index, ours is built only if that finds nothing. */
  *findInModule(kind: NameKind, name: string, { names }: Module): Generator<Die> {
    const query = new NameQuery(kind, name);
    let isFound = false;
    for (const die of names.hasHints ? search(query, [(each) => names.hinted(each)]) : []) {
      isFound = true;
      yield die;
    }
    if (!isFound) yield* search(query, [({ filter }) => names.indexed(filter)]);
  }

  /** A module's variables outside functions that have a value, in the order of the file. */
  variablesIn(module: Module): Die[] {
    return [...module.names.indexed(ofKind('variable'))].filter((die) => module.unlessDamaged(() => hasValue(die)));
  }

  /** Every function that a user could mean by `name`, in whichever namespace, class or template instance. */
  functionsCalled(name: string): Die[] {
    const query = new NameQuery('function', name, true);
    const found = this.modules().flatMap((module) => [...module.names.indexed(query.filter)].filter(matcher(query)));
    if (found.length > 0 || name === name.toLowerCase()) return found;
    // Fortran's names are described in lower case, however they are written.
    return this.functionsCalled(name.toLowerCase()).filter(({ unit }) => /fortran|flang/i.test(unit.producer ?? ''));
  }

  /** Names for completion, nearest first. */
  startingWith(prefix: string, limit: number, near?: Die): Completion[] {
    const query = new NameQuery('variable', prefix);
    const found = new Map<string, Completion>();
    let left = MAX_COMPLETION_CANDIDATES;
    for (const die of query.owner ? this.membersOf(query.owner, near) : this.prefixed(query.last, near)) {
      if (found.size === limit || left-- === 0) break;
      die.unit.dwarf.unlessDamaged(() => {
        const { name: last = '' } = die;
        const kind = isStaticMember(die) ? 'variable' : kindOfTag(die.tag);
        const name = prefix + last.slice(query.last.length);
        if (!kind || !last || !last.startsWith(query.last) || found.has(name)) return;
        if (query.owner || query.isScopeOf(die)) found.set(name, { name, kind });
      });
    }
    return [...found.values()];
  }

  /** Modules have come or gone. */
  forget(): void {
    this.generation++;
  }

  private nearestFirst(near: Die | undefined): Module[] {
    return [...new Set([...(near ? [moduleOf(near)] : []), ...this.modules()])];
  }

  private *places(near: Die | undefined): Generator<SearchScope> {
    if (near) yield ({ filter }) => inUnit(near.unit, filter);
    const modules = this.nearestFirst(near);
    for (const { names } of modules)
      yield (query) => (names.hasHints ? names.hinted(query) : names.indexed(query.filter));
    for (const { names } of modules) if (names.hasHints) yield ({ filter }) => names.indexed(filter);
  }

  private *prefixed(prefix: string, near: Die | undefined): Generator<Die> {
    const filter = startingWith(prefix);
    if (near) yield* inUnit(near.unit, filter);
    for (const { names } of this.nearestFirst(near)) yield* names.indexed(filter);
  }

  private *membersOf(owner: string, near: Die | undefined): Generator<Die> {
    const childrenOf = (die: Die) => die.unit.dwarf.unlessDamaged(() => die.children()) ?? [];
    for (const type of this.find('type', owner, near)) return yield* childrenOf(type);
    for (const namespace of this.find('namespace', owner, near)) yield* childrenOf(namespace);
  }
}

function* inUnit(unit: Unit, filter: RowFilter): Generator<Die> {
  for (const member of unit.dwarf.unlessDamaged(() => unit.withImports()) ?? [unit])
    yield* candidatesIn(member, filter);
}

function matcher(query: NameQuery): (die: Die) => boolean {
  return (die) => die.unit.dwarf.unlessDamaged(() => query.matches(die)) ?? false;
}
