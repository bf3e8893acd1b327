// Walks a part of an array in the order of its strides, and reads neighbours together.
import { UserError } from '../../base/errors';
import { Unknown } from '../../base/unknown';
import type { ArrayIndex, ArrayPart } from './shape';
import type { StridedArray } from './strided-array';

/** The most that is read at once, in bytes. A stub is asked for no more between two looks at the clock. */
const MAX_RUN_BYTES = 32_768;

/** Elements that follow each other along one dimension. */
export interface Run {
  /** Of its first element, from the start of the part. */
  readonly index: ArrayIndex;
  readonly axis: number;
  readonly count: number;
  /** Element `n` is at `at + n * stride`. */
  readonly bytes: DataView | Unknown;
  readonly at: number;
  readonly stride: number;
}

/** The number of elements in a part, which must lie inside the array. */
export function checkedSize({ dimensions }: StridedArray, part: ArrayPart): number {
  const isInside = ({ start, count }: ArrayPart[number], axis: number) =>
    Number.isInteger(start) &&
    Number.isInteger(count) &&
    start >= 0 &&
    count > 0 &&
    start + count <= dimensions[axis].count;
  if (part.length !== dimensions.length || !part.every(isInside))
    throw new UserError('That part is outside the array.');
  return part.reduce((product, { count }) => product * count, 1);
}

/** Leaves out the first `from` elements. */
export function* runsOf(array: StridedArray, part: ArrayPart, from: number): Generator<Run> {
  const { first, dimensions } = array;
  const total = checkedSize(array, part);
  const distance = (axis: number) => (part[axis].count > 1 ? Math.abs(dimensions[axis].stride) : Number.MAX_VALUE);
  const axes = [...part.keys()].sort((a, b) => distance(a) - distance(b));
  const [axis] = axes;
  const { stride } = dimensions[axis];
  const { size } = first.type;
  const longest = Math.max(1, Math.floor(MAX_RUN_BYTES / Math.max(Math.abs(stride), size)));

  const read = (offset: number, count: number) => {
    const at = Math.max(0, (1 - count) * stride);
    const bytes = first.storage.read(offset - at, Math.abs(stride) * (count - 1) + size);
    return { at, bytes: bytes instanceof Unknown ? bytes : new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
  };

  let wanted = longest;
  for (let position = from; position < total;) {
    const index = part.map(() => 0);
    let [rest, offset] = [position, first.offset];
    for (const each of axes) {
      index[each] = rest % part[each].count;
      rest = Math.floor(rest / part[each].count);
      offset += (part[each].start + index[each]) * dimensions[each].stride;
    }
    const count = Math.min(wanted, part[axis].count - index[axis]);
    const { at, bytes } = read(offset, count);
    // Around what cannot be read, runs shrink to single elements, so that no known one is lost.
    const isUnknown = bytes instanceof Unknown;
    wanted = isUnknown ? Math.ceil(count / 2) : Math.min(wanted * 2, longest);
    if (isUnknown && count > 1) continue;
    yield { index, axis, count, bytes, at, stride };
    position += count;
  }
}

/** Numbers the points of a box with the last dimension varying fastest: the step for each dimension. */
export function stepsIn(counts: readonly number[]): number[] {
  return counts.map((_, axis) => counts.slice(axis + 1).reduce((product, count) => product * count, 1));
}
