import { decodeTextFile } from '../../binary/text-file';

/** Windows PowerShell saves the output of `dump_syms` so. The first character is ASCII, so half of it is zero. */
export function isUtf16(bytes: Uint8Array): boolean {
  return bytes.subarray(0, 4).includes(0);
}

/** A file in UTF-8 is not copied, and may be longer than a string can be. */
export function asUtf8(bytes: Uint8Array): Buffer {
  return isUtf16(bytes)
    ? Buffer.from(decodeTextFile(bytes))
    : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
