import { UserError } from '../base/errors';
import { known, Unknown } from '../base/unknown';
import { type ByteOrder, decodeUnsigned, encodeInteger } from '../binary/integers';
import type { Context, Debuggee } from './context';
import { decodeFloat, encodeFloat } from '../binary/floats';
import { type Real, realOf } from '../binary/reals';
import { constantStorage, memoryStorage, type Storage, unknownStorage } from './storage';
import { typeName } from './types/spelling';
import { type BitRange, type FloatType, hasUnknownBound, type Member, type Type } from './types/type';

/** The most bytes that are read at once: for an assignment, an argument or a number. */
const MAX_VALUE_SIZE = 16 << 20;

/** Throws for a type whose size, and so the place of what follows it, is not known. */
export function checkSized(type: Type): void {
  if (hasUnknownBound(type)) throw new UserError(`The size of ${typeName(type)} is not known.`);
}

/** A typed object. Nothing is read until it is asked for, and what cannot be known then throws an `UnknownError`. */
export class Value {
  constructor(
    readonly debuggee: Debuggee,
    readonly type: Type,
    readonly storage: Storage,
    readonly offset = 0,
    readonly bits?: BitRange,
    private readonly inheritedDoubt?: string,
  ) {}

  static at(debuggee: Debuggee, type: Type, address: bigint): Value {
    return new Value(debuggee, type, memoryStorage(debuggee.memory, address));
  }

  /** `bytes` are as they would lie in the target's memory. */
  static ofBytes(debuggee: Debuggee, type: Type, bytes: Uint8Array): Value {
    return new Value(debuggee, type, constantStorage(bytes, debuggee.memory.byteOrder));
  }

  /** Wraps around to fit the type. */
  static ofInteger(debuggee: Debuggee, type: Type, integer: bigint): Value {
    return Value.ofBytes(
      debuggee,
      type,
      encodeInteger(integer, type.size, type.byteOrder ?? debuggee.memory.byteOrder),
    );
  }

  static ofReal(debuggee: Debuggee, type: FloatType, real: Real): Value {
    return Value.ofInteger(debuggee, type, encodeFloat(real, type.format));
  }

  static unknown(debuggee: Debuggee, type: Type, why: Unknown): Value {
    return new Value(debuggee, type, unknownStorage(why));
  }

  /** Why it may not be the object that was asked for, or not of this type. Whatever is reached through it shares that. */
  get doubt(): string | undefined {
    return this.inheritedDoubt ?? this.type.doubt;
  }

  doubted(doubt: string | undefined): Value {
    if (doubt === undefined || this.doubt !== undefined) return this;
    return new Value(this.debuggee, this.type, this.storage, this.offset, this.bits, doubt);
  }

  /** Of the first byte, when the object is in memory. */
  get address(): bigint | undefined {
    return this.storage.addressOf?.(this.offset, this.extent);
  }

  /** The number of bytes that the object touches. */
  get extent(): number {
    return this.bits ? Math.ceil((this.bits.offset + this.bits.size) / 8) : this.type.size;
  }

  /** Why none of the object can be known, if that is so. */
  get missing(): Unknown | undefined {
    const { storage, offset, extent } = this;
    if (storage.inPieces || this.isImplicitPointer || this.type.kind === 'void') return undefined;
    const first = storage.read(offset, Math.min(extent, 1));
    if (!(first instanceof Unknown)) return undefined;
    return extent <= 1 || storage.read(offset + extent - 1, 1) instanceof Unknown ? first : undefined;
  }

  /** In the byte order of the storage. */
  bytes(): Uint8Array {
    if (this.extent > MAX_VALUE_SIZE) throw new UserError(`${typeName(this.type)} is too large to read at once.`);
    return known(this.storage.read(this.offset, this.extent, this.bits));
  }

  /** The object's bits, with no sign. */
  unsigned(): bigint {
    const whole = decodeUnsigned(this.bytes(), this.byteOrder);
    return this.bits ? BigInt.asUintN(this.bits.size, whole >> this.shift(this.bits)) : whole;
  }

  integer(): bigint {
    const isSigned = this.type.kind === 'integer' && this.type.signed;
    return isSigned ? BigInt.asIntN(this.bits?.size ?? this.type.size * 8, this.unsigned()) : this.unsigned();
  }

  real(): Real {
    return this.type.kind === 'float' ? decodeFloat(this.unsigned(), this.type.format) : realOf(this.integer());
  }

  /** The object of `type` that starts `offset` bytes into this one. */
  part(type: Type, offset = 0, bits?: BitRange): Value {
    const skipped = bits ? Math.floor(bits.offset / 8) : 0;
    const rest = bits && { offset: bits.offset - skipped * 8, size: bits.size };
    return new Value(this.debuggee, type, this.storage, this.offset + offset + skipped, rest, this.doubt);
  }

  /** What the source means by it: itself, unless it is a descriptor. */
  resolved(context?: Context): Value {
    return this.type.resolve?.(this, context) ?? this;
  }

  member({ name, type, offset, bits }: Member): Value {
    if (this.storage.child) return this.storage.child(name, false);
    if (typeof offset === 'number') return this.part(type, offset, bits).resolved();
    // A virtual base is found through the vtable, which only an object in memory is known to have.
    const { address, debuggee } = this;
    const start = address === undefined ? (this.missing ?? Unknown.optimizedOut) : offset(address, debuggee.memory);
    if (start instanceof Unknown) return Value.unknown(debuggee, type, start);
    return Value.at(debuggee, type, start).doubted(this.doubt);
  }

  /** An element of an array, or of the array that a pointer points into. */
  element(index: number): Value {
    const { type } = this;
    if (index !== 0 && (type.kind === 'array' || type.kind === 'pointer'))
      checkSized(type.kind === 'array' ? type.element : type.target);
    if (type.kind === 'array') {
      if (this.storage.child) return this.storage.child(index, false);
      if (!type.packed) return this.part(type.element, index * type.element.size);
      // Bytes are filled from their least significant bit in either byte order.
      return this.part(type.element, 0, { offset: this.byteOrder === 'little' ? index : index ^ 7, size: 1 });
    }
    const first = this.target();
    return first.part(first.type, index * first.type.size);
  }

  /** What a pointer or a reference points to. */
  target(): Value {
    const { type } = this;
    if (type.kind !== 'pointer') throw new UserError(`${typeName(type)} is not a pointer.`);
    const kept = this.storage.referentOf?.(this.offset, type.target);
    return (kept ?? Value.at(this.debuggee, type.target, this.unsigned())).doubted(this.doubt);
  }

  /** Whether this is a pointer with no address, to an object that is still known. */
  get isImplicitPointer(): boolean {
    return this.type.kind === 'pointer' && this.storage.referentOf?.(this.offset, this.type.target) !== undefined;
  }

  /** Stores a value of the same type. */
  write(source: Value): void {
    const { storage, bits, extent } = this;
    if (!storage.write) {
      this.bytes();
      throw new UserError('This value is not kept in memory or in a register, so it cannot be changed.');
    }
    if (!bits && source.byteOrder === this.byteOrder) return storage.write(this.offset, source.bytes());
    let contents = source.unsigned();
    if (bits) {
      const mask = ((1n << BigInt(bits.size)) - 1n) << this.shift(bits);
      contents = (decodeUnsigned(this.bytes(), this.byteOrder) & ~mask) | ((contents << this.shift(bits)) & mask);
    }
    storage.write(this.offset, encodeInteger(contents, extent, this.byteOrder));
  }

  /** A copy that later changes to the target do not affect. */
  snapshot(): Value {
    const isAggregate = this.type.kind === 'array' || this.type.kind === 'struct' || this.type.kind === 'complex';
    if (!isAggregate) return Value.ofInteger(this.debuggee, this.type, this.integer());
    return new Value(this.debuggee, this.type, constantStorage(Uint8Array.from(this.bytes()), this.storage.byteOrder));
  }

  private get byteOrder(): ByteOrder {
    return this.type.byteOrder ?? this.storage.byteOrder;
  }

  private shift(bits: BitRange): bigint {
    return BigInt(this.byteOrder === 'little' ? bits.offset : this.extent * 8 - bits.offset - bits.size);
  }
}
