// Takes every kind of numeric array as one: a first element, and a count, lower bound and stride for each dimension.
import { UserError } from '../../base/errors';
import { UnknownError } from '../../base/unknown';
import { contentsOf } from '../formatters';
import { referent } from '../members';
import { completedValue } from '../types/completion';
import { typeName } from '../types/spelling';
import { arrayOf, type Bounds, type Type } from '../types/type';
import type { Value } from '../value';
import type { ArrayShape, Dimension } from './shape';

const MAX_DIMENSIONS = 16;

export interface StridedArray extends ArrayShape {
  /** The element at the lower bounds. The others lie in its storage. */
  readonly first: Value;
}

/** A Fortran array, whose storage has its elements packed. Nothing while an extent is not known. */
function columnMajor(array: Value, bounds: readonly Bounds[]): StridedArray | undefined {
  const first = bounds.reduce((part) => part.element(0), array);
  const dimensions: Dimension[] = [];
  let stride = first.type.size;
  for (const { lower, count } of bounds) {
    if (count === undefined) return undefined;
    dimensions.push({ count, lowerBound: lower, stride });
    stride *= count;
  }
  return { first, dimensions, subscripts: 'parentheses' };
}

/** `lengths` are the extents that are not known, or else a new shape for an array of rank 1. */
function withExtents(array: Value, bounds: readonly Bounds[], lengths: readonly number[]): StridedArray | undefined {
  const rest = [...lengths];
  const filled = bounds.map((each) => ({ ...each, count: each.count ?? rest.shift() }));
  if (rest.length === 0 && filled.every(({ count }) => count !== undefined)) return columnMajor(array, filled);
  const wanted = lengths.reduce((product, length) => product * length, 1);
  const [{ count = Infinity }, ...others] = bounds;
  if (others.length > 0) throw new UserError(`Give one length for each * in ${typeName(array.type)}.`);
  if (wanted > count) throw new UserError(`That shape needs ${wanted} elements, and there are ${count}.`);
  const first = array.element(0);
  const folded = lengths.reduce<Type>((element, length) => arrayOf(element, length), first.type);
  return columnMajor(
    first.part(folded),
    lengths.map((length) => ({ lower: 1, count: length })),
  );
}

/** The outermost dimensions of a value, whose elements may be arrays again. Each kind of array has a case here. */
function outerDimensions(declared: Value): StridedArray | undefined {
  const value = completedValue(declared, 'everywhere');
  const { type } = value;
  if (type.kind === 'array' && type.bounds) return columnMajor(value, type.bounds);
  if (type.kind === 'array' && !type.isString) {
    if (type.count === undefined || type.packed) return undefined;
    const dimensions = [{ count: type.count, lowerBound: 0, stride: type.element.size }];
    return { first: value.element(0), dimensions, subscripts: 'brackets' };
  }
  const contents = contentsOf(value, 'everywhere');
  if (contents?.kind !== 'list') return undefined;
  if (!contents.grid) return contents.array && outerDimensions(contents.array);
  const dimensions = contents.grid.dimensions.map((dimension) => ({ ...dimension, lowerBound: 0 }));
  return { first: contents.grid.first, dimensions, subscripts: 'parentheses' };
}

/** The first of the elements that a pointer, or an array with no bound, leads to. */
function unboundedFirst(value: Value): Value | undefined {
  const contents = contentsOf(completedValue(value, 'everywhere'), 'everywhere');
  const start = contents?.kind === 'pointer' ? contents.pointer : value;
  const isUnbounded = start.type.kind === 'pointer' || (start.type.kind === 'array' && start.type.count === undefined);
  return isUnbounded ? completedValue(start.element(0), 'everywhere') : undefined;
}

/** Whether the program does not say how many elements there are. */
export function needsLengths(value: Value): boolean {
  return unboundedFirst(referent(value)) !== undefined;
}

/** Elements `stride` bytes apart, in rows as C lays them out. */
function rowMajor(lengths: readonly number[], stride: number): Dimension[] {
  const after = (axis: number) => lengths.slice(axis + 1).reduce((product, length) => product * length, 1);
  return lengths.map((count, axis) => ({ count, lowerBound: 0, stride: stride * after(axis) }));
}

function withLengths(value: Value, lengths: readonly number[]): StridedArray | undefined {
  if (value.type.kind === 'array' && value.type.bounds) return withExtents(value, value.type.bounds, lengths);
  const first = unboundedFirst(value);
  if (first) return { first, dimensions: rowMajor(lengths, first.type.size), subscripts: 'brackets' };
  const array = outerDimensions(value);
  if (!array) return undefined;
  const [{ count, stride }, ...others] = array.dimensions;
  const wanted = lengths.reduce((product, length) => product * length, 1);
  if (others.length > 0) throw new UserError(`${typeName(value.type)} has a shape of its own.`);
  if (wanted > count) throw new UserError(`That shape needs ${wanted} elements, and there are ${count}.`);
  return { first: array.first, dimensions: rowMajor(lengths, stride), subscripts: 'brackets' };
}

/** The two parts of a complex number, of C or of a library, as a dimension. */
function complexParts(value: Value): StridedArray | undefined {
  const { type } = value;
  const isLibrary = type.kind === 'struct' && /^std::(__\w+::)?complex</.test(type.info?.name() ?? '');
  const member = isLibrary ? type.layout?.().members.at(0)?.type : undefined;
  const inner = member ?? type;
  const part = inner.kind === 'complex' ? inner.part : member;
  if (!part || part.size * 2 !== type.size) return undefined;
  const dimensions = [{ count: 2, lowerBound: 0, stride: part.size }];
  return { first: value.part(part), dimensions, subscripts: 'brackets', isComplex: true };
}

const isNumber = ({ type }: Value) =>
  (type.kind === 'integer' || type.kind === 'float') && type.size > 0 && type.size <= 16;

/** Adds the dimensions of elements that are arrays themselves. */
function downToNumbers(array: StridedArray): StridedArray {
  const { first, dimensions, subscripts } = array;
  if (dimensions.length > MAX_DIMENSIONS) throw new UserError(`It has over ${MAX_DIMENSIONS} dimensions.`);
  if (dimensions.some(({ count }) => count === 0)) throw new UserError('The array is empty.');
  if (isNumber(first)) return array;
  const inner = complexParts(completedValue(first, 'everywhere')) ?? outerDimensions(first);
  if (!inner) throw new UserError(`Its elements are ${typeName(first.type)}, which is not a number.`);
  if (inner.first.storage !== first.storage)
    throw new UserError('Each of its rows lies somewhere else. View one of them.');
  return downToNumbers({ ...inner, dimensions: [...dimensions, ...inner.dimensions], subscripts });
}

/** `lengths` give a pointer its dimensions, or fold a flat array. */
export function stridedArray(declared: Value, lengths: readonly number[]): StridedArray {
  const value = referent(declared);
  const { missing } = value;
  if (missing && value.address === undefined) throw new UnknownError(missing);
  const outer = lengths.length > 0 ? withLengths(value, lengths) : outerDimensions(value);
  if (!outer) throw new UserError(`${typeName(value.type)} is not an array with its elements at even distances.`);
  const array = downToNumbers(outer);
  const extent = array.dimensions.reduce((total, { count, stride }) => total + count * Math.abs(stride), 0);
  const elements = array.dimensions.reduce((product, { count }) => product * count, 1);
  if (!Number.isSafeInteger(extent) || !Number.isSafeInteger(elements))
    throw new UserError('It claims more elements than any memory holds.');
  return array;
}
