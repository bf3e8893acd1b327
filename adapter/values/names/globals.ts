// Variables, functions and enumerators outside the frame: from debug information, or else from ELF symbols.
import { Unknown } from '../../base/unknown';
import { DW_AT, DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { kindOfTag } from '../../dwarf/names/name-table';
import { moduleOf } from '../../symbols/module';
import { ModuleSymbol } from '../../symbols/module-symbols';
import { codePointerOf } from '../code-pointers';
import type { Context } from '../context';
import { symbolCalled } from '../expression/symbol-names';
import { declaredValue, typeOf, variableValue } from '../locations/variables';
import { symbolValue } from '../symbol-values';
import { constantOf } from '../types/base-types';
import { Value } from '../value';
import { declaredNearby, definitions, definitionsInFile, VALUE_KINDS } from './definitions';

const MAX_OVERLOADS = 256;

/** What a name outside the frame stands for. */
type Definition = Die | ModuleSymbol;

export function valueOf(definition: Definition, context: Context): Value {
  if (definition instanceof ModuleSymbol) return symbolValue(definition, context);
  const { debuggee } = context;
  if (definition.tag === DW_TAG.enumerator) {
    return Value.ofInteger(
      debuggee,
      typeOf(definition.parent, context),
      constantOf(definition.attribute(DW_AT.const_value)) ?? 0n,
    );
  }
  if (definition.tag !== DW_TAG.subprogram)
    return (definition.isDeclaration ? declaredValue : variableValue)(definition, context);
  const type = typeOf(definition, context);
  const pointer = codePointerOf(definition, debuggee);
  return pointer === undefined
    ? Value.unknown(debuggee, type, Unknown.optimizedOut)
    : Value.at(debuggee, type, pointer);
}

/** `-g1` describes no types, and takes what it does describe out of its namespace. The symbols say as much, and better. */
function isLeftToSymbol(die: Die): boolean {
  if (die.type) return false;
  if (die.tag === DW_TAG.variable) return die.linkageName !== undefined;
  if (die.tag !== DW_TAG.subprogram || die.linkageName !== undefined || die.flag(DW_AT.prototyped)) return false;
  const isUntyped = die.declaration.unit.topLevelEntries().every(({ type, tag }) => !type && kindOfTag(tag) !== 'type');
  return isUntyped && moduleOf(die).symbols.named(die.name ?? '').length > 0;
}

/** An entry with no storage or no code may be only the abstract form of one that has. */
function firstDefined(dies: Iterable<Die>, context: Context): Die | undefined {
  let first: Die | undefined;
  for (const die of dies) {
    if (isLeftToSymbol(die)) continue;
    // Another file's variable of the same name is not the one that was optimised out here.
    if (first && die.declaration !== first.declaration && !first.flag(DW_AT.external)) continue;
    if (valueOf(die, context).missing !== Unknown.optimizedOut) return die;
    first ??= die;
  }
  return first;
}

function findDefinition(name: string, context: Context): Definition | undefined {
  const inFile = definitionsInFile(VALUE_KINDS, name, context);
  if (inFile) return firstDefined(inFile, context);
  const die = declaredNearby(name, context) ?? firstDefined(definitions(VALUE_KINDS, name, context), context);
  if (die?.tag === DW_TAG.variable && !die.type) {
    const nearer = symbolCalled(name, context);
    return nearer?.name.includes('::') ? nearer : die;
  }
  if (die && die.tag !== DW_TAG.subprogram) return die;
  const symbol = symbolCalled(name, context);
  // The entry named `strlen` in a C library is the code that chooses a `strlen`, or an inline wrapper with no code.
  return !die || symbol?.kind === 'resolver' || (symbol && die.entryAddress === undefined) ? symbol : die;
}

/** Whether the program has a variable, function or enumerator of this name that is not at `address`. */
export function isDefinedElsewhereThan(address: bigint, name: string, context: Context): boolean {
  const symbol = symbolCalled(name, context);
  if (symbol) return symbol.address !== address;
  const definition = findDefinition(name, context);
  return definition !== undefined && !(definition instanceof ModuleSymbol) && !definition.isDeclaration;
}

const rivals = () => require('../expression/rivals') as typeof import('../expression/rivals');

interface Found {
  readonly definition: Definition;
  readonly doubt?: string;
  readonly generation: number;
}

function findGlobal(name: string, context: Context): Found | undefined {
  const definition = findDefinition(name, context);
  if (!definition) return undefined;
  const { generation } = context.debuggee.modules.names;
  const inFile = definitionsInFile(VALUE_KINDS, name, context)?.filter((die) => die.attribute(DW_AT.location));
  // Two folders or two libraries may each have a file of that name.
  if (inFile && new Set(inFile.map(({ declaration }) => declaration.unit)).size < 2) return { definition, generation };
  return { definition, generation, doubt: rivals().doubtAbout(definition, context) };
}

const foundByScope = new WeakMap<object, Map<string, Found>>();

/** Remembered for each place in the code, because a breakpoint's condition asks again at every hit. */
export function global(name: string, context: Context): Value | undefined {
  const { modules } = context.debuggee;
  const key = context.frame?.scope ?? modules;
  const byName = foundByScope.get(key) ?? new Map<string, Found>();
  const earlier = byName.get(name);
  const found = earlier?.generation === modules.names.generation ? earlier : findGlobal(name, context);
  if (!found) return undefined;
  foundByScope.set(key, byName.set(name, found));
  return valueOf(found.definition, context).doubted(found.doubt);
}

/** The overloads of a C++ function. Nothing in other languages, where a name means one function. */
export function findFunctions(name: string, context: Context): Value[] {
  const dies = new Set<Die>();
  for (const die of definitions(['function'], name, context)) {
    if (die.linkageName === undefined && die.flag(DW_AT.external)) return [];
    if (die.unit.language !== 'c++' || dies.add(die).size === MAX_OVERLOADS) break;
  }
  return [...dies].map((die) => valueOf(die, context));
}
