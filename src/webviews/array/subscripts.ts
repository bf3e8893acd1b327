// Elements as the source names them.
import type { ArrayIndex, ArrayShape } from '../../../adapter/dap/messages';
import { rankOf } from './slice';

export const COMPLEX_PARTS = ['real', 'imaginary'];

function written({ subscripts }: ArrayShape, items: readonly (string | number)[]): string {
  return subscripts === 'brackets' ? `[${items.join('][')}]` : `(${items.join(', ')})`;
}

/** Such as `[2][7]` or `(3, -1)`. */
export function subscriptsOf(shape: ArrayShape, index: ArrayIndex): string {
  const rank = rankOf(shape);
  const numbers = index.slice(0, rank).map((offset, axis) => offset + shape.dimensions[axis].lowerBound);
  return written(shape, numbers) + (shape.isComplex ? `, ${COMPLEX_PARTS[index[rank]]} part` : '');
}

export function sizeText(shape: ArrayShape): string {
  return shape.dimensions
    .slice(0, rankOf(shape))
    .map(({ count }) => count.toLocaleString('en'))
    .join(' × ');
}

/** Reads subscripts, however they are parted. Throws a `RangeError` that gives the bounds. */
export function parseSubscripts(shape: ArrayShape, typed: string, current: ArrayIndex): ArrayIndex {
  const dimensions = shape.dimensions.slice(0, rankOf(shape));
  const numbers = typed
    .split(/[\s,()[\]]+/)
    .filter(Boolean)
    .map(Number);
  const offsets = dimensions.map(({ lowerBound }, axis) => numbers[axis] - lowerBound);
  const isInside = offsets.every(
    (offset, axis) => Number.isInteger(offset) && offset >= 0 && offset < dimensions[axis].count,
  );
  if (isInside && numbers.length === dimensions.length) return [...offsets, ...current.slice(offsets.length)];
  const bounds = dimensions.map(({ lowerBound, count }) => `${lowerBound} to ${lowerBound + count - 1}`);
  throw new RangeError(`The subscripts are ${written(shape, bounds)}.`);
}

/** Parts `rows, f(a, b)` at its own commas. */
export function parseLengths(typed: string): string[] {
  const lengths = [''];
  let depth = 0;
  for (const character of typed) {
    depth += Number('(['.includes(character)) - Number(')]'.includes(character));
    if (character === ',' && depth === 0) lengths.push('');
    else lengths[lengths.length - 1] += character;
  }
  return lengths.map((length) => length.trim()).filter(Boolean);
}
