// `DW_EH_PE_*` pointer encodings (Linux Standard Base Core Specification, "DWARF Exception Header Encoding").
import { hex } from '../../base/text';
import type { Cursor } from '../../binary/cursor';

export const PointerEncoding = { absolute: 0x00, dataRelative4: 0x3b, omitted: 0xff } as const;

const PC_RELATIVE = 0x10;
const TEXT_RELATIVE = 0x20;
const DATA_RELATIVE = 0x30;

// prettier-ignore
export function readEncodedNumber(cursor: Cursor, encoding: number, addressSize: number): bigint {
  switch (encoding & 0x0f) {
    case 0x00: return cursor.unsigned(addressSize);
    case 0x01: return cursor.ulebBig();
    case 0x02: return cursor.unsigned(2);
    case 0x03: return cursor.unsigned(4);
    case 0x04: return cursor.unsigned(8);
    case 0x08: return cursor.signed(addressSize);
    case 0x09: return cursor.slebBig();
    case 0x0a: return BigInt(cursor.i16());
    case 0x0b: return BigInt(cursor.i32());
    case 0x0c: return cursor.signed(8);
    default: throw cursor.error(`a pointer has the unknown encoding ${hex(encoding)}`);
  }
}

/** `origin` is the address of the cursor's first byte, which in `.eh_frame_hdr` is also the base of data. */
export function readEncodedPointer(
  cursor: Cursor,
  encoding: number,
  addressSize: number,
  origin: bigint,
  text?: bigint,
): bigint {
  const relativeTo = encoding & 0xf0;
  if (relativeTo === TEXT_RELATIVE && text !== undefined)
    return text + readEncodedNumber(cursor, encoding, addressSize);
  if (relativeTo !== 0 && relativeTo !== PC_RELATIVE && relativeTo !== DATA_RELATIVE) {
    throw cursor.error(`a pointer has the unsupported encoding ${hex(encoding)}`);
  }
  const base = relativeTo === 0 ? 0n : origin + BigInt(relativeTo === PC_RELATIVE ? cursor.position : 0);
  return BigInt.asUintN(addressSize * 8, base + readEncodedNumber(cursor, encoding, addressSize));
}
