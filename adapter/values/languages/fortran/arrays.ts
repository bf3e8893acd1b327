// A Fortran array is typed as the nested C arrays of its elements packed in column order. Strides are its storage's affair.
import { UserError } from '../../../base/errors';
import { hex } from '../../../base/text';
import { Unknown } from '../../../base/unknown';
import { Corrupt } from '../../formatters/contents';
import type { Storage } from '../../storage';
import { typeName } from '../../types/spelling';
import { arrayOf, type ArrayType, type Bounds, type Type } from '../../types/type';
import { Value } from '../../value';

/** Fortran 2018, 5.4.6. */
export const MAX_RANK = 15;

export interface Axis extends Bounds {
  /** In bytes. Absent where the elements are packed. */
  readonly stride?: number;
}

export type FortranArray = ArrayType & { readonly bounds: readonly Bounds[] };

export const isArray = (type: Type): type is FortranArray => type.kind === 'array' && type.bounds !== undefined;
export const boundsOf = (type: Type) => (isArray(type) ? type.bounds : []);
export const elementTypeOf = (type: Type): Type => (isArray(type) ? elementTypeOf(type.element) : type);

function boundsText({ lower, count }: Bounds): string {
  return `${lower === 1 ? '' : `${lower}:`}${count === undefined ? '*' : lower + count - 1}`;
}

/** As `real(kind=8), allocatable (0:9, 3)`. */
export function declaredAs(base: string, attribute: string | undefined, shape: readonly string[]): string {
  return `${base}${attribute ? `, ${attribute}` : ''}${shape.length > 0 ? ` (${shape.join(', ')})` : ''}`;
}

function unboundedText({ address }: Value): string {
  return `${address === undefined ? '' : `${hex(address)} `}<extent not known>`;
}

export function arrayType(element: Type, axes: readonly Bounds[], attribute?: Type['attribute']): Type {
  const last = axes.at(-1);
  if (!last) return { ...element, attribute };
  const bounds = axes.map(({ lower, count, doubt }) => ({ lower, count, doubt }));
  const array = arrayOf(arrayType(element, bounds.slice(0, -1)), last.count);
  if (!Number.isSafeInteger(array.size) || !Number.isSafeInteger(last.lower + (last.count ?? 0)))
    throw new Corrupt('its bounds are beyond all memory');
  const isBounded = bounds.every(({ count }) => count !== undefined);
  return {
    ...array,
    bounds,
    attribute,
    label: () => declaredAs(typeName(element), attribute, bounds.map(boundsText)),
    show: isBounded ? undefined : unboundedText,
  };
}

/** Packs runs of `run` bytes that lie at the points of a grid from `first` on. */
function gathered(
  { storage, offset: start }: Value,
  run: number,
  axes: readonly Required<Omit<Axis, 'doubt'>>[],
): Storage {
  const placeOf = (offset: number) => {
    let rest = Math.floor(offset / run);
    let place = start + (offset % run);
    for (const { count, stride } of axes) {
      place += (rest % count) * stride;
      rest = Math.floor(rest / count);
    }
    return rest === 0 ? place : undefined;
  };
  const lengthAt = (offset: number, end: number) => Math.min(run - (offset % run), end - offset);
  return {
    byteOrder: storage.byteOrder,
    inFrame: storage.inFrame,
    inPieces: storage.inPieces,
    read(offset, size) {
      const bytes = new Uint8Array(size);
      for (let at = offset; at < offset + size; at += lengthAt(at, offset + size)) {
        const place = placeOf(at);
        const piece = place === undefined ? Unknown.unavailable : storage.read(place, lengthAt(at, offset + size));
        if (piece instanceof Unknown) return piece;
        bytes.set(piece, at - offset);
      }
      return bytes;
    },
    write:
      storage.write &&
      ((offset, bytes) => {
        const end = offset + bytes.length;
        for (let at = offset; at < end; at += lengthAt(at, end)) {
          const place = placeOf(at);
          if (place === undefined) throw new UserError('That is outside the array.');
          storage.write?.(place, bytes.subarray(at - offset, at - offset + lengthAt(at, end)));
        }
      }),
    addressOf(offset, size) {
      const place = (offset % run) + size <= run ? placeOf(offset) : undefined;
      return place === undefined ? undefined : storage.addressOf?.(place, size);
    },
  };
}

/** The array whose element at the lower bounds is `first`. */
export function arrayAt(first: Value, axes: readonly Axis[], attribute?: Type['attribute']): Value {
  const type = arrayType(first.type, axes, attribute);
  if (type.size === 0) return first.part(type);
  let packed = first.type.size;
  let run = packed;
  const scattered = [];
  for (const { lower, count = 1, stride = packed } of axes) {
    if (!Number.isSafeInteger(stride * count)) throw new Corrupt('its strides are beyond all memory');
    if (scattered.length === 0 && (stride === run || count === 1)) run *= count;
    else scattered.push({ lower, count, stride });
    packed *= count;
  }
  if (scattered.length === 0) return first.part(type);
  return new Value(first.debuggee, type, gathered(first, run, scattered)).doubted(first.doubt);
}

/** The array's dimensions within its own storage. A stride is NaN after an extent that is not known. */
export function axesOf(type: Type): (Axis & { readonly stride: number })[] {
  let stride = elementTypeOf(type).size || NaN;
  if (isArray(type) && type.size === 0 && type.bounds.every(({ count }) => count !== undefined)) stride = 0;
  return boundsOf(type).map((bounds) => {
    const axis = { ...bounds, stride };
    stride *= bounds.count ?? NaN;
    return axis;
  });
}

export interface Triplet {
  readonly from?: number;
  readonly to?: number;
  readonly step?: number;
}

function offsetAlong(axis: Axis & { readonly stride: number }, index: number, dimension: number): number {
  const { lower, count = Infinity, stride } = axis;
  if (index < lower || index - lower >= count)
    throw new UserError(
      `Subscript ${index} is outside the bounds of dimension ${dimension + 1}, (${boundsText(axis)}).`,
    );
  return index === lower ? 0 : (index - lower) * stride;
}

/** An element or a section (Fortran 2018, 9.5.3). A section counts from 1. */
export function subscripted(array: Value, subscripts: readonly (number | Triplet)[]): Value {
  const axes = axesOf(array.type);
  if (subscripts.length !== axes.length)
    throw new UserError(`The array has rank ${axes.length}, so it cannot take ${subscripts.length} subscripts.`);
  const kept: Axis[] = [];
  let offset = 0;
  let doubt: string | undefined;
  for (const [dimension, subscript] of subscripts.entries()) {
    const axis = axes[dimension];
    if (typeof subscript === 'number' || (subscript.from ?? subscript.to) !== undefined) doubt ??= axis.doubt;
    if (typeof subscript === 'number') {
      offset += offsetAlong(axis, subscript, dimension);
      continue;
    }
    const { from = axis.lower, to = axis.lower + (axis.count ?? NaN) - 1, step = 1 } = subscript;
    if (step === 0) throw new UserError('A stride cannot be 0.');
    if (Number.isNaN(to)) throw new UserError(`The extent of dimension ${dimension + 1} is not known. Give its end.`);
    const count = Math.max(0, Math.floor((to - from) / step) + 1);
    if (count > 0) offset += offsetAlong(axis, from, dimension);
    const span = count > 1 ? offsetAlong(axis, from + (count - 1) * step, dimension) : 0;
    if (Number.isNaN(span)) offset = NaN;
    kept.push({ lower: 1, count, stride: count > 1 ? axis.stride * step : 0 });
  }
  if (Number.isNaN(offset)) throw new UserError("An inner extent is not known, so neither is the element's place.");
  if (!Number.isSafeInteger(offset)) throw new UserError('The subscript is beyond all memory.');
  return arrayAt(array.part(elementTypeOf(array.type), offset), kept).doubted(doubt);
}

export function sizeOf(type: Type): number {
  const size = boundsOf(type).reduce((product, { count }) => product * (count ?? NaN), 1);
  if (Number.isNaN(size)) throw new UserError('The extent of the array is not known. Take a section of it.');
  return size;
}

/** Expressions compute with exact fractions, one element at a time. */
const MAX_COMPUTED_ELEMENTS = 100_000;

/** In array element order. A scalar is its own one element. */
export function elementsOf(value: Value): Value[] {
  const length = sizeOf(value.type);
  if (length > MAX_COMPUTED_ELEMENTS)
    throw new UserError(`An expression computes with at most ${MAX_COMPUTED_ELEMENTS} elements. Use View as Array.`);
  const type = elementTypeOf(value.type);
  const copy = isArray(value.type) ? value.snapshot() : value;
  return Array.from({ length }, (_, index) => copy.part(type, index * type.size));
}

/** A new array of these elements, which have one type. */
export function arrayValue(like: Value, elements: readonly Value[], counts = [elements.length]): Value {
  const element = elements.at(0)?.type ?? elementTypeOf(like.type);
  const bounds = counts.map((count) => ({ lower: 1, count }));
  const bytes = Buffer.concat(elements.map((each) => each.snapshot().bytes()));
  return Value.ofBytes(like.debuggee, arrayType(element, bounds), bytes);
}
