import { coreIsReadOnly, UserError } from '../base/errors';
import { Unknown } from '../base/unknown';
import { type ByteOrder, reorder } from '../binary/integers';
import { type Memory, readAll } from '../binary/memory';
import type { Register } from '../registers/register';
import type { RegisterValues } from '../registers/register-values';
import type { BitRange, Type } from './types/type';
import type { Value } from './value';

/** The bytes of an object, wherever they are kept. */
export interface Storage {
  readonly byteOrder: ByteOrder;
  /** It was found through a frame's registers, and lasts no longer than the frame. */
  readonly inFrame?: boolean;
  /** Any part of it may be known or not, whatever its neighbours are. */
  readonly inPieces?: boolean;
  /** With `needed`, only those bits of the bytes have to be known. */
  read(offset: number, size: number, needed?: BitRange): Uint8Array | Unknown;
  /** Absent for what is not an lvalue. */
  write?(offset: number, bytes: Uint8Array): void;
  /** Of these bytes, when they lie together in memory. */
  addressOf?(offset: number, size: number): bigint | undefined;
  /** What the pointer at `offset` would point to, when the compiler kept the object and not the pointer. */
  referentOf?(offset: number, type: Type): Value | undefined;
  /**
   * A member or an element that is not just some of these bytes, as in a peripheral. `isNamed`: an expression asks for
   * it, and it is not merely shown with the rest.
   */
  child?(key: string | number, isNamed: boolean): Value;
}

export function memoryStorage(memory: Memory, start: bigint): Storage {
  const addressOf = (offset: number) => BigInt.asUintN(memory.wordSize * 8, start + BigInt(offset));
  return {
    byteOrder: memory.byteOrder,
    addressOf,
    read: (offset, size) => readAll(memory, addressOf(offset), size),
    write(offset, bytes) {
      if (!memory.write) throw coreIsReadOnly();
      memory.write(addressOf(offset), bytes);
    },
  };
}

export function constantStorage(bytes: Uint8Array, byteOrder: ByteOrder): Storage {
  return {
    byteOrder,
    read: (offset, size) =>
      offset >= 0 && offset + size <= bytes.length ? bytes.subarray(offset, offset + size) : Unknown.optimizedOut,
  };
}

export function unknownStorage(why: Unknown): Storage {
  return { byteOrder: 'little', read: () => why };
}

/** `length` bytes of a register, from `low` bytes above its least significant, as an object in `byteOrder`. */
export function registerStorage(
  values: RegisterValues,
  register: Register,
  byteOrder: ByteOrder,
  length = register.type.size,
  low = 0,
): Storage {
  const position = (offset: number, size: number) => low + (byteOrder === 'little' ? offset : length - offset - size);
  const fits = (offset: number, size: number) =>
    offset >= 0 && offset + size <= length && position(offset, size) + size <= register.type.size;
  return {
    byteOrder,
    read(offset, size) {
      const bytes = fits(offset, size) ? values.read(register, position(offset, size), size) : Unknown.unavailable;
      return bytes instanceof Unknown ? bytes : reorder(bytes, byteOrder);
    },
    write(offset, bytes) {
      if (!fits(offset, bytes.length)) throw new UserError(`The value does not fit in ${register.name}.`);
      values.write(register, reorder(bytes, byteOrder), position(offset, bytes.length));
    },
  };
}
