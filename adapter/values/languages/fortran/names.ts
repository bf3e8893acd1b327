// What a name means in a Fortran scope: its own entities, then use association, then its host's (Fortran 2018, 19.5).
import { Unknown } from '../../../base/unknown';
import { DW_AT, DW_TAG } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import { kindOfTag, type NameKind } from '../../../dwarf/names/name-table';
import { qualifiersOf } from '../../../dwarf/qualified-names';
import { moduleOf } from '../../../symbols/module';
import type { Context } from '../../context';
import { entriesOf } from '../../locals';
import { typeOf, variableValue } from '../../locations/variables';
import { valueOf } from '../../names/globals';
import { local, localOfCaller, outerVariable } from '../../names/in-frame';
import { outerScopes, outerValue } from '../../outer-variables';
import type { Type } from '../../types/type';
import type { Value } from '../../value';
import { isFlang } from './flang';
import { staticEntriesOf } from './variables';

const MAX_MODULES_SEARCHED = 1024;
const MAX_NAMESAKES = 64;
const VALUES: readonly NameKind[] = ['variable', 'function'];

const moduleAround = (die: Die) => qualifiersOf(die).find(({ tag }) => tag === DW_TAG.module);

/** The frame's blocks and procedure, its hosts and their module, innermost first. */
function scopesOf({ frame }: Context): Die[] {
  const code = frame?.scope.die;
  if (!frame || !code) return [];
  const module = moduleAround(code);
  return [...frame.scope.blocks, ...outerScopes(frame), ...(module ? [module] : [])];
}

const membersByScope = new WeakMap<Die, Die[]>();

/** The entities that a scope declares, where a module is more than the stub that its users have. */
function membersOf(scope: Die): Die[] {
  const members = membersByScope.get(scope) ?? [
    ...entriesOf(scope).filter(({ tag }) => kindOfTag(tag)),
    ...staticEntriesOf(scope),
  ];
  membersByScope.set(scope, members);
  return members;
}

class Search {
  /** Whether what was found came with a whole module, which may keep it private: gfortran does not say. */
  mayBePrivate = false;
  /** Modules may use each other along many paths, and in damaged entries in a circle. */
  private readonly visited = new Set<string>();

  constructor(
    private readonly kinds: readonly NameKind[],
    private readonly context: Context,
    private readonly excluded?: Die,
  ) {}

  private fits(die: Die, name: string): boolean {
    return die.name === name && die !== this.excluded && this.kinds.some((kind) => kind === kindOfTag(die.tag));
  }

  definitionOfModule(name: string, near: Die | undefined): Die | undefined {
    for (const die of this.context.debuggee.modules.names.find('namespace', name, near)) {
      if (die.tag === DW_TAG.module) return die;
    }
    return undefined;
  }

  /** `dwz` moves a module's types and constants to a copy of it in a shared unit. */
  private piecesOf(module: Die): Die[] {
    const { names } = this.context.debuggee.modules;
    const name = module.name ?? '';
    const whole = (module.isDeclaration ? this.definitionOfModule(name, module) : undefined) ?? module;
    const isShared = whole.unit.root().tag === DW_TAG.partial_unit;
    const others = isShared
      ? names.findInModule('namespace', name, moduleOf(module))
      : names.findInUnit('namespace', name, whole.unit);
    return [...new Set([whole, ...others])].filter(({ tag }) => tag === DW_TAG.module);
  }

  /** A variable's stub has what is needed to find it. That of a constant or a procedure has not. */
  private defined(die: Die): Die {
    const module = die.isDeclaration && die.tag !== DW_TAG.variable ? moduleAround(die) : undefined;
    return (module && this.inModule(module, die.name ?? '')) ?? die;
  }

  inModule(module: Die, name: string, seesPrivate = true): Die | undefined {
    const key = `${module.name}::${name}`;
    if (this.visited.has(key) || this.visited.size >= MAX_MODULES_SEARCHED) return undefined;
    this.visited.add(key);
    const pieces = this.piecesOf(module);
    const own = pieces.flatMap(membersOf).find((die) => this.fits(die, name));
    if (!own) return pieces.reduce<Die | undefined>((found, piece) => found ?? this.used(piece, name), undefined);
    return seesPrivate || own.flag(DW_AT.external) || kindOfTag(own.tag) === 'type' ? own : undefined;
  }

  /** Through the `use` statements of a scope. */
  used(scope: Die, name: string): Die | undefined {
    const entries = entriesOf(scope);
    const wholeModules = entries.filter(({ tag }) => tag === DW_TAG.imported_module);
    const targetOf = (die: Die) => die.reference(DW_AT.import);
    for (const entry of [...entries, ...wholeModules.flatMap((each) => each.children())]) {
      const target = entry.tag === DW_TAG.imported_declaration ? targetOf(entry) : undefined;
      if (target && (entry.name ?? target.name) === name && this.fits(target, target.name ?? ''))
        return this.defined(target);
    }
    for (const entry of wholeModules) {
      const module = targetOf(entry);
      const isRenamed = entry.children().some((rename) => targetOf(rename)?.name === name);
      const found = module && !isRenamed ? this.inModule(module, name, false) : undefined;
      this.mayBePrivate ||= found !== undefined;
      if (found) return found;
    }
    return undefined;
  }

  inScope(scope: Die, name: string): Die | undefined {
    if (scope.tag === DW_TAG.module) return this.inModule(scope, name);
    const isStatic = (die: Die) => die.tag === DW_TAG.subprogram || kindOfTag(die.tag) === 'type';
    const own = [...staticEntriesOf(scope), ...entriesOf(scope).filter(isStatic)].find((die) => this.fits(die, name));
    return own ?? this.used(scope, name);
  }
}

function valueOfEntry(die: Die, context: Context): Value {
  return die.attribute(DW_AT.location) ? variableValue(die, context) : valueOf(die, context);
}

const ambiguity = (chosen: Die) => `ambiguous name: the one in ${moduleAround(chosen)?.name}`;

function hasRival(found: Die, name: string, context: Context): boolean {
  const search = new Search(VALUES, context, found);
  return scopesOf(context).some((scope) => {
    const other = search.inScope(scope, name);
    return other !== undefined && moduleAround(other)?.name !== moduleAround(found)?.name;
  });
}

function inScopes(name: string, context: Context): Value | undefined {
  const own = local(name, context);
  const outer = outerVariable(name, context);
  // Flang repeats a host's variable in the procedure that uses it, with a place for only a few instructions.
  const isRepeated = outer && own?.missing === Unknown.optimizedOut && isRepeatOf(outer.die, context);
  if (own && !isRepeated) return own;
  const search = new Search(VALUES, context);
  for (const scope of scopesOf(context)) {
    if (outer && entriesOf(scope).includes(outer.die)) return outerValue(outer, context);
    const found = search.inScope(scope, name);
    if (!found) continue;
    const isAmbiguous = search.mayBePrivate && (outer !== undefined || hasRival(found, name, context));
    return valueOfEntry(found, context).doubted(isAmbiguous ? ambiguity(found) : undefined);
  }
  return outer && outerValue(outer, context);
}

function isRepeatOf(hosts: Die, { frame }: Context): boolean {
  const own = frame?.scope.blocks.flatMap(entriesOf).find(({ name }) => name === hosts.name);
  return isFlang(hosts.unit) && own?.declaredAt?.line === hosts.declaredAt?.line;
}

/** `module::name` */
function inNamedModule(qualified: string, kinds: readonly NameKind[], context: Context): Die | undefined {
  const [, moduleName, name] = /^(\w+)::([\w$]+)$/.exec(qualified) ?? [];
  const search = new Search(kinds, context);
  const module = name ? search.definitionOfModule(moduleName, context.frame?.scope.die) : undefined;
  return module && search.inModule(module, name);
}

/** A module's variable that no `use` leads to. Flang 19 writes no `use`, but lists what a unit refers to. */
function inAnyModule(name: string, context: Context): Value | undefined {
  const code = context.frame?.scope.die;
  const modules =
    code && isFlang(code.unit) ? code.unit.topLevelEntries().filter(({ tag }) => tag === DW_TAG.module) : [];
  const candidates = modules.flatMap((module) => membersOf(module).filter((die) => die.name === name));
  const isListed = candidates.length > 0;
  for (const die of isListed ? [] : context.debuggee.modules.names.find('variable', name, code)) {
    if (moduleAround(die) && candidates.push(die) === MAX_NAMESAKES) break;
  }
  const owners = new Set(candidates.map((die) => moduleAround(die)?.name));
  const [owner] = owners;
  if (candidates.length === 0) return undefined;
  const value = valueOfEntry(candidates[0], context);
  if (owners.size > 1) return value.doubted(ambiguity(candidates[0]));
  return isListed ? value : value.doubted(`from module ${owner}`);
}

/** A variable that the compiler left out must not pass for the C library's `gamma`, `y1` or `time`. */
export function cLibraryOf({ address, debuggee, type }: Value): string | undefined {
  const module = address === undefined ? undefined : debuggee.modules.at(address);
  if (!module || (type.kind !== 'function' && !type.guessed)) return undefined;
  return /^(lib[cm][.-]|linux-vdso|\[vdso\])/.test(module.name) ? module.name : undefined;
}

export function findFortranValue(
  written: string,
  context: Context,
  asInC: (name: string) => Value | undefined,
): Value | undefined {
  const name = written.toLowerCase();
  if (name.includes('::')) {
    const inModule = inNamedModule(name, VALUES, context);
    return inModule ? valueOfEntry(inModule, context) : (localOfCaller(name, context) ?? asInC(written) ?? asInC(name));
  }
  return inScopes(name, context) ?? inAnyModule(name, context) ?? asInC(name) ?? asInC(written) ?? asInC(`${name}_`);
}

export function findFortranType(written: string, context: Context): Type | undefined {
  const name = written.toLowerCase();
  const search = new Search(['type'], context);
  let die = inNamedModule(name, ['type'], context);
  for (const scope of scopesOf(context)) die ??= search.inScope(scope, name);
  return die && typeOf(die, context);
}

/** What the scopes around the frame declare or import by name. Whole modules are left to the name index. */
export function visibleNames(context: Context): string[] {
  return scopesOf(context).flatMap((scope) => {
    const imports = entriesOf(scope).filter(({ tag }) => tag === DW_TAG.imported_declaration);
    const own = scope.tag === DW_TAG.module ? membersOf(scope) : staticEntriesOf(scope);
    const names = [...own, ...imports].flatMap((die) => die.name ?? die.reference(DW_AT.import)?.name ?? []);
    return names.filter((name) => /^[a-z]/.test(name));
  });
}
