// Which of several structures of one name an object is.
import { DW_AT, DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { isAggregate } from '../../dwarf/qualified-names';
import { type Module, moduleOf } from '../../symbols/module';
import { distinctMeanings, isFileLocal, isInInterface, placeOf, sample } from '../../symbols/namesakes';
import { staticAddressOf, variableOfSymbol } from '../../symbols/static-variables';
import { classOfMethods, isPrivateToFile, twinsOf, type Vtable, vtableOfObject } from '../../symbols/vtables';
import type { Debuggee } from '../context';
import { deeper, type Depth } from '../limits';
import type { Reach } from './class-info';
import { instancesNamed } from './template-names';
import type { StructType, Type } from './type';

export interface DefinitionReader {
  readonly context: { readonly debuggee: Debuggee };
  read(die: Die | undefined): Type;
  nameOf(die: Die): string | undefined;
}

function* structuresNamed(name: string, search: (name: string) => Iterable<Die>, reader: DefinitionReader) {
  for (const die of instancesNamed(name, search, (found) => reader.nameOf(found))) if (isAggregate(die.tag)) yield die;
}

/** The compared definitions in one module. One in an unnamed namespace is not the one that a plain name declares. */
function definedIn(module: Module, name: string, reader: DefinitionReader): Die[] {
  const { names } = reader.context.debuggee.modules;
  const isPrivate = name.replace(/<.*/s, '').includes('(anonymous namespace)');
  const all = structuresNamed(name, (text) => names.findInModule('type', text, module), reader);
  // In a namespace or a template, the name is as good as the one-definition rule.
  if (/::|</.test(name) && !name.includes('(anonymous namespace)')) {
    for (const die of all) if (!isFileLocal(die)) return [die];
    return [];
  }
  return sample(all).filter((die) => isFileLocal(die) === isPrivate);
}

function marked(die: Die, reader: DefinitionReader): Type {
  return { ...reader.read(die), doubt: `ambiguous type: as in ${placeOf(die)}` };
}

/** Each meaning, marked if there are several. */
function alternatives(dies: readonly Die[], reader: DefinitionReader): StructType[] {
  const distinct = distinctMeanings(dies);
  const types = distinct.map((die) => (distinct.length > 1 ? marked(die, reader) : reader.read(die)));
  return types.filter((type) => type.kind === 'struct');
}

/** The class that a vtable belongs to. `near` is the class that the object was declared as. */
export function classWithVtable(vtable: Vtable, near: Die, reach: Reach, reader: DefinitionReader): Type | undefined {
  const { modules, memory } = reader.context.debuggee;
  const { className, symbol } = vtable;
  const isPrivate = isPrivateToFile(vtable);
  const inOwnUnit = () => {
    const search = (text: string) => modules.names.findInUnit('type', text, near.unit);
    for (const die of structuresNamed(className, search, reader)) if (!isFileLocal(die)) return die;
    return undefined;
  };
  const isOnlyOne = moduleOf(near) === symbol.module && !isPrivate;
  const die = (isOnlyOne ? inOwnUnit() : undefined) ?? classOfMethods(vtable, memory);
  if (die && !die.isDeclaration) return reader.read(die);
  if (reach === 'nearby') return undefined;

  const own = definedIn(symbol.module, className, reader);
  const types = alternatives(own, reader);
  // The right one may be in a file that has no debug information.
  if (types.length === 1 && own.length <= twinsOf(vtable).length) return marked(own[0], reader);
  if (types.length > 0 || isPrivate) return types.at(0);
  for (const module of modules.all) {
    const other = module === symbol.module ? undefined : definedIn(module, className, reader).at(0);
    if (!other) continue;
    // Only a table that the dynamic linker can share is known to be of the class that another module describes.
    const isShared = [symbol.module, module].every(
      ({ symbols }) =>
        !symbols.named(symbol.linkageName).length || symbols.dynamicTable()?.named(symbol.linkageName).length,
    );
    return isShared ? reader.read(other) : marked(other, reader);
  }
  return undefined;
}

/** The type whose implementation of a trait has its vtable at `address`. Types with the same code may share one. */
export function rustTypeWithVtable(
  address: bigint,
  near: Die,
  reach: Reach,
  reader: DefinitionReader,
): Type | undefined {
  const { modules, memory } = reader.context.debuggee;
  const module = reach === 'everywhere' ? modules.at(address) : undefined;
  const isThere = (die: Die) =>
    die.tag === DW_TAG.variable && die.name?.endsWith('{vtable}') && staticAddressOf(die, memory) === address;
  const nearby = near.unit.topLevelEntries().filter(isThere);
  const vtables = nearby.length === 0 && module ? modules.names.variablesIn(module).filter(isThere) : nearby;
  const dies = vtables.flatMap((vtable) => vtable.type?.reference(DW_AT.containing_type) ?? []);
  const [name, ...others] = new Set(dies.map((die) => reader.nameOf(die)));
  if (dies.length === 0) return undefined;
  const type = reader.read(dies[0]);
  return others.length === 0 ? type : { ...type, doubt: `ambiguous type: ${name} or ${others[0]}` };
}

/** The structure of this name that starts `offset` bytes into an object. */
function partAt(type: Type, offset: number, name: string, depth?: Depth): StructType | undefined {
  if (type.kind === 'array' && type.element.size > 0)
    return partAt(type.element, offset % type.element.size, name, deeper(depth));
  if (type.kind !== 'struct' || !type.layout) return undefined;
  if (offset === 0 && type.info?.name() === name) return type;
  for (const member of type.layout().members) {
    if (typeof member.offset !== 'number' || offset < member.offset) continue;
    const within = offset - member.offset;
    const part = within < member.type.size ? partAt(member.type, within, name, deeper(depth)) : undefined;
    if (part) return part;
  }
  return undefined;
}

/** The definitions that a structure's name may stand for where it is only declared. Finding them indexes modules. */
export class Definitions {
  /** Likeliest first. */
  readonly possible: readonly StructType[];
  private readonly all: readonly Die[];
  private readonly isContested: boolean;
  private readonly bySymbol = new Map<bigint, Die | undefined>();

  constructor(
    private readonly name: string,
    private readonly declaration: Die,
    private readonly reader: DefinitionReader,
  ) {
    const isAlike = ({ tag }: Die) => (tag === DW_TAG.union_type) === (declaration.tag === DW_TAG.union_type);
    const inModule = (module: Module) => definedIn(module, name, reader).filter(isAlike);
    const home = moduleOf(declaration);
    const own = inModule(home);
    const isSettled = own.length > 0 && /::|</.test(name);
    const others = isSettled ? [] : reader.context.debuggee.modules.all.filter((module) => module !== home);
    const foreign = others.flatMap(inModule);
    this.all = [...own, ...foreign];
    this.isContested = distinctMeanings(this.all).length > 1;
    // What another module keeps to itself, as the C library does its `struct node`, is no rival.
    const reachable = this.isContested
      ? [...own, ...foreign.filter((die) => isProgram(die) || isInInterface(die))]
      : [];
    this.possible = alternatives(reachable.length > 0 ? reachable : this.all, reader);
  }

  /** That of the object at `address`. Where nothing decides, it is the likeliest, and says so. */
  at(address: bigint | undefined): StructType | undefined {
    if (!this.isContested || address === undefined) return this.possible.at(0);
    return this.byVariable(address) ?? this.byVtable(address) ?? this.possible.at(0);
  }

  private byVariable(address: bigint): StructType | undefined {
    const { modules, memory } = this.reader.context.debuggee;
    const symbol = modules.symbolAt(address);
    if (symbol?.kind !== 'object') return undefined;
    if (!this.bySymbol.has(symbol.address)) {
      const units = this.all.filter((die) => moduleOf(die) === symbol.module).map(({ unit }) => unit);
      this.bySymbol.set(symbol.address, variableOfSymbol(symbol, modules.names, memory, units));
    }
    const variable = this.bySymbol.get(symbol.address);
    const start = variable && staticAddressOf(variable, memory);
    if (!variable || start === undefined) return undefined;
    return partAt(this.reader.read(variable.type), Number(address - start), this.name);
  }

  private byVtable(address: bigint): StructType | undefined {
    const { modules, memory } = this.reader.context.debuggee;
    const vtable = vtableOfObject(address, modules, memory);
    const whole = vtable && classWithVtable(vtable, this.declaration, 'everywhere', this.reader);
    return whole && !whole.doubt ? partAt(whole, 0, this.name) : undefined;
  }
}

const isProgram = (die: Die) => moduleOf(die).isProgram;
