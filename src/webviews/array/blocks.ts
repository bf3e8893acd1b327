import type { ArrayIndex, ArrayPart } from '../../../adapter/dap/messages';
import type { Requests } from './requests';
import type { Slice } from './slice';

/** Elements down and across a block, and in a block of a flat array. */
const BLOCK = [64, 16];
const FLAT_BLOCK = [640];
const BLOCKS_KEPT = 256;
/** Dragging the scroll bar passes over many blocks, and those that are no longer wanted are not asked for. */
const REQUESTS_AT_ONCE = 4;

function blockAround(slice: Slice, index: ArrayIndex): ArrayPart {
  return index.map((offset, axis) => {
    const size = (slice.isFlat ? FLAT_BLOCK : BLOCK)[slice.axes.indexOf(axis)] ?? 1;
    const start = offset - (offset % size);
    return { start, count: Math.min(size, slice.shape.dimensions[axis].count - start) };
  });
}

/** The elements that have been in sight at one stop. */
export class Blocks {
  private readonly loaded = new Map<string, readonly string[]>();
  private readonly loading = new Set<string>();

  /** `onLoad` is to ask again for whatever is still in sight. */
  constructor(
    private readonly requests: Requests,
    private readonly onLoad: (texts: readonly string[]) => void,
  ) {}

  /** Nothing until its block has come. */
  textAt(slice: Slice, index: ArrayIndex): string | undefined {
    const text = this.seenAt(slice, index);
    if (text === undefined) void this.load(blockAround(slice, index));
    return text;
  }

  seenAt(slice: Slice, index: ArrayIndex): string | undefined {
    const part = blockAround(slice, index);
    const position = part.reduce((before, { start, count }, axis) => before * count + index[axis] - start, 0);
    return this.loaded.get(JSON.stringify(part))?.[position];
  }

  private async load(part: ArrayPart): Promise<void> {
    const key = JSON.stringify(part);
    if (this.loading.has(key) || this.loading.size >= REQUESTS_AT_ONCE) return;
    this.loading.add(key);
    const size = part.reduce((product, { count }) => product * count, 1);
    const { texts } = await this.requests
      .send('corescope/arrayElements', { part })
      .catch((error: Error) => ({ texts: Array<string>(size).fill(`<${error.message}>`) }));
    this.loading.delete(key);
    this.loaded.set(key, texts);
    if (this.loaded.size > BLOCKS_KEPT) this.loaded.delete([...this.loaded.keys()][0]);
    this.onLoad(texts);
  }
}
