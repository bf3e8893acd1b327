// "Memory Map Format", an appendix of GDB's manual.
import type { Span } from '../../arch/effects';
import { FormatError, UserError } from '../../base/errors';
import { type AddressRange, contains } from '../../base/search';
import { hex } from '../../base/text';
import { parseXml } from '../../binary/xml';

const DOCUMENT = "the stub's memory map";

interface MappedRange extends AddressRange {
  readonly isRam: boolean;
  /** For flash: the least that can be erased. */
  readonly blockSize?: bigint;
}

function numberIn(text = ''): bigint {
  if (/^(0x[0-9a-f]{1,17}|\d{1,20})$/i.test(text.trim())) return BigInt(text.trim());
  throw new FormatError(DOCUMENT, 'a region lacks a sensible start or length');
}

/** Which of a board's memory is flash or ROM, where a write does nothing though the stub may say that it has. */
export class FlashMap {
  private readonly ranges: readonly MappedRange[];

  /** With no text, nothing is known. Throws a `FormatError` for a map that cannot be used. */
  constructor(text?: string) {
    const elements = text === undefined ? [] : parseXml(DOCUMENT, text).children;
    this.ranges = elements
      .filter(({ name }) => name === 'memory')
      .map(({ attributes, children }) => {
        const start = numberIn(attributes.start);
        const block = children.find((property) => property.attributes.name === 'blocksize');
        const blockSize = block && attributes.type === 'flash' ? numberIn(block.text) : undefined;
        return { start, end: start + numberIn(attributes.length), isRam: attributes.type === 'ram', blockSize };
      });
  }

  isReadOnly(span: Span): boolean {
    return this.overlapping(span).some(({ isRam }) => !isRam);
  }

  isRam(span: Span): boolean {
    return this.overlapping(span).length > 0 && !this.isReadOnly(span);
  }

  /** The runs of whole blocks that hold these spans, which are in order. Throws unless all of them are in flash. */
  blocksOf(spans: readonly Span[]): AddressRange[] {
    const runs: { start: bigint; end: bigint; range: MappedRange }[] = [];
    for (const { address, size } of spans) {
      const end = address + BigInt(size);
      for (let at = address; at < end;) {
        const range = this.ranges.find((candidate) => contains(candidate, at));
        if (!range?.blockSize)
          throw new UserError(`The program has bytes at ${hex(at)}, where by ${DOCUMENT} there is no flash to write.`);
        const { blockSize } = range;
        const blockStart = (within: bigint) => within - ((within - range.start) % blockSize);
        const run = {
          start: blockStart(at),
          end: blockStart((end < range.end ? end : range.end) - 1n) + blockSize,
          range,
        };
        const last = runs.at(-1);
        if (last?.range !== range || last.end < run.start) runs.push(run);
        else if (run.end > last.end) last.end = run.end;
        at = range.end;
      }
    }
    return runs.map(({ start, end }) => ({ start, end }));
  }

  private overlapping({ address, size }: Span): MappedRange[] {
    return this.ranges.filter(({ start, end }) => start < address + BigInt(size) && address < end);
  }
}
