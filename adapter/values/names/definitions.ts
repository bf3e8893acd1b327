// The entries that define a name, from the frame's own unit outwards.
import { DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { qualifiersOf } from '../../dwarf/qualified-names';
import { moduleOf } from '../../symbols/module';
import { splitQualified } from '../../symbols/name-query';
import type { NameKind } from '../../symbols/names';
import type { Context } from '../context';
import { nameOf, typeOf } from '../locations/variables';
import type { Reach } from '../types/class-info';
import { instancesNamed } from '../types/template-names';

export const VALUE_KINDS: readonly NameKind[] = ['variable', 'enumerator', 'function'];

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
export function* definitions(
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

/** A variable that the frame's unit declares in a scope around it. That needs no index, and hides any further out. */
export function declaredNearby(name: string, context: Context): Die | undefined {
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
export function definitionsInFile(kinds: readonly NameKind[], name: string, context: Context): Die[] | undefined {
  const [file, ...rest] = splitQualified(name);
  if (rest.length === 0 || !FILE_NAME.test(file)) return undefined;
  const isInFile = (die: Die) =>
    `/${die.declaration.unit.root().name}`.endsWith(`/${file}`) || moduleOf(die).name === file;
  return [...new Set(definitions(kinds, `::${rest.join('::')}`, context))].filter(isInFile);
}
