// "Memory Map Format", an appendix of GDB's manual.
import type { Span } from '../../arch/effects';
import { FormatError } from '../../base/errors';
import type { AddressRange } from '../../base/search';
import { parseXml } from '../../binary/xml';

const DOCUMENT = "the stub's memory map";

interface MappedRange extends AddressRange {
  readonly isRam: boolean;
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
      .map(({ attributes }) => {
        const start = numberIn(attributes.start);
        return { start, end: start + numberIn(attributes.length), isRam: attributes.type === 'ram' };
      });
  }

  isReadOnly(span: Span): boolean {
    return this.overlapping(span).some(({ isRam }) => !isRam);
  }

  isRam(span: Span): boolean {
    return this.overlapping(span).length > 0 && !this.isReadOnly(span);
  }

  private overlapping({ address, size }: Span): MappedRange[] {
    return this.ranges.filter(({ start, end }) => start < address + BigInt(size) && address < end);
  }
}
