// C++'s using-directives, using-declarations and namespace aliases (DWARF 5, 3.2.3 and 3.2.4).
import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { qualifiedName, qualifiersOf } from '../dwarf/qualified-names';

/** The other qualified names that a name, given in its components, may stand for in the scope of `near`. */
export function namesThroughUsing(components: readonly string[], near: Die): string[] {
  if (near.unit.language === 'c') return [];
  const names = new Set<string>();
  for (const entry of entriesAround(near)) {
    const isDirective = entry.tag === DW_TAG.imported_module;
    if (!isDirective && entry.tag !== DW_TAG.imported_declaration) continue;
    const target = entry.reference(DW_AT.import);
    if (!target || !(isDirective || (entry.name ?? target.name) === components[0])) continue;
    const prefix = qualifiedName(target);
    if (prefix) names.add([prefix, ...components.slice(isDirective ? 0 : 1)].join('::'));
  }
  names.delete(components.join('::'));
  return [...names];
}

function entriesAround(near: Die): Die[] {
  const scopes = new Set<Die>();
  for (let scope: Die | undefined = near; scope?.parent; scope = scope.parent) scopes.add(scope);
  for (const scope of [near.origin ?? near, ...qualifiersOf(near)]) scopes.add(scope);
  return [...[...scopes].flatMap((scope) => scope.children()), ...near.unit.topLevelEntries()];
}
