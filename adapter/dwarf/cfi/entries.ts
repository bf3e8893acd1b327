// The entries of `.debug_frame` (DWARF 5, 6.4.1) and of `.eh_frame` (Linux Standard Base, "Exception Frames").
import { FormatError } from '../../base/errors';
import { remembered } from '../../base/lazy';
import type { AddressRange } from '../../base/search';
import type { ByteSource } from '../../binary/byte-source';
import { Cursor } from '../../binary/cursor';
import type { DataModel } from '../../binary/integers';
import { PointerEncoding, readEncodedNumber, readEncodedPointer } from './pointers';

const MAX_FRAME_ENTRY_SIZE = 16 << 20;
const DWARF64_ESCAPE = 0xffffffff;

export interface FrameSection extends DataModel {
  readonly source: Pick<ByteSource, 'name' | 'size' | 'read'>;
  /** The address of `.eh_frame`. `.debug_frame` has none. */
  readonly address?: bigint;
  /** The address of `.text`, which some JIT compilers count from. */
  readonly textAddress?: bigint;
}

/** A common information entry. */
export interface Cie {
  readonly addressSize: number;
  readonly segmentSize: number;
  readonly codeAlignment: bigint;
  readonly dataAlignment: bigint;
  readonly returnColumn: number;
  readonly pointerEncoding: number;
  readonly hasAugmentationData: boolean;
  readonly isSignalFrame: boolean;
  readonly instructions: Cursor;
}

/** A frame description entry. */
export interface Fde extends AddressRange {
  readonly cie: Cie;
  readonly instructions: Cursor;
  /** The address of the first byte of the cursor's data. */
  readonly origin: bigint;
}

interface RawEntry {
  /** Stands after the CIE id or pointer. Its offsets count from the start of the entry. */
  readonly body: Cursor;
  /** Absent in a CIE. */
  readonly cieOffset?: number;
}

/** Reads entries by their offset. */
export class FrameEntries {
  private readonly cies = new Map<number, Cie>();

  constructor(readonly section: FrameSection) {}

  /** Where the entry at `offset` ends. Nothing at the end of the section. */
  endOf(offset: number): number | undefined {
    const header = this.cursor(offset, 12);
    if (header.remaining < 4) return undefined;
    const short = header.u32();
    if (short === 0 && this.section.address !== undefined) return undefined;
    const length = short === DWARF64_ESCAPE ? header.number(8) : short;
    const end = offset + header.position + length;
    if (length > MAX_FRAME_ENTRY_SIZE || end > this.section.source.size)
      throw this.error('an entry is too long', offset);
    return end;
  }

  /** Nothing when the entry is a CIE. */
  fdeAt(offset: number): Fde | undefined {
    const { body, cieOffset } = this.rawEntry(offset);
    if (cieOffset === undefined) return undefined;
    const cie = remembered(this.cies, cieOffset, () => this.readCie(cieOffset));
    const origin = (this.section.address ?? 0n) + BigInt(offset);
    body.skip(cie.segmentSize);
    const start = readEncodedPointer(body, cie.pointerEncoding, cie.addressSize, origin, this.section.textAddress);
    const end = start + readEncodedNumber(body, cie.pointerEncoding, cie.addressSize);
    if (cie.hasAugmentationData) body.skip(body.uleb());
    return { cie, start, end, instructions: body, origin };
  }

  private rawEntry(offset: number): RawEntry {
    const body = this.cursor(offset, (this.endOf(offset) ?? offset) - offset);
    const isLong = body.u32() === DWARF64_ESCAPE;
    if (isLong) body.skip(8);
    if (this.section.address !== undefined) {
      const idAt = offset + body.position;
      const distance = body.u32();
      return { body, cieOffset: distance === 0 ? undefined : idAt - distance };
    }
    const id = body.signed(isLong ? 8 : 4);
    return { body, cieOffset: id === -1n ? undefined : Number(id) };
  }

  private readCie(offset: number): Cie {
    const { body, cieOffset } = this.rawEntry(offset);
    if (cieOffset !== undefined) throw this.error('a CIE is missing', offset);
    const version = body.u8();
    if (![1, 3, 4].includes(version)) throw this.error(`a CIE has the unknown version ${version}`, offset);
    const augmentation = body.cString();
    if (augmentation === 'eh') body.skip(this.section.wordSize);
    else if (!/^(z|S?$|armcc)/.test(augmentation)) throw this.error('a CIE has an unknown augmentation', offset);
    const [addressSize, segmentSize] = version === 4 ? [body.u8(), body.u8()] : [this.section.wordSize, 0];
    const [codeAlignment, dataAlignment] = [body.ulebBig(), body.slebBig()];
    const returnColumn = version === 1 ? body.u8() : body.uleb();
    const hasAugmentationData = augmentation.startsWith('z');
    const pointerEncoding = hasAugmentationData
      ? readAugmentation(augmentation, body.slice(body.uleb()), addressSize)
      : PointerEncoding.absolute;
    return {
      addressSize,
      segmentSize,
      codeAlignment,
      dataAlignment,
      returnColumn,
      pointerEncoding,
      hasAugmentationData,
      isSignalFrame: augmentation.includes('S'),
      instructions: body,
    };
  }

  private cursor(offset: number, length: number): Cursor {
    const { source, byteOrder } = this.section;
    if (offset < 0 || offset > source.size) throw new FormatError(source.name, 'an entry lies outside the section');
    return new Cursor(source.read(offset, length), byteOrder, `${source.name}, the entry at 0x${offset.toString(16)}`);
  }

  private error(problem: string, offset: number): FormatError {
    return new FormatError(this.section.source.name, problem, offset);
  }
}

/** Returns the encoding of the pointers in FDEs. The rest is for throwing exceptions. */
function readAugmentation(letters: string, data: Cursor, addressSize: number): number {
  for (const letter of letters) {
    if (letter === 'R') return data.u8();
    if (letter === 'L') data.skip(1);
    if (letter === 'P') readEncodedNumber(data, data.u8(), addressSize);
  }
  return PointerEncoding.absolute;
}
