// From an address to the variable that is there.
import type { Memory } from '../binary/memory';
import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { evaluateValue } from '../dwarf/expression/evaluate';
import type { Unit } from '../dwarf/unit';
import { Walker } from '../dwarf/walker';
import { demangle } from './demangle';
import type { ModuleSymbol } from './module-symbols';
import { hasFixedAddress } from './name-search';
import type { Names } from './names';

/** Nothing for a variable that has no one fixed address. */
export function staticAddressOf(variable: Die, memory: Memory): bigint | undefined {
  if (variable.tag !== DW_TAG.variable || !hasFixedAddress(variable)) return undefined;
  const location = variable.expression(DW_AT.location);
  if (!location) return undefined;
  const { label, bias, addressSize } = location.unit;
  const indexedAddress = (index: number) => location.unit.indexedAddress(index);
  const address = evaluateValue(location.bytes, { memory, label, bias, addressSize, indexedAddress });
  return typeof address === 'bigint' ? address : undefined;
}

function* variablesOf(unit: Unit): Generator<Die> {
  const walker = new Walker(unit);
  while (walker.next(true)) if (walker.abbreviation.tag === DW_TAG.variable) yield unit.entryAt(walker.offset);
}

/** The entry for a symbol. No index has a function's own variables, so those are found only in the `likely` units. */
export function variableOfSymbol(
  symbol: ModuleSymbol,
  names: Names,
  memory: Memory,
  likely: readonly Unit[],
): Die | undefined {
  const { module, linkageName, address } = symbol;
  const named = names.findInModule('variable', demangle(linkageName.replace(/[.@].*/s, '')), module);
  return module.unlessDamaged(() => {
    for (const variables of [named, ...likely.map(variablesOf)]) {
      for (const variable of variables) if (staticAddressOf(variable, memory) === address) return variable;
    }
    return undefined;
  });
}
