// Fortran's types, from their entries.
import { lazy } from '../../../base/lazy';
import { UnknownError } from '../../../base/unknown';
import { DW_AT, DW_TAG } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import { typeName } from '../../types/spelling';
import { type PartReader, structType } from '../../types/struct-types';
import { isCharacter, type Member, pointerTo, type PointerType, type Type } from '../../types/type';
import type { Value } from '../../value';
import { NO_TARGET, resolver } from './absence';
import { arrayType, declaredAs, MAX_RANK } from './arrays';
import { classType, isClassContainer } from './classes';
import { attributeOf, characterSize, rangesOf, resolveArray, resolveString } from './descriptors';
import { integerKind, intrinsicType, isString, kindOf, stringOf } from './scalars';

const ARRAY_ATTRIBUTES = [DW_AT.data_location, DW_AT.allocated, DW_AT.associated, DW_AT.rank];

/** Bounds that are constants, and the type that they give. Nothing where the object has to be asked. */
function fixedArray(die: Die, element: Type): Type | undefined {
  const ranges = rangesOf(die);
  if (element.resolve || ranges.length > MAX_RANK || ARRAY_ATTRIBUTES.some((name) => die.attribute(name)))
    return undefined;
  const bounds = [];
  for (const range of ranges) {
    const stated = [DW_AT.lower_bound, DW_AT.upper_bound, DW_AT.count].map((name) => range.attribute(name));
    if (range.attribute(DW_AT.byte_stride) || stated.some((each) => each && each.class !== 'constant'))
      return undefined;
    const [lower = 1, upper, count] = stated.map((each) => each && Number(BigInt.asIntN(64, each.constant ?? 0n)));
    const extent = upper === undefined ? count : upper - lower + 1;
    bounds.push({ lower, count: extent === undefined ? undefined : Math.max(0, extent) });
  }
  // gfortran describes a string of wide characters as an array of them.
  const isWideString = element.kind === 'integer' && element.style === 'character' && bounds.length === 1;
  return isWideString ? stringOf(bounds[0].count, element.size) : arrayType(element, bounds);
}

function describedArray(die: Die, element: Type, wordSize: number): Type {
  const attribute = attributeOf(die);
  const shape = die.attribute(DW_AT.rank) ? ['..'] : rangesOf(die).map(() => ':');
  return {
    kind: 'opaque',
    size: wordSize,
    attribute,
    label: () => declaredAs(typeName(element), attribute, shape),
    resolve: resolver((described, context) => resolveArray(die, described, context)),
  };
}

function string(die: Die, wordSize: number): Type {
  const kind = characterSize(die);
  if (!die.attribute(DW_AT.string_length)) {
    const size = die.number(DW_AT.byte_size);
    return stringOf(size === undefined ? undefined : Math.floor(Math.max(0, size) / kind), kind);
  }
  const resolve = resolver((described, context) => resolveString(die, described, context));
  return { kind: 'opaque', size: wordSize, label: () => 'character(len=:)', resolve };
}

function targetOf(pointer: Value, target: Type): Value {
  const value = pointer.part(pointerTo(target, pointer.type.size));
  if (!value.isImplicitPointer && value.unsigned() === 0n) throw new UnknownError(NO_TARGET);
  return value.target();
}

/** A scalar pointer or allocatable. It reads as its target, unless that is a derived type, which may lead back to it. */
function pointer(target: Type, size: number): Type {
  const label = () => (target.kind === 'void' ? 'type(c_ptr)' : `${typeName(target)}, pointer`);
  if (target.kind === 'void') return { ...pointerTo(target, size), label };
  // As in `argv`: a pointer to a Fortran string has a string type.
  if (isCharacter(target)) return pointerTo(target, size);
  if (target.resolve) {
    const resolve = resolver((described, context) => {
      const object = targetOf(described, target).resolved(context);
      return object.part({ ...object.type, attribute: 'pointer' });
    });
    return { kind: 'opaque', size, label, attribute: 'pointer', resolve };
  }
  const show: PointerType['show'] = (value, { whole }) => {
    if (!value.isImplicitPointer && value.unsigned() === 0n) return String(NO_TARGET);
    return target.kind === 'struct' || target.kind === 'function' ? undefined : whole(() => value.target());
  };
  return { ...pointerTo(target, size), label, attribute: 'pointer', show };
}

/** gfortran keeps the length of a component `name` of deferred length in another, `_name_length`. */
function withLength(member: Member, length: Member | undefined): Member {
  const { type, offset } = member;
  if (!length || typeof offset !== 'number' || typeof length.offset !== 'number') return member;
  if (type.kind !== 'pointer' || !isString(type.target)) return member;
  const [distance, kind] = [length.offset - offset, kindOf(type.target)];
  const resolve = resolver((described) => {
    const count = Number(described.part(integerKind(length.type.size), distance).integer());
    const isSound = count >= 0 && Number.isSafeInteger(count * kind);
    return targetOf(described, { ...stringOf(isSound ? count : undefined, kind), attribute: 'pointer' });
  });
  return { ...member, type: { kind: 'opaque', size: type.size, label: () => 'character(len=:)', resolve } };
}

function components(members: readonly Member[]): Member[] {
  const byName = new Map(members.map((member) => [member.name, member]));
  return members
    .filter(({ name }) => !/^_.+_length$/.test(name))
    .map((member) => withLength(member, byName.get(`_${member.name}_length`)));
}

function derivedType(die: Die, reader: PartReader): Type {
  const type = structType(die, reader);
  if (isClassContainer(die)) return classType(die, type);
  const { layout } = type;
  return {
    ...type,
    label: () => `type(${die.name ?? ''})`,
    layout: layout && lazy(() => ({ members: components(layout().members) })),
  };
}

export function readType(die: Die, reader: PartReader): Type | undefined {
  const { architecture } = reader.context.debuggee;
  const { wordSize } = architecture;
  switch (die.tag) {
    case DW_TAG.base_type:
      return intrinsicType(die, architecture);
    case DW_TAG.string_type:
      return string(die, wordSize);
    case DW_TAG.array_type: {
      const element = reader.read(die.type);
      return fixedArray(die, element) ?? describedArray(die, element, wordSize);
    }
    case DW_TAG.pointer_type:
      return pointer(reader.read(die.type), wordSize);
    case DW_TAG.reference_type: {
      const target = reader.read(die.type);
      return target.resolve && pointer(target, wordSize);
    }
    case DW_TAG.structure_type:
      return derivedType(die, reader);
    // These say how the compiler treats an object, and are no part of its Fortran type.
    case DW_TAG.const_type:
    case DW_TAG.volatile_type:
    case DW_TAG.restrict_type:
      return reader.read(die.type);
    default:
      return undefined;
  }
}
