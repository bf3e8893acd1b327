// Finding the parts of a structure: members, base classes, the live variant of a Rust enum.
import { UserError } from '../base/errors';
import { canonicalName } from '../symbols/canonical-name';
import type { Context } from './context';
import { deeper, type Depth } from './limits';
import type { Reach, StaticMember } from './types/class-info';
import { className, completedValue, ifComplete, layoutOf } from './types/completion';
import { integerType, type Member, type Type } from './types/type';
import type { Value } from './value';

const MAX_BASE_CLASSES = 10_000;

/** rustc names the fields of a tuple `__0`, `__1` and so on. */
export function memberName({ name }: Member): string {
  return name.replace(/^__(?=\d+$)/, '');
}

/** What a reference refers to. Any other value is itself. */
export function referent(value: Value): Value {
  return value.type.kind === 'pointer' && value.type.reference ? value.target() : value;
}

/** The alternative that a Rust enum holds now, or nothing for any other type. */
export function activeVariant(value: Value): { name: string; fields: Value } | undefined {
  const variants = value.type.kind === 'struct' ? value.type.layout?.().variants : undefined;
  if (!variants) return undefined;
  const tagValue = variants.tag && value.member(variants.tag);
  const tag = tagValue?.unsigned();
  const matches = (other?: bigint) =>
    tagValue && other !== undefined && BigInt.asUintN(tagValue.type.size * 8, other) === tag;
  const choice =
    variants.choices.find((other) => matches(other.tag)) ?? variants.choices.find((other) => other.tag === undefined);
  if (!choice) throw new UserError(tag === undefined ? 'This enum has no variants.' : `No variant has the tag ${tag}.`);
  return { name: choice.member.name, fields: value.member(choice.member) };
}

export interface Field {
  readonly member: Member;
  readonly value: () => Value;
}

/** A structure's own members, with those of its anonymous structures and unions in their place. */
export function* fieldsOf(object: Value, reach: Reach, depth?: Depth): Generator<Field> {
  const whole = completedValue(object, reach);
  for (const member of layoutOf(whole.type, reach).members) {
    const value = () => whole.member(member);
    const isAnonymous = member.name === '' && !member.isBase;
    if (isAnonymous) yield* fieldsOf(value(), reach, deeper(depth));
    else yield { member, value };
  }
}

/**
 * An object, then its base classes, each ahead of those whose names it hides. One that has no definition is listed but
 * not entered.
 */
export function* withBases(object: Value, reach: Reach): Generator<Value> {
  const queue = [() => object];
  const virtual: { type: Type; value: () => Value }[] = [];
  for (let index = 0; index < Math.min(queue.length, MAX_BASE_CLASSES); index++) {
    const declared = queue[index]();
    const value = ifComplete(() => completedValue(declared, reach));
    yield value ?? declared;
    for (const member of value ? layoutOf(value.type, reach).members : []) {
      if (!member.isBase) continue;
      const base = () => (value ?? declared).member(member);
      if (typeof member.offset === 'number') queue.push(base);
      else if (!virtual.some(({ type }) => type === member.type)) virtual.push({ type: member.type, value: base });
    }
    // A virtual base waits for every class that may derive from it, and each of those is larger.
    const next = index === queue.length - 1 && virtual.sort((a, b) => a.type.size - b.type.size).pop();
    if (next) queue.push(next.value);
  }
}

export function hasLayout({ type }: Value): boolean {
  return type.kind === 'struct' && type.layout !== undefined;
}

export function staticMembersOf(type: Type): readonly StaticMember[] {
  return (type.kind === 'struct' ? type.info?.staticMembers() : undefined) ?? [];
}

/**
 * A data member of an object or of one of its bases. Static ones count when there is a context to read them in. Throws
 * `IncompleteType` when it may lie in what is not known.
 */
export function findMember(object: Value, name: string, reach: Reach, context?: Context): Value | undefined {
  let undefinedPart: Value | undefined;
  for (const part of withBases(activeVariant(object)?.fields ?? object, reach)) {
    if (!hasLayout(part)) undefinedPart ??= part;
    else {
      for (const { member, value } of fieldsOf(part, reach)) {
        if (member.name === name || memberName(member) === name) return value();
      }
    }
    const shared = context && staticMembersOf(part.type).find((member) => member.name === name);
    if (shared) return shared.value(context);
  }
  if (undefinedPart) completedValue(undefinedPart, reach);
  return undefined;
}

/** The mark for a name that two base classes have, where neither hides the other (C++20, 11.8). */
export function doubtAmongBases(object: Value, name: string): string | undefined {
  const declares = (part: Value) =>
    hasLayout(part) && layoutOf(part.type, 'nearby').members.some((member) => member.name === name);
  if (declares(object)) return undefined;
  const owners = [...withBases(object, 'nearby')].filter(declares);
  if (owners.length < 2) return undefined;
  const hidden = [...withBases(owners[0], 'nearby')].filter(declares);
  return owners.length > hidden.length ? `ambiguous name: the one in ${className(owners[0].type)}` : undefined;
}

export function isSameClass(a: Type, b: Type): boolean {
  if (a.kind !== 'struct' || b.kind !== 'struct') return false;
  if (a.info && a.info === b.info) return true;
  // Two structures with no tag may be spelled alike.
  const isNamed = a.info?.name() !== '';
  return (isNamed || a.size === b.size) && canonicalName(className(a)) === canonicalName(className(b));
}

/** The object itself or the base class of it that has this type. */
export function partOfType(object: Value, type: Type, reach: Reach): Value | undefined {
  for (const part of withBases(object, reach)) if (isSameClass(part.type, type)) return part;
  return undefined;
}

/** A named field of a status register. */
export function registerField(register: Value, name: string): Value | undefined {
  const { type, storage } = register;
  const field = type.kind === 'integer' ? type.fields?.find((candidate) => candidate.name === name) : undefined;
  if (!field) return undefined;
  if (storage.child) return storage.child(name, false);
  const { position, width, values } = field;
  const enumerators =
    values && (() => Object.entries(values).map(([value, label]) => ({ name: label, value: BigInt(value) })));
  const offset = storage.byteOrder === 'little' ? position : type.size * 8 - position - width;
  return register.part({ ...integerType(`uint${type.size * 8}_t`, type.size, false), enumerators }, 0, {
    offset,
    size: width,
  });
}
