// The entries of folded functions, which have often lost their addresses: by name, and by likeness to the one that was kept.
import { remembered } from '../base/lazy';
import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { codelessFunctions, isBlock, outerFunctionRanges } from '../dwarf/scopes';
import type { Unit } from '../dwarf/unit';
import { Walker } from '../dwarf/walker';
import { componentsOf } from './instance-names';
import type { Module } from './module';
import type { ModuleSymbol } from './module-symbols';

/** What a jump takes, with a landing pad before it. */
const LONGEST_THUNK = 16;

const definitionsByUnit = new WeakMap<Unit, Map<string, Die[]>>();

/** Without what tells a function's clones and parts apart, or the variants of a constructor or destructor. */
export function sourceNameOf(linkageName: string): string {
  const [name] = linkageName.split('.');
  return name.startsWith('_Z') ? name.replace(/([CD])[1-5](?=[EIB])/g, '$1') : name || linkageName;
}

/** What an entry with no linkage name, such as that of a static function, would be called. */
function plainNameOf({ linkageName }: ModuleSymbol): string {
  const name = sourceNameOf(linkageName);
  return name.startsWith('_Z') ? (componentsOf(linkageName.split('.')[0]).at(-1) ?? name) : name;
}

export function isNamed(die: Die, symbol: ModuleSymbol): boolean {
  const { linkageName, name } = die;
  if (linkageName === undefined) return name === plainNameOf(symbol);
  return [sourceNameOf(linkageName), name].includes(sourceNameOf(symbol.linkageName));
}

function readDefinitions(unit: Unit): Map<string, Die[]> {
  const definitions = new Map<string, Die[]>();
  const walker = new Walker(unit);
  while (walker.next(walker.depth === 0 || walker.abbreviation.tag === DW_TAG.namespace)) {
    const die = walker.abbreviation.tag === DW_TAG.subprogram ? unit.entryAt(walker.offset) : undefined;
    if (!die || die.isDeclaration) continue;
    remembered(definitions, sourceNameOf(die.linkageName ?? die.name ?? ''), () => []).push(die);
  }
  return definitions;
}

/** The entries of a unit that define the function of a symbol, with or without code. */
export function definitionsIn(unit: Unit, symbol: ModuleSymbol): Die[] {
  const definitions = definitionsByUnit.get(unit) ?? readDefinitions(unit);
  definitionsByUnit.set(unit, definitions);
  return definitions.get(sourceNameOf(symbol.linkageName)) ?? definitions.get(plainNameOf(symbol)) ?? [];
}

/** The children of both that pass `test`, in pairs, if the two have the same kinds in the same order. */
function pairedChildren(kept: Die, folded: Die, test: (tag: number) => boolean): (readonly [Die, Die])[] {
  const [ofKept, ofFolded] = [kept, folded].map((die) => die.children().filter(({ tag }) => test(tag)));
  const areAlike = ofKept.length === ofFolded.length && ofKept.every(({ tag }, at) => tag === ofFolded[at].tag);
  return areAlike ? ofKept.map((die, at) => [die, ofFolded[at]] as const) : [];
}

/**
 * The scopes of `folded` that stand where `keptScopes` do, innermost first, as far as the two have one shape. `twins`
 * leads from it and its parameters to the kept function's. Those have the same places, since the code is the same.
 */
export function counterpartsOf(keptScopes: readonly Die[], folded: Die): { scopes: Die[]; twins: Map<Die, Die> } {
  const [kept, ...inner] = keptScopes.toReversed();
  const scopes = [folded];
  const twins = new Map<Die, Die>();
  if (keptScopes.length === 0) return { scopes, twins };
  twins.set(folded, kept);
  for (const [twin, parameter] of pairedChildren(kept, folded, (tag) => tag === DW_TAG.formal_parameter))
    twins.set(parameter, twin);
  let outer = kept;
  for (const scope of inner) {
    const pair = pairedChildren(outer, scopes[0], isBlock).find(([block]) => block === scope);
    if (!pair) break;
    scopes.unshift(pair[1]);
    outer = scope;
  }
  return { scopes, twins };
}

function hasSameVariables(kept: Die, other: Die): boolean {
  const variablesOf = (die: Die) =>
    die
      .children()
      .filter(
        (child) =>
          child.tag === DW_TAG.formal_parameter || (child.tag === DW_TAG.variable && !child.flag(DW_AT.artificial)),
      );
  if (kept.type !== other.type) return false;
  const [ofKept, ofOther] = [variablesOf(kept), variablesOf(other)];
  return (
    ofKept.length === ofOther.length &&
    ofKept.every(({ tag, type }, at) => tag === ofOther[at].tag && type === ofOther[at].type)
  );
}

/** Whether the symbol's code is a copy of `kept`, or else is a copy of nothing in its unit and so a jump. */
function mayStandFor({ module, address, size }: ModuleSymbol, kept: Die): boolean {
  const { image, bias } = module;
  if (!image || size > LONGEST_THUNK || module.scopesAt(address).length > 0) return false;
  const code = image.read(address - bias, size);
  const originals = outerFunctionRanges(kept.unit).filter(
    ({ start, end }) => Number(end - start) === size && Buffer.compare(image.read(start, size), code) === 0,
  );
  return originals.length === 0 || originals.some(({ start }) => kept.contains(start + bias));
}

/**
 * The functions that GCC may have folded into `kept` by sending their callers there, call sites and all. Each leaves an
 * entry with no code and the same variables, and under its symbol at most a jump or a short copy.
 */
export function redirectedTo(kept: Die, module: Module): Die[] {
  if (!kept.unit.producer?.startsWith('GNU ')) return [];
  return codelessFunctions(kept.unit).filter((die) => {
    if (die.declaration === kept.declaration || die.name === undefined || !hasSameVariables(kept, die)) return false;
    const symbols = module.symbols.named(die.linkageName ?? die.name);
    return symbols.length > 0 ? symbols.some((symbol) => mayStandFor(symbol, kept)) : !die.flag(DW_AT.external);
  });
}
