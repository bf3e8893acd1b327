const BYTE_ORDER_MARK = Buffer.of(0xff, 0xfe);

/** Windows PowerShell saves the output of `dump_syms` so. */
export function isUtf16(start: Uint8Array): boolean {
  return BYTE_ORDER_MARK.equals(start.subarray(0, 2));
}

export function asUtf8(bytes: Uint8Array): Buffer {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return isUtf16(text) ? Buffer.from(text.toString('utf16le')) : text;
}
