import { Unknown } from '../base/unknown';
import { fieldText } from './cursor';
import { type DataModel, decodeUnsigned } from './integers';

/** Each call is one access of just that width, past any cache, and nothing is read back. */
export interface DeviceAccess {
  read(address: bigint, size: number): Uint8Array | Unknown;
  write(address: bigint, bytes: Uint8Array): void;
}

/** A target's address space. */
export interface Memory extends DataModel {
  /** The bytes from `address` on: fewer than `length` where the known ones end. The caller must not change them. */
  read(address: bigint, length: number): Uint8Array;
  /** Why `read` gives nothing at `address`. */
  whyMissing(address: bigint): Unknown;
  /** Live targets only. Throws a `UserError` when the target refuses. */
  write?(address: bigint, bytes: Uint8Array): void;
  /** For a peripheral's registers, where `read` and `write` would not do. */
  readonly devices?: DeviceAccess;
}

export function readAll(memory: Memory, address: bigint, length: number): Uint8Array | Unknown {
  const bytes = memory.read(address, length);
  return bytes.length === length ? bytes : memory.whyMissing(address + BigInt(bytes.length));
}

/** An unsigned integer in the target's byte order; a pointer unless `size` says otherwise. */
export function readUnsigned(memory: Memory, address: bigint, size = memory.wordSize): bigint | Unknown {
  const bytes = readAll(memory, address, size);
  return bytes instanceof Unknown ? bytes : decodeUnsigned(bytes, memory.byteOrder);
}

/** UTF-8 text up to a zero byte or `limit` bytes. */
export function readCString(memory: Memory, address: bigint, limit: number): string | Unknown {
  // Most strings are short, and a remote read costs by the byte.
  for (let length = Math.min(128, limit); ; length = Math.min(length * 8, limit)) {
    const bytes = memory.read(address, length);
    if (bytes.includes(0) || bytes.length === limit) return fieldText(bytes);
    if (bytes.length < length) return memory.whyMissing(address + BigInt(bytes.length));
  }
}
