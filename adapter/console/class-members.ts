// What a C++ class declares beyond its layout (DWARF 5, 5.7).
import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import type { Context } from '../values/context';
import { words } from '../values/display/scalar-text';
import { typeOf } from '../values/locations/variables';
import { declarationOf } from '../values/types/spelling';

/** By `DW_ACCESS_` code. */
const ACCESS: Partial<Record<number, string>> = { 1: 'public', 2: 'protected', 3: 'private' };

/** With no entry: what holds in `owner` until a label says otherwise. */
export function accessOf(entry: Die | undefined, owner: Die): string {
  const stated = owner.unit.language === 'rust' ? undefined : entry?.number(DW_AT.accessibility);
  return ACCESS[stated ?? 0] ?? (owner.tag === DW_TAG.class_type ? 'private' : 'public');
}

/** The declaration of a static member or a method. Nothing for any other entry. */
export function unstoredMember(entry: Die, owner: Die, context: Context): string | undefined {
  const { tag, name = '' } = entry;
  if (tag === DW_TAG.variable || (tag === DW_TAG.member && entry.isDeclaration))
    return `static ${declarationOf(typeOf(entry.type, context), name)};`;
  const type = tag === DW_TAG.subprogram && !entry.flag(DW_AT.artificial) ? typeOf(entry, context) : undefined;
  if (type?.kind !== 'function') return undefined;
  const hidden = entry
    .children()
    .filter((child) => child.tag === DW_TAG.formal_parameter && child.flag(DW_AT.artificial));
  const self = hidden.length > 0 ? type.parameters.at(0) : undefined;
  const text = declarationOf({ ...type, parameters: type.parameters.slice(hidden.length) }, name);
  const plain = (other = '') => other.replace(/^~|<.*/g, '');
  return `${words(
    Boolean(entry.number(DW_AT.virtuality)) && 'virtual',
    !self && entry.unit.language === 'c++' && 'static',
    plain(name) === plain(owner.name) ? text.replace(/^void /, '') : text,
    self?.kind === 'pointer' && self.target.qualifiers?.includes('const') && 'const',
  )};`;
}
