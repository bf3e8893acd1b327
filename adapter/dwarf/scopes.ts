// From an address to the function, inlined calls and blocks that hold it (DWARF 5, 3.3 to 3.5).
import { type AddressRange, contains } from '../base/search';
import { DW_AT, DW_TAG } from './constants';
import type { Die } from './die';
import { linkRangesOf } from './range-lists';
import type { Unit } from './unit';
import { Walker } from './walker';

const MAX_SCOPE_DEPTH = 1024;

/** A link-time range of the function whose entry is at `offset`. */
interface FunctionRange extends AddressRange {
  readonly offset: number;
}

interface Functions {
  readonly outer: FunctionRange[];
  /** The offsets of the functions that are defined, were never inlined, and yet have no code. */
  readonly codeless: number[];
  all?: FunctionRange[];
}

const functionsByUnit = new WeakMap<Unit, Functions>();

export function isBlock(tag: number): boolean {
  return (
    tag === DW_TAG.lexical_block ||
    tag === DW_TAG.inlined_subroutine ||
    tag === DW_TAG.try_block ||
    tag === DW_TAG.catch_block
  );
}

/** Visits the entries with this tag. Unless `everywhere` is set, only namespaces are entered. */
function visitEntries(unit: Unit, tag: number, everywhere: boolean, visit: (entry: Walker) => void): void {
  // What comes before any damage is still good.
  unit.dwarf.unlessDamaged(() => {
    const walker = new Walker(unit);
    while (walker.next(everywhere || walker.depth === 0 || walker.abbreviation.tag === DW_TAG.namespace)) {
      if (walker.abbreviation.tag === tag) visit(walker);
    }
  });
}

/** The places in a unit where one of these functions was inlined. */
export function inlinedCallsOf(unit: Unit, functions: readonly Die[]): Die[] {
  const offsets = new Set(functions.map(({ offset }) => offset));
  const calls: Die[] = [];
  visitEntries(unit, DW_TAG.inlined_subroutine, true, (entry) => {
    const origin = entry.abbreviation.hasCode ? entry.origin() : undefined;
    const isWanted = origin && offsets.has(origin.offset) && functions.includes(origin.unit.entryAt(origin.offset));
    if (isWanted) calls.push(unit.entryAt(entry.offset));
  });
  return calls;
}

function functionRanges(unit: Unit, everywhere: boolean, codeless?: number[]): FunctionRange[] {
  const ranges: FunctionRange[] = [];
  visitEntries(unit, DW_TAG.subprogram, everywhere, (entry) => {
    const { hasCode, names } = entry.abbreviation;
    if (!hasCode) {
      if (!names.includes(DW_AT.declaration) && !names.includes(DW_AT.inline)) codeless?.push(entry.offset);
      return;
    }
    for (const { start, end } of unit.dwarf.unlessDamaged(() => linkRangesOf(entry)) ?? [])
      ranges.push({ start, end, offset: entry.offset });
  });
  return ranges;
}

function functionsOf(unit: Unit): Functions {
  const codeless: number[] = [];
  const functions = functionsByUnit.get(unit) ?? { outer: functionRanges(unit, false, codeless), codeless };
  functionsByUnit.set(unit, functions);
  return functions;
}

/** The functions that the compiler dropped, or folded into others. */
export function codelessFunctions(unit: Unit): Die[] {
  return functionsOf(unit).codeless.map((offset) => unit.entryAt(offset));
}

/** The link-time ranges of the functions that are in no type or other function. */
export function outerFunctionRanges(unit: Unit): readonly AddressRange[] {
  return functionsOf(unit).outer;
}

function functionAt(unit: Unit, address: bigint): Die | undefined {
  const functions = functionsOf(unit);
  const linkAddress = address - unit.bias;
  const holds = (range: FunctionRange) => contains(range, linkAddress) && unit.dwarf.owner.isLinked(range);
  const outer = functions.outer.find(holds);
  if (outer) return unit.entryAt(outer.offset);
  // Few functions are inside a type or another function, and finding those means reading every entry.
  functions.all ??= functionRanges(unit, true);
  const range = functions.all.find(holds);
  return range && unit.entryAt(range.offset);
}

/** The blocks and inlined calls at `address`, from the innermost outwards, and last the function. */
export function scopesAt(unit: Unit, address: bigint): Die[] {
  const subprogram = functionAt(unit, address);
  return subprogram ? scopesWithin(subprogram, address) : [];
}

/** The same, in a function that is known. */
export function scopesWithin(subprogram: Die, address: bigint): Die[] {
  const { unit } = subprogram;
  const scopes: Die[] = [];
  let scope: Die | undefined = subprogram;
  while (scope && scopes.length < MAX_SCOPE_DEPTH) {
    const outer: Die = scope;
    scopes.push(outer);
    scope = unit.dwarf.unlessDamaged(() => innerScope(outer, address, 0));
  }
  return scopes.reverse();
}

function innerScope(scope: Die, address: bigint, depth: number): Die | undefined {
  for (const child of scope.children()) {
    if (!isBlock(child.tag)) continue;
    if (child.contains(address)) return child;
    // A block that states no addresses may hold blocks that do.
    const isOpen = child.tag === DW_TAG.lexical_block && child.ranges().length === 0 && depth < MAX_SCOPE_DEPTH;
    const inner = isOpen ? innerScope(child, address, depth + 1) : undefined;
    if (inner) return inner;
  }
  return undefined;
}
