// What a name means in a frame: locals, members of `this`, enclosing scopes, the whole program, then ELF symbols.
import { Unknown } from '../../base/unknown';
import { DW_AT, DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { kindOfTag } from '../../dwarf/names/name-table';
import { isAggregate, qualifiedName, qualifiersOf } from '../../dwarf/qualified-names';
import { moduleOf } from '../../symbols/module';
import { ModuleSymbol } from '../../symbols/module-symbols';
import { splitQualified } from '../../symbols/name-query';
import type { NameKind } from '../../symbols/names';
import { CLOSURE } from '../closures';
import { codePointerOf } from '../code-pointers';
import { type Context, languageOf } from '../context';
import { localValue } from '../local-values';
import { entriesOf, localsOf, MAX_SEARCHED_FRAMES } from '../locals';
import { declaredValue, nameOf, typeOf, variableValue } from '../locations/variables';
import { findMember } from '../members';
import { outerScopes, outerValue, type OuterVariable, outerVariables } from '../outer-variables';
import { symbolValue } from '../symbol-values';
import { constantOf } from '../types/base-types';
import { builtinTypes } from '../types/builtin';
import type { Reach } from '../types/class-info';
import { ifComplete } from '../types/completion';
import { instancesNamed } from '../types/template-names';
import type { Type } from '../types/type';
import { Value } from '../value';
import { declaredMember, memberNames } from './member-lookup';
import { symbolCalled } from './symbol-names';

const VALUE_KINDS: readonly NameKind[] = ['variable', 'enumerator', 'function'];
const MAX_OVERLOADS = 256;

const TAGS: Partial<Record<string, readonly number[]>> = {
  struct: [DW_TAG.structure_type, DW_TAG.class_type],
  class: [DW_TAG.structure_type, DW_TAG.class_type],
  union: [DW_TAG.union_type],
  enum: [DW_TAG.enumeration_type],
};

function local(name: string, context: Context): Value | undefined {
  const found = context.frame && localsOf(context.frame).find((candidate) => candidate.name === name);
  return found && localValue(found, context);
}

function outerVariable(name: string, { frame }: Context): OuterVariable | undefined {
  return frame && outerVariables(frame).find(({ die }) => die.name === name);
}

/** The object of the method that the frame runs. Its members keep their types when `this` itself is not known. */
export function thisObject(context: Context): Value | undefined {
  const pointer = languageOf(context) === 'c' ? undefined : (local('this', context) ?? local(CLOSURE, context));
  if (pointer?.type.kind !== 'pointer' || pointer.type.target.kind !== 'struct') return undefined;
  const { missing } = pointer;
  return missing ? Value.unknown(context.debuggee, pointer.type.target, missing) : pointer.target();
}

function memberOfThis(name: string, context: Context): Value | undefined {
  const object = thisObject(context);
  return object && declaredMember(object, name, context);
}

/** A lambda sees its function's variables before that function's members. A local class sees its own members first. */
function memberOrOuter(name: string, context: Context): Value | undefined {
  const outer = outerVariable(name, context);
  if (!outer) return memberOfThis(name, context);
  const owner = outer.functions[0].declaration.parent;
  const isInNamedClass = owner && isAggregate(owner.tag) && owner.name !== undefined;
  return (isInNamedClass ? memberOfThis(name, context) : undefined) ?? outerValue(outer, context);
}

/** The types and enumerators that the frame's blocks declare, and those around its function. */
function blockEntries({ frame }: Context): Die[] {
  const entries = frame ? [...frame.scope.blocks, ...outerScopes(frame)].flatMap(entriesOf) : [];
  return entries.flatMap((die) => (die.tag === DW_TAG.enumeration_type ? [die, ...die.children()] : die));
}

/** The namespaces and classes around the frame's function, innermost first. */
function enclosingScopes({ frame }: Context): Die[] {
  return frame?.scope.die ? qualifiersOf(frame.scope.die).filter(({ tag }) => tag !== DW_TAG.subprogram) : [];
}

/** What `name` may be short for, nearest scope first. */
function fullNames(name: string, context: Context): string[] {
  if (name.startsWith('::')) return [name];
  const scopes = enclosingScopes(context).flatMap((scope) => nameOf(scope, context.debuggee) ?? []);
  return [...scopes.map((scope) => `${scope}::${name}`), name];
}

/** The definitions of a name, best first. The frame's own unit is tried under every scope before any index is built. */
function* definitions(
  kinds: readonly NameKind[],
  name: string,
  context: Context,
  reach: Reach = 'everywhere',
): Generator<Die> {
  const { debuggee, frame } = context;
  const { names } = debuggee.modules;
  const near = frame?.scope.blocks.at(0);
  // With link-time optimisation, a function's code and its source's other entries are in different units.
  const units = new Set(near ? [near.declaration.unit, near.unit] : []);
  const searches = [...units].map((unit) => (kind: NameKind, text: string) => names.findInUnit(kind, text, unit));
  // The program's function or enumerator comes before a variable that some library keeps to itself.
  const { program } = debuggee.modules;
  if (reach === 'everywhere' && program && frame?.module === program && !program.names.hasHints)
    searches.push((kind, text) => names.findInModule(kind, text, program));
  if (reach === 'everywhere') searches.push((kind, text) => names.find(kind, text, near));
  const candidates = fullNames(name, context);
  for (const search of searches) {
    for (const full of candidates) {
      for (const kind of kinds)
        yield* instancesNamed(
          full,
          (text) => search(kind, text),
          (die) => nameOf(die, debuggee),
        );
    }
  }
}

/** What a name outside the frame stands for. */
type Definition = Die | ModuleSymbol;

function valueOf(definition: Definition, context: Context): Value {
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

/** A variable that the frame's unit declares in a scope around it. That needs no index, and hides any further out. */
function declaredNearby(name: string, context: Context): Die | undefined {
  const die = context.frame?.scope.die;
  const scopes = die ? [...enclosingScopes(context), die.declaration.unit.root()] : [];
  for (const scope of scopes) {
    const entries = scope
      .children()
      .filter((child) => (child.tag === DW_TAG.variable || child.tag === DW_TAG.member) && child.name === name);
    if (entries.length === 0) continue;
    // `extern int table[];` has less to say than the definition.
    return entries.every(({ isDeclaration }) => isDeclaration) && typeOf(entries[0].type, context).size > 0
      ? entries[0]
      : undefined;
  }
  return undefined;
}

const FILE_NAME = /^[^<]*\.\w+$/;

/** For `'parser.c'::name` or `'libxml.so.2'::name`. Nothing for a name of another form. */
function definitionsInFile(kinds: readonly NameKind[], name: string, context: Context): Die[] | undefined {
  const [file, ...rest] = splitQualified(name);
  if (rest.length === 0 || !FILE_NAME.test(file)) return undefined;
  const isInFile = (die: Die) =>
    `/${die.declaration.unit.root().name}`.endsWith(`/${file}`) || moduleOf(die).name === file;
  return [...new Set(definitions(kinds, `::${rest.join('::')}`, context))].filter(isInFile);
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

const rivals = () => require('./rivals') as typeof import('./rivals');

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
function global(name: string, context: Context): Value | undefined {
  const { modules } = context.debuggee;
  const key = context.frame?.scope ?? modules;
  const byName = foundByScope.get(key) ?? new Map<string, Found>();
  const earlier = byName.get(name);
  const found = earlier?.generation === modules.names.generation ? earlier : findGlobal(name, context);
  if (!found) return undefined;
  foundByScope.set(key, byName.set(name, found));
  return valueOf(found.definition, context).doubted(found.doubt);
}

/** `function::local`, for a function further up the stack. */
function localOfCaller(name: string, context: Context): Value | undefined {
  const [, scope, last] = /^(.+)::([^:<>]+)$/.exec(name) ?? [];
  for (
    let { frame } = context, left = MAX_SEARCHED_FRAMES;
    scope && frame && left > 0;
    frame = frame.caller(), left--
  ) {
    const { die } = frame.scope;
    if (frame.name === scope || (die && qualifiedName(die) === scope)) return local(last, { ...context, frame });
  }
  return undefined;
}

function localEnumerator(name: string, context: Context): Value | undefined {
  const die = blockEntries(context).find((entry) => entry.tag === DW_TAG.enumerator && entry.name === name);
  return die && valueOf(die, context);
}

export function findValue(name: string, context: Context): Value | undefined {
  return (
    local(name, context) ??
    localEnumerator(name, context) ??
    memberOrOuter(name, context) ??
    localOfCaller(name, context) ??
    global(name, context) ??
    (name === 'errno'
      ? (require('../locations/musl-errno') as typeof import('../locations/musl-errno')).muslErrno(context)
      : undefined)
  );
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

/** A well-known type. The frame's own unit may give its name another meaning, but no index is built to look for one. */
function builtinNamed(name: string, context: Context): Type | undefined {
  return builtinTypes(context.debuggee.architecture).fromName(name);
}

export function findType(name: string, context: Context, tag?: string): Type | undefined {
  const tags = tag === undefined ? undefined : TAGS[tag];
  const fits = (die: Die) => tags?.includes(die.tag) ?? true;
  const inBlock = blockEntries(context).find((die) => kindOfTag(die.tag) === 'type' && die.name === name && fits(die));
  if (inBlock) return typeOf(inBlock, context);
  const inFile = definitionsInFile(['type'], name, context)?.find(fits);
  if (inFile) return typeOf(inFile, context);
  const builtin = tag ? undefined : builtinNamed(name, context);
  for (const die of definitions(['type'], name, context, builtin ? 'nearby' : 'everywhere')) {
    if (fits(die)) return rivals().typeAmongRivals(die, context);
  }
  return builtin;
}

export function isTypeName(name: string, context: Context): boolean {
  if (local(name, context) || outerVariable(name, context)) return false;
  const inFile = definitionsInFile([...VALUE_KINDS, 'type'], name, context)?.at(0);
  if (inFile) return kindOfTag(inFile.tag) === 'type';
  const inBlock = blockEntries(context).find((die) => die.name === name);
  if (inBlock) return kindOfTag(inBlock.tag) === 'type';
  const object = thisObject(context);
  const isMember = object && ifComplete(() => findMember(object, name, 'nearby', context));
  if (isMember || declaredNearby(name, context)) return false;
  const isBuiltin = builtinNamed(name, context) !== undefined;
  // Values come first, because in C a variable may share its name with a structure's tag.
  for (const die of definitions([...VALUE_KINDS, 'type'], name, context, isBuiltin ? 'nearby' : 'everywhere'))
    return kindOfTag(die.tag) === 'type';
  return isBuiltin;
}

/** The names that need no look-up beyond the frame. */
export function nearbyNames(context: Context): string[] {
  const object = thisObject(context);
  const locals = context.frame ? localsOf(context.frame) : [];
  const outer = context.frame ? outerVariables(context.frame).flatMap(({ die }) => die.name ?? []) : [];
  return [...locals.map(({ name }) => name), ...outer, ...(object ? memberNames(object) : [])];
}
