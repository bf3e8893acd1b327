// Components and substrings (Fortran 2018, 9.4).
import { UserError } from '../../../base/errors';
import { closestWord } from '../../../base/spelling';
import { deeper, type Depth } from '../../limits';
import { layoutOf } from '../../types/completion';
import { typeName } from '../../types/spelling';
import type { Member, Type } from '../../types/type';
import type { Value } from '../../value';
import { arrayAt, axesOf, elementTypeOf, isArray, sizeOf, type Triplet } from './arrays';
import { isString, stringOf } from './scalars';

/** An extended type starts with a component that has the name of its parent type. */
export function parentOf(type: Type): Member | undefined {
  const first = layoutOf(type, 'everywhere').members.at(0);
  return first?.type.kind === 'struct' && typeName(first.type) === `type(${first.name})` ? first : undefined;
}

/** A type's own components, then those that it inherits. */
export function componentsOf(type: Type, depth?: Depth): Member[] {
  if (type.kind === 'complex')
    return ['re', 'im'].map((name, at) => ({ name, type: type.part, offset: at * type.part.size }));
  const parent = parentOf(type);
  return [...layoutOf(type, 'everywhere').members, ...(parent ? componentsOf(parent.type, deeper(depth)) : [])];
}

/** Of an array, it is that component of every element. */
export function component(object: Value, written: string): Value {
  const type = elementTypeOf(object.type);
  const name = written.toLowerCase();
  const components = componentsOf(type);
  const member = components.find((each) => each.name === written) ?? components.find((each) => each.name === name);
  if (!member) {
    const guess = closestWord(
      name,
      components.map((each) => each.name),
    );
    throw new UserError(`${typeName(type)} has no component "${name}".${guess ? ` Did you mean "${guess}"?` : ''}`);
  }
  if (!isArray(object.type)) return object.member(member);
  if (member.type.resolve || member.type.attribute || isArray(member.type))
    throw new UserError(`Choose one element: "${name}" is itself an array, a pointer or allocatable.`);
  sizeOf(object.type);
  const axes = axesOf(object.type).map(({ count, stride }) => ({ lower: 1, count, stride }));
  return arrayAt(object.part(type).member(member), axes);
}

export function substring(string: Value, subscripts: readonly (number | Triplet)[]): Value {
  const { type } = string;
  const [range] = subscripts;
  if (!isString(type) || subscripts.length !== 1 || (typeof range !== 'number' && range.step !== undefined))
    throw new UserError('A substring is written (first:last).');
  const { from = 1, to = type.count } = typeof range === 'number' ? { from: range, to: range } : range;
  if (to === undefined) throw new UserError('The length of the string is not known. Give its end.');
  if (to >= from && (from < 1 || to > (type.count ?? Infinity)))
    throw new UserError(`(${from}:${to}) is outside ${typeName(type)}.`);
  const { size } = type.element;
  return string.part(stringOf(Math.max(0, to - from + 1), size), (from - 1) * size);
}
