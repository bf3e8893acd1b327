import { lazy, remembered } from '../base/lazy';
import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import type { NamedEntry } from '../dwarf/names/entry-cache';
import type { Register } from '../registers/register';
import type { Module } from '../symbols/module';
import type { Frame } from '../unwind/frame';
import { type Context, languageOf } from './context';
import { Path, spelledName } from './display/path';
import { groupRow } from './display/rows';
import { ValueRow } from './display/value-row';
import { interpretationOf } from './languages/interpreted';
import { deeper, type Depth } from './limits';
import { localValue } from './local-values';
import { isCompilerMade, isDeclaredBelow, localsOf } from './locals';
import { variableName, variableValue } from './locations/variables';
import { registerValue } from './registers';
import { symbolValue } from './symbol-values';
import type { Value } from './value';
import type { Scope, Variable } from './variable';

const GROUP_SIZE = 200;
const GROUP_TITLE_LENGTH = 40;

/** The scopes of a frame. Nothing is read until one is opened. */
export function scopesOf(context: Context): Scope[] {
  const { frame } = context;
  if (!frame) return [];
  const interpreted = interpretationOf(frame);
  if (interpreted) return interpreted.scopes(context);
  const { module, scope } = frame;
  const { die } = scope;
  const scopes: Scope[] = [];
  const add = (name: string, kind: Scope['kind'], rows: () => readonly Variable[]) =>
    scopes.push({ ...groupRow(name, lazy(rows)), kind, expensive: kind === 'statics' || kind === 'globals' });
  if (die) add('Locals', 'locals', () => localRows(frame, context));
  if (die) add('Statics', 'statics', () => inGroups(staticRows(die, context)));
  if (module) add('Globals', 'globals', () => inGroups(globalRows(module, context)));
  add('Registers', 'registers', () => registerRows(frame, context));
  return scopes;
}

function row(name: string, value: () => Value, expression: () => string, context: Context, caveat?: string): Variable {
  return new ValueRow({ name, value, path: () => new Path(expression()), format: {}, caveat }, context);
}

/** A large program has too many variables to read at once, so they are filed by name as in a dictionary. */
function inGroups(rows: readonly Variable[]): readonly Variable[] {
  if (rows.length <= 2 * GROUP_SIZE) return rows;
  const size = Math.max(GROUP_SIZE, Math.ceil(rows.length / GROUP_SIZE));
  return Array.from({ length: Math.ceil(rows.length / size) }, (_, index) => {
    const members = rows.slice(index * size, (index + 1) * size);
    const [first, last] = [members[0], members[members.length - 1]].map(({ name }) =>
      name.slice(0, GROUP_TITLE_LENGTH),
    );
    return groupRow(`[${first} … ${last}]`, () => inGroups(members));
  });
}

function localRows(frame: Frame, context: Context): Variable[] {
  return localsOf(frame)
    .filter((local) => !isCompilerMade(local))
    .map((local) =>
      row(
        local.name,
        () => localValue(local, context),
        () => local.name.replace(/^[^#]+/, spelledName),
        context,
        isDeclaredBelow(local.die, frame) ? '<declared below>' : undefined,
      ),
    );
}

/** `::name` is needed only where a nearer name could hide it. */
function globalRow({ name, die }: NamedEntry, context: Context): Variable {
  const mayBeHidden = () =>
    languageOf(context) !== 'c' || (context.frame && localsOf(context.frame).some((local) => local.name === name));
  return row(
    name,
    () => variableValue(die(), context),
    () => spelledName(`${mayBeHidden() && !name.includes('::') ? '::' : ''}${name}`),
    context,
  );
}

function variablesUnder(entries: readonly Die[], depth?: Depth): Die[] {
  return entries.flatMap((die) => {
    if (die.tag === DW_TAG.namespace || die.tag === DW_TAG.module) return variablesUnder(die.children(), deeper(depth));
    return die.tag === DW_TAG.variable && !die.isDeclaration ? die : [];
  });
}

const hasStorage = (die: Die) => die.attribute(DW_AT.location) !== undefined;

/** One entry for each name, in order, preferring one with a location. Names that only the compiler uses are left out. */
function distinct(dies: readonly Die[], { debuggee }: Context): NamedEntry[] {
  const byName = new Map<string, Die>();
  for (const die of dies) {
    const name = die.flag(DW_AT.artificial) || die.name?.startsWith('.') ? undefined : variableName(die, debuggee);
    if (name && !name.endsWith('{vtable}') && (!byName.has(name) || hasStorage(die))) byName.set(name, die);
  }
  return [...byName].sort(([a], [b]) => (a < b ? -1 : 1)).map(([name, die]) => ({ name, die: () => die }));
}

function staticRows(code: Die, context: Context): Variable[] {
  const units = new Set([code.declaration.unit, code.unit]);
  const ownUnit = code.declaration.unit;
  const dies = [...units].flatMap((unit) => variablesUnder(unit.topLevelEntries()));
  // Headers define many constants that the file never uses.
  const isWorthListing = (die: Die) => hasStorage(die) || die.declaredAt?.path.endsWith(ownUnit.root().name ?? '');
  const isOwn = (die: Die) =>
    die.unit === ownUnit || die.declaration.unit === ownUnit || die.unit.language === undefined;
  return distinct(
    dies.filter((die) => !die.flag(DW_AT.external) && isOwn(die) && isWorthListing(die)),
    context,
  ).map((entry) => globalRow(entry, context));
}

/** The cache keeps this list: see `FORMAT_VERSION` in dwarf/names/entry-cache.ts. */
function publicVariables(module: Module, context: Context): NamedEntry[] {
  // A unit of Rust is an arbitrary share of a crate, so its private variables belong here too.
  const isPublic = (die: Die) =>
    (die.flag(DW_AT.external) || die.unit.language === 'rust') && !die.attribute(DW_AT.const_value);
  return distinct(context.debuggee.modules.names.variablesIn(module).filter(isPublic), context);
}

function globalRows(module: Module, context: Context): Variable[] {
  if (module.hasDebugInfo) {
    const entries = module.names.storedList('globals', () => publicVariables(module, context));
    return entries.map((entry) => globalRow(entry, context));
  }
  return module.symbols
    .matching((name) => !/^_Z[TG]/.test(name))
    .filter(({ kind, isLocal, size }) => (kind === 'object' || kind === 'thread-local') && !isLocal && size > 0)
    .sort((a, b) => (a.linkageName < b.linkageName ? -1 : 1))
    .map((symbol) =>
      row(
        symbol.name,
        () => symbolValue(symbol, context),
        () => spelledName(symbol.linkageName),
        context,
      ),
    );
}

function registerRows({ registers }: Frame, context: Context): Variable[] {
  const groups = new Map<string, Register[]>();
  for (const register of registers.description.registers) {
    if (register.group) remembered(groups, register.group, () => []).push(register);
  }
  const rowOf = (register: Register) =>
    row(
      register.name,
      () => registerValue(context.debuggee, registers, register),
      () => `$${register.name}`,
      context,
    );
  return [...groups].map(([name, members]) => groupRow(name, () => members.map(rowOf)));
}
