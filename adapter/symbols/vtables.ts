// Which class a virtual table belongs to (Itanium C++ ABI, 2.5). Its name does not say: two files may each have an `Impl`.
import { type Memory, readUnsigned } from '../binary/memory';
import type { Die } from '../dwarf/die';
import { isAggregate } from '../dwarf/qualified-names';
import { demangle } from './demangle';
import type { Module } from './module';
import type { ModuleSymbol } from './module-symbols';
import type { Modules } from './modules';
import { splitQualified } from './name-query';

const MAX_SLOTS = 256;

export interface Vtable {
  /** As an object holds it. */
  readonly address: bigint;
  readonly symbol: ModuleSymbol;
  readonly className: string;
}

/** Link-time optimisation numbers the private symbols that share a name: `.lto_priv.1`, `.llvm.123`, `.2`. */
const withoutSuffix = (linkageName: string) => linkageName.replace(/[.@].*/s, '');

/** The table that the object at `address` starts with a pointer to. */
export function vtableOfObject(address: bigint, modules: Modules, memory: Memory): Vtable | undefined {
  const pointer = readUnsigned(memory, address);
  if (typeof pointer !== 'bigint') return undefined;
  // A class with no virtual function points at the very end of its table.
  const symbol = modules.symbolAt(pointer - 1n);
  if (!symbol?.linkageName.startsWith('_ZTV')) return undefined;
  return {
    address: pointer,
    symbol,
    className: demangle(withoutSuffix(symbol.linkageName)).replace('vtable for ', ''),
  };
}

/** Whether the class is in an unnamed namespace or a function, or is a template of such a class. */
export function isPrivateToFile({ symbol, className }: Vtable): boolean {
  return symbol.linkageName.startsWith('_ZTVZ') || /\(anonymous namespace\)|\)( const)?::|\$_\d/.test(className);
}

function slotsOf({ address, size }: ModuleSymbol, memory: Memory): bigint[] {
  const count = Math.min(Math.floor(size / memory.wordSize), MAX_SLOTS);
  const words = Array.from({ length: count }, (_, i) => readUnsigned(memory, address + BigInt(i * memory.wordSize)));
  return words.filter((word) => typeof word === 'bigint');
}

const tablesByModule = new WeakMap<Module, ModuleSymbol[]>();

/** The module's other tables of the same name. */
export function twinsOf(vtable: Vtable): ModuleSymbol[] {
  if (!isPrivateToFile(vtable)) return [];
  const { module, linkageName, address } = vtable.symbol;
  const tables = tablesByModule.get(module) ?? module.symbols.matching((name) => name.startsWith('_ZTV'));
  tablesByModule.set(module, tables);
  const name = withoutSuffix(linkageName);
  return tables.filter((other) => other.address !== address && withoutSuffix(other.linkageName) === name);
}

const bareName = (name: string) => name.replace(/(<|\[abi:).*/s, '');

/** The class whose own methods the table points to. This needs no index of names. */
export function classOfMethods(vtable: Vtable, memory: Memory): Die | undefined {
  const { symbol, className } = vtable;
  const { module } = symbol;
  // A linker may have folded the methods of two classes into one.
  const shared = new Set(twinsOf(vtable).flatMap((twin) => slotsOf(twin, memory)));
  const wanted = bareName(splitQualified(className).at(-1) ?? '');
  for (const slot of slotsOf(symbol, memory)) {
    const method = shared.has(slot) ? undefined : module.symbolAt(slot);
    if (method?.pointer !== slot || !method.name.startsWith(`${className}::`)) continue;
    const owner = module.unlessDamaged(() => module.scopesAt(method.address).at(-1)?.declaration.parent?.declaration);
    if (owner && isAggregate(owner.tag) && bareName(owner.name ?? '') === wanted) return owner;
  }
  return undefined;
}
