import { UserError } from '../../base/errors';
import { Unknown } from '../../base/unknown';
import { numberReader } from './numbers';
import { checkedSize, runsOf, stepsIn } from './runs';
import type { ArrayPart } from './shape';
import type { StridedArray } from './strided-array';

const MAX_ELEMENTS = 16_384;

/** The text of each element of a part, with the last dimension varying fastest. An unknown one says why, in `<>`. */
export function elementTexts(array: StridedArray, part: ArrayPart): string[] {
  const size = checkedSize(array, part);
  if (size > MAX_ELEMENTS) throw new UserError(`At most ${MAX_ELEMENTS} elements can be read at once.`);
  const reader = numberReader(array.first);
  const steps = stepsIn(part.map(({ count }) => count));
  const texts = new Array<string>(size);
  for (const { index, axis, count, bytes, at, stride } of runsOf(array, part, 0)) {
    const start = index.reduce((sum, offset, each) => sum + offset * steps[each], 0);
    for (let n = 0; n < count; n++) {
      texts[start + n * steps[axis]] =
        bytes instanceof Unknown ? bytes.toString() : reader.text(bytes, at + n * stride);
    }
  }
  return texts;
}
