// What a name after `.` or `->` means.
import { canonicalName } from '../../symbols/canonical-name';
import type { Context } from '../context';
import {
  activeVariant,
  doubtAmongBases,
  fieldsOf,
  findMember,
  hasLayout,
  memberName,
  registerField,
  staticMembersOf,
  withBases,
} from '../members';
import { className, ifComplete } from '../types/completion';
import type { Value } from '../value';

/** The part of an object that is the class of this name, with or without its scopes. */
function baseNamed(object: Value, name: string): Value | undefined {
  const wanted = canonicalName(name);
  let unqualified: Value | undefined;
  for (const part of withBases(object, 'everywhere')) {
    const own = canonicalName(className(part.type));
    if (own === wanted || (part !== object && part.type.label?.() === name)) return part;
    if (own.endsWith(`::${wanted}`)) unqualified ??= part;
  }
  return unqualified;
}

/** Where nothing shows which structure of its name an object is, a member of any that it may be. */
export function memberOfRival(object: Value, name: string, context: Context): Value | undefined {
  const { type } = object;
  if (type.kind !== 'struct' || type.layout || !type.info?.definition('nearby', object.address)?.doubt)
    return undefined;
  for (const definition of type.info.possibleDefinitions()) {
    const found = declaredMember(object.part(definition), name, context);
    if (found) return found;
  }
  return undefined;
}

/** A member of the object's declared type: `x`, `Base::x`, or a base class itself. */
export function declaredMember(object: Value, name: string, context: Context): Value | undefined {
  if (object.type.kind !== 'struct') return registerField(object, name);
  const found =
    ifComplete(() => findMember(object, name, 'nearby', context)) ??
    ifComplete(() => findMember(object, name, 'everywhere', context)) ??
    baseNamed(object, name);
  const [, scope, last] = /^(.+)::([^:<>]+)$/.exec(name) ?? [];
  const base = found || !scope ? undefined : baseNamed(object, scope);
  return found?.doubted(doubtAmongBases(object, name)) ?? (base && declaredMember(base, last, context));
}

/** Every name that may follow a `.`. */
export function memberNames(object: Value): string[] {
  if (object.type.kind === 'integer') return (object.type.fields ?? []).map(({ name }) => name);
  return [...withBases(activeVariant(object)?.fields ?? object, 'everywhere')].filter(hasLayout).flatMap((part) => {
    const fields = [...fieldsOf(part, 'everywhere')].filter(({ member }) => !member.isBase && !member.isVtablePointer);
    return [...fields.map(({ member }) => memberName(member)), ...staticMembersOf(part.type).map(({ name }) => name)];
  });
}
