// From what a user names, a line or a function, to the addresses to stop at.
import { architectureOf } from '../arch/cpus';
import { contains } from '../base/search';
import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { Die, SourcePosition } from '../dwarf/die';
import type { LineRow } from '../dwarf/line-table';
import { inlinedCallsOf } from '../dwarf/scopes';
import { SectionFlag } from '../elf/headers';
import { demangle } from './demangle';
import { type Module, moduleOf } from './module';
import type { ModuleSymbol } from './module-symbols';
import type { Modules } from './modules';
import { splitQualified } from './name-query';
import { eachUnit, linesWithCode, rowsIn, unitsUsing } from './source-lines';

export interface BreakpointSite {
  readonly module: Module;
  readonly address: bigint;
  readonly position?: SourcePosition;
  /** The function or inlined call that was meant: one of `functionsAt(address)`, not always the innermost. */
  readonly function?: Die;
}

/**
 * One site in each function, template instance and inlined call that has code for the line, or else for the next
 * line that has any. `paths` are those of one source file at build time.
 */
export function lineSites(modules: readonly Module[], paths: readonly string[], line: number): BreakpointSite[] {
  const sitesAt = (wanted?: number) => {
    const isWanted = (candidate: number) => candidate === wanted;
    return wanted ? modules.flatMap((module) => sitesOf(module, rowsIn(module, paths, isWanted))) : [];
  };
  const exact = sitesAt(line);
  return exact.length > 0 ? exact : sitesAt(linesWithCode(modules, paths).find((candidate) => candidate > line));
}

function sitesOf(module: Module, rows: readonly LineRow[]): BreakpointSite[] {
  const sites = new Map<Die | bigint | undefined, BreakpointSite>();
  // GCC marks no statement at all in some optimised functions. Otherwise only statements are good places to stop.
  const statements = rows.filter(({ isStatement }) => isStatement);
  for (const row of statements.length > 0 ? statements : rows) {
    const die = functionOfRow(module, row);
    const key = die ?? module.symbolAt(row.start)?.address;
    if (sites.has(key)) continue;
    const address = die?.tag === DW_TAG.subprogram ? afterPrologue(module, row.start) : row.start;
    const position = address === row.start ? row : module.functionsAt(address).at(-1)?.position;
    sites.set(key, { module, address, position, function: die });
  }
  return distinct([...sites.values()]);
}

/** In optimised code, a caller's line can start on an instruction that belongs to an inlined call. */
function functionOfRow(module: Module, { start, path, line }: LineRow): Die | undefined {
  const dies = module.functionsAt(start).flatMap(({ die }) => die ?? []);
  const distance = (die: Die) => {
    const declared = module.unlessDamaged(() => die.declaredAt);
    return declared?.path === path && declared.line <= line ? line - declared.line : Infinity;
  };
  return dies.reduce<Die | undefined>((best, die) => (!best || distance(die) < distance(best) ? die : best), undefined);
}

/**
 * The first address in the function at `entry` where its arguments can be read. Without line information that is
 * the entry itself, where they are still where the ABI puts them. An address that is no entry stays as it is.
 */
export function afterPrologue(module: Module, entry: bigint): bigint {
  const die = module.scopesAt(entry).at(-1);
  return (die && module.unlessDamaged(() => startOfBody(die, entry))) ?? entry;
}

function startOfBody(subprogram: Die, entry: bigint): bigint | undefined {
  const range = subprogram.ranges().find((candidate) => contains(candidate, entry));
  if (!range || subprogram.entryAddress !== entry || subprogram.unit.language === 'assembly') return undefined;
  const rows = [...(subprogram.unit.lines()?.rowsIn({ start: entry, end: range.end }) ?? [])];
  const marked = rows.find(({ endsPrologue }) => endsPrologue);
  if (marked) return marked.start;
  // An optimised function may return before its prologue, and describes its variables from the first instruction.
  if (isOptimised(subprogram)) return undefined;
  // GCC marks nothing: the function's body starts at its second row.
  const second = rows.filter(({ isStatement }) => isStatement).at(1)?.start;
  return second === undefined || mayNotBeReached(moduleOf(subprogram), entry, second) ? undefined : second;
}

/** When it optimises, TI's compiler may give a function's first row to whole statements, with their calls and loops. */
function mayNotBeReached({ file, bias }: Module, entry: bigint, address: bigint): boolean {
  const rules = file && architectureOf(file).frames;
  if (!file || !rules?.transfersControl) return false;
  const start = entry - bias;
  const section = file
    .sections()
    .find(
      (one) =>
        one.flags & SectionFlag.execute && contains({ start: one.address, end: one.address + BigInt(one.size) }, start),
    );
  if (!section) return false;
  const offset = Number(start - section.address);
  return rules.transfersControl(file.storedBytes(section).subarray(offset, offset + Number(address - entry)));
}

function isOptimised(subprogram: Die): boolean {
  const hasList = (die: Die) => die.tag === DW_TAG.formal_parameter && die.own(DW_AT.location)?.class === 'offset';
  return subprogram.children().some(hasList);
}

/** Where a function's body starts: in every overload, template instance and inlined call, or by symbol. */
export function functionSites(modules: Modules, name: string): BreakpointSite[] {
  const definitions = modules.names.functionsCalled(name);
  const entries = definitions.flatMap((die) => moduleOf(die).unlessDamaged(() => entrySite(die)) ?? []);
  const symbols = modules.all.flatMap((module) => symbolsCalled(module, name));
  const bySymbol = symbols.map(({ module, address }) => siteAt(module, address, module.scopesAt(address).at(-1)));
  const inlined = modules.all.flatMap((module) => inlinedSites(module, definitions));
  return distinct([...entries, ...bySymbol, ...inlined]);
}

function entrySite(die: Die): BreakpointSite | undefined {
  const { entryAddress } = die;
  return entryAddress === undefined ? undefined : siteAt(moduleOf(die), entryAddress, die);
}

function siteAt(module: Module, entry: bigint, die: Die | undefined): BreakpointSite {
  const address = die?.tag === DW_TAG.inlined_subroutine ? entry : afterPrologue(module, entry);
  const functions = module.functionsAt(address);
  const scope = functions.find((candidate) => candidate.die === die) ?? functions[functions.length - 1];
  return { module, address, position: scope.position, function: scope.die };
}

function inlinedSites(module: Module, definitions: readonly Die[]): BreakpointSite[] {
  const own = definitions.filter((die) => moduleOf(die) === module);
  const abstract = own.filter((die) => module.unlessDamaged(() => die.ranges().length === 0));
  // After dwz or link-time optimisation, calls are in other units than the function, but those list its file.
  const paths = abstract.flatMap((die) => module.unlessDamaged(() => die.declaredAt?.path) ?? []);
  const users = unitsUsing(module, paths).flatMap((unit) => module.unlessDamaged(() => unit.full()) ?? []);
  const units = [...new Set([...users, ...abstract.map(({ unit }) => unit)])];
  return eachUnit(module, 'Searching for inlined calls in', units, (unit) => inlinedCallsOf(unit, abstract))
    .filter((call) => module.unlessDamaged(() => module.unitAt(call.entryAddress ?? 0n) === call.unit))
    .flatMap((call) => entrySite(call) ?? []);
}

/** By the name in the file; and in a module with no debug information, by a C++ or Rust name too. */
function symbolsCalled(module: Module, name: string): ModuleSymbol[] {
  const identifier = /\w+/.exec(splitQualified(name).at(-1) ?? '')?.[0];
  const isMeant = (linkageName: string) => {
    if (!linkageName.includes(`${identifier?.length}${identifier}`) || linkageName.includes('.cold')) return false;
    const bare = withoutArguments(demangle(linkageName));
    return bare === name || bare.endsWith(`::${name}`);
  };
  const mangled = module.hasDebugInfo || !identifier ? [] : module.symbols.matching(isMeant);
  return [...module.symbols.named(name), ...mangled].filter(
    (symbol) => symbol.kind === 'function' || (symbol.kind === 'label' && module.symbols.isCode(symbol.address)),
  );
}

/** `a::b` of `a<int>::b(char) const`. */
function withoutArguments(name: string): string {
  const shorter = name.replace(/<[^<>]*>|\[abi:\w+\]/g, '');
  return shorter === name ? name.replace(/\((?!anonymous).*/s, '') : withoutArguments(shorter);
}

function distinct(sites: readonly BreakpointSite[]): BreakpointSite[] {
  return [...new Map(sites.toReversed().map((site) => [site.address, site])).values()].reverse();
}
