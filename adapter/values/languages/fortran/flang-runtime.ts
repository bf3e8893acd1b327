// What Flang keeps for its own runtime: descriptors (ISO_Fortran_binding.h), and tables of derived types
// (`__fortran_type_info`). Before version 20, they are all that describes a derived type. Its targets have 64 bits.
import { lazy, remembered } from '../../../base/lazy';
import { attempt, UnknownError } from '../../../base/unknown';
import type { Debuggee } from '../../context';
import { Corrupt } from '../../formatters/contents';
import { typeName } from '../../types/spelling';
import { type Bounds, integerType, type Member, pointerTo, type Type } from '../../types/type';
import { Value } from '../../value';
import { NOT_ALLOCATED, NOT_ASSOCIATED, resolver } from './absence';
import { arrayAt, arrayType, declaredAs, MAX_RANK } from './arrays';
import { charactersOf, complexOf, integerKind, logicalKind, realKind, stringOf } from './scalars';

const CFI_VERSION = 20180515;
/** Offsets in `CFI_cdesc_t`. A dimension is a lower bound, an extent and a stride. The derived type follows the last. */
const DESCRIPTOR = {
  base: 0,
  elementSize: 8,
  version: 16,
  rank: 20,
  type: 21,
  attribute: 22,
  hasAddendum: 23,
  dims: 24,
};
const DIMENSION = { lower: 0, extent: 8, stride: 16, size: 24 };
const DERIVED_TYPE = { name: 64, size: 88, components: 232 };
const COMPONENT = {
  name: 0,
  genre: 24,
  category: 25,
  kind: 26,
  rank: 27,
  offset: 32,
  length: 40,
  derived: 56,
  bounds: 160,
  size: 256,
};
/** A bound or a length: how it is given, and then the number. */
const VALUE = { genre: 0, number: 8, size: 16, explicit: 2 };
const GENRE_DATA = 1;
const GENRE_POINTER = 2;

const CATEGORIES = ['integer', 'real', 'complex', 'character', 'logical', 'derived'] as const;
/** `CFI_type_*`: each category's codes, by kind. Logicals have the codes of `Bool` and of `int_leastN_t`. */
const TYPE_CODES: Partial<Record<(typeof CATEGORIES)[number], Readonly<Record<number, number>>>> = {
  integer: { 1: 7, 2: 8, 4: 9, 8: 10, 16: 11 },
  real: { 2: 25, 3: 26, 4: 27, 8: 28, 10: 29, 16: 31 },
  complex: { 2: 32, 3: 33, 4: 34, 8: 35, 10: 36, 16: 38 },
  character: { 1: 40, 2: 43, 4: 44 },
  logical: { 1: 39, 2: 13, 4: 14, 8: 15 },
};

const MAX_COMPONENTS = 4096;
const MAX_NAME_LENGTH = 256;

const numberAt = (object: Value, offset: number, size = 8) =>
  Number(object.part(integerType('', size, size > 1), offset).integer());
const behind = (object: Value, offset: number) =>
  Value.at(object.debuggee, integerKind(1), object.part(integerType('', 8, false), offset).unsigned());

export function undescribed(size: number): Type {
  return { kind: 'opaque', size, label: () => '?', show: () => '<Flang does not describe this type>' };
}

function sizeAt(object: Value, offset: number): number {
  const size = numberAt(object, offset);
  if (size < 0 || !Number.isSafeInteger(size)) throw new Corrupt(`it has a size of ${size}`);
  return size;
}

function nameAt(object: Value, offset: number): string {
  const length = Math.min(sizeAt(object, offset + DESCRIPTOR.elementSize), MAX_NAME_LENGTH);
  return String.fromCharCode(...charactersOf(behind(object, offset).part(stringOf(length))));
}

function intrinsicType(category: string | undefined, kind: number, length: number | undefined, debuggee: Debuggee) {
  if (!TYPE_CODES[category as 'integer']?.[kind]) return undefined;
  if (category === 'integer') return integerKind(kind);
  if (category === 'logical') return logicalKind(kind);
  if (category === 'character') return stringOf(length, kind);
  const real = realKind(kind, debuggee.architecture);
  return category === 'real' ? real : complexOf(real);
}

function rankAt(object: Value, offset: number): number {
  const rank = numberAt(object, offset, 1);
  if (rank > MAX_RANK) throw new Corrupt(`its rank is ${rank}`);
  return rank;
}

export const strideInDescriptor = (descriptor: Value, dimension: number) =>
  numberAt(descriptor, DESCRIPTOR.dims + dimension * DIMENSION.size + DIMENSION.stride);

export const isDescriptor = (object: Value) => attempt(() => numberAt(object, DESCRIPTOR.version, 4)) === CFI_VERSION;

/** The dynamic type of what a descriptor leads to. */
export function elementInDescriptor(descriptor: Value): Type {
  const [size, code] = [sizeAt(descriptor, DESCRIPTOR.elementSize), numberAt(descriptor, DESCRIPTOR.type, 1)];
  for (const [category, codes] of Object.entries(TYPE_CODES)) {
    const kind = Number(Object.keys(codes).find((each) => codes[Number(each)] === code));
    const type = intrinsicType(category, kind, Math.floor(size / kind), descriptor.debuggee);
    if (type) return type;
  }
  const addendum = DESCRIPTOR.dims + rankAt(descriptor, DESCRIPTOR.rank) * DIMENSION.size;
  const table = numberAt(descriptor, DESCRIPTOR.hasAddendum, 1) ? behind(descriptor, addendum) : undefined;
  const derived = table?.address ? derivedType(table) : undefined;
  return derived?.size === size ? derived : undescribed(size);
}

export const resolveDescriptor = resolver((descriptor) => {
  const attribute = ([undefined, 'pointer', 'allocatable'] as const).at(numberAt(descriptor, DESCRIPTOR.attribute, 1));
  const first = behind(descriptor, DESCRIPTOR.base);
  if (first.address === 0n) throw new UnknownError(attribute === 'pointer' ? NOT_ASSOCIATED : NOT_ALLOCATED);
  if (!isDescriptor(descriptor)) throw new Corrupt('it has no descriptor');
  const axes = Array.from({ length: rankAt(descriptor, DESCRIPTOR.rank) }, (_, dimension) => {
    const field = (offset: number) => numberAt(descriptor, DESCRIPTOR.dims + dimension * DIMENSION.size + offset);
    return {
      lower: field(DIMENSION.lower),
      count: Math.max(0, field(DIMENSION.extent)),
      stride: field(DIMENSION.stride),
    };
  });
  const element = elementInDescriptor(descriptor);
  // It stays a pointer, since its target may lead back to it.
  if (attribute === 'pointer' && axes.length === 0 && element.kind === 'struct')
    return descriptor.part({ ...pointerTo(element, 8), attribute, label: () => `${typeName(element)}, pointer` });
  return arrayAt(first.part(element), axes, attribute);
});

/** Nothing for one that depends on a type parameter. */
function explicitValue(object: Value, offset: number): number | undefined {
  return numberAt(object, offset + VALUE.genre, 1) === VALUE.explicit
    ? numberAt(object, offset + VALUE.number)
    : undefined;
}

function componentType(entry: Value): Type {
  const byte = (offset: number) => numberAt(entry, offset, 1);
  const rank = rankAt(entry, COMPONENT.rank);
  const length = explicitValue(entry, COMPONENT.length);
  const table = behind(entry, COMPONENT.derived);
  const category = CATEGORIES.at(byte(COMPONENT.category));
  const element =
    intrinsicType(category, byte(COMPONENT.kind), length && Math.max(0, length), entry.debuggee) ??
    (table.address ? derivedType(table) : undescribed(0));
  if (byte(COMPONENT.genre) !== GENRE_DATA) {
    const attribute = byte(COMPONENT.genre) === GENRE_POINTER ? 'pointer' : 'allocatable';
    const label = () =>
      declaredAs(typeName(element).replace('len=*', 'len=:'), attribute, new Array<string>(rank).fill(':'));
    return { kind: 'opaque', size: DESCRIPTOR.dims, attribute, label, resolve: resolveDescriptor };
  }
  const bounds = Array.from({ length: rank }, (_, dimension): Bounds => {
    const [lower = 1, upper] = [0, 1].map((end) =>
      explicitValue(behind(entry, COMPONENT.bounds), (2 * dimension + end) * VALUE.size),
    );
    return { lower, count: upper === undefined ? undefined : Math.max(0, upper - lower + 1) };
  });
  return arrayType(element, bounds);
}

function componentsIn(table: Value): Member[] {
  const first = behind(table, DERIVED_TYPE.components);
  const count = first.address ? sizeAt(table, DERIVED_TYPE.components + DESCRIPTOR.dims + DIMENSION.extent) : 0;
  if (count > MAX_COMPONENTS) throw new Corrupt(`its type has ${count} components`);
  return Array.from({ length: count }, (_, index) => {
    const entry = first.part(first.type, index * COMPONENT.size);
    return { name: nameAt(entry, COMPONENT.name), type: componentType(entry), offset: sizeAt(entry, COMPONENT.offset) };
  }).sort((a, b) => a.offset - b.offset);
}

const typesByTarget = new WeakMap<object, Map<bigint | undefined, Type>>();

export function derivedType(table: Value): Type {
  const known = typesByTarget.get(table.debuggee.modules) ?? new Map<bigint | undefined, Type>();
  typesByTarget.set(table.debuggee.modules, known);
  return remembered(known, table.address, () => {
    const name = nameAt(table, DERIVED_TYPE.name);
    const layout = lazy(() => ({ members: componentsIn(table) }));
    return { kind: 'struct', size: sizeAt(table, DERIVED_TYPE.size), label: () => `type(${name})`, layout };
  });
}
