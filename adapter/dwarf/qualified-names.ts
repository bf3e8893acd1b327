import { DW_AT, DW_TAG } from './constants';
import type { Die } from './die';

export const MAX_QUALIFIERS = 64;

export function isAggregate(tag: number): boolean {
  return tag === DW_TAG.structure_type || tag === DW_TAG.class_type || tag === DW_TAG.union_type;
}

/** The namespaces, types and functions that qualify an entry's name, from the innermost outwards. */
export function qualifiersOf(die: Die): Die[] {
  const qualifiers: Die[] = [];
  // C has one scope for tags, however they are nested.
  if (die.unit.language === 'c') return qualifiers;
  let scope = die.declaration.parent;
  for (let steps = 0; scope && steps < MAX_QUALIFIERS; steps++, scope = scope.declaration.parent) {
    const { tag } = scope;
    // Only functions are named after the function that they are in; a local type or variable goes by its own name.
    if (tag === DW_TAG.subprogram && !isFunction(die)) break;
    // Clang leaves an empty entry for a function that was inlined everywhere, just to hold its local types.
    if (tag === DW_TAG.subprogram && scope.name === undefined) continue;
    const isNamed = tag === DW_TAG.namespace || tag === DW_TAG.enumeration_type || tag === DW_TAG.subprogram;
    // Clang's modules are no scopes, unlike Fortran's.
    const isModule = tag === DW_TAG.module && scope.unit.language !== 'c++';
    if (isNamed || isModule || isAggregate(tag)) qualifiers.push(scope);
  }
  return qualifiers;
}

/** Whether a name may be written without this qualifier: an unnamed or inline namespace, a module or a plain enum. */
export function isTransparent(scope: Die): boolean {
  if (scope.tag === DW_TAG.enumeration_type) return !scope.flag(DW_AT.enum_class);
  if (scope.tag === DW_TAG.module) return true;
  if (scope.tag !== DW_TAG.namespace) return scope.name === undefined;
  // Before version 5 nothing marks an inline namespace, so the standard libraries' are known by name.
  return scope.flag(DW_AT.export_symbols) || /^(__cxx11|__(ndk)?\d|)$/.test(scope.name ?? '');
}

/** `shop::Cart::charge`. Nothing for an entry with no name. */
export function qualifiedName(die: Die): string | undefined {
  const { name } = die;
  if (name === undefined) return undefined;
  const shown = qualifiersOf(die).filter((scope) => scope.tag !== DW_TAG.enumeration_type || !isTransparent(scope));
  return shown.reduce((inner, scope) => `${scope.name ?? placeholder(scope, name)}::${inner}`, name);
}

function isFunction({ tag }: Die): boolean {
  return tag === DW_TAG.subprogram || tag === DW_TAG.inlined_subroutine;
}

function placeholder({ tag }: Die, memberName: string): string {
  if (tag === DW_TAG.namespace) return '(anonymous namespace)';
  return memberName.startsWith('operator()') ? '{lambda}' : '{unnamed type}';
}
