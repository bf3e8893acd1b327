// C's conversions (C17, 6.3), and C++'s between related classes.
import { UserError } from '../../base/errors';
import { derivedObject } from '../dynamic-type';
import { contentsOf } from '../formatters';
import { deeper, type Depth } from '../limits';
import { isSameClass, partOfType, referent } from '../members';
import { precisionOf } from '../../binary/floats';
import { isZero, truncated } from '../../binary/reals';
import { builtinTypes } from '../types/builtin';
import { completed, completedValue, ifComplete, layoutOf } from '../types/completion';
import { typeName } from '../types/spelling';
import { type FloatType, type IntegerType, integerType, pointerTo, type PointerType, type Type } from '../types/type';
import { Value } from '../value';
import type { CastStyle } from './syntax';

export function addressOf(value: Value): Value {
  const { debuggee, type, address, bits } = value;
  if (bits) throw new UserError('A bit-field has no address.');
  if (address !== undefined) return Value.ofInteger(debuggee, pointerTo(type, debuggee.memory.wordSize), address);
  throw new UserError(`This value is ${value.missing?.reason ?? 'not in memory'}, so it has no address.`);
}

/** A number or a pointer: what an operator sees. An atomic, a cell or a smart pointer stands for what is in it. */
export function scalar(operand: Value, depth?: Depth): Value {
  const value = referent(operand);
  const { type } = value;
  if (type.kind === 'integer' || type.kind === 'float' || type.kind === 'pointer') return value;
  if (type.kind === 'function') return addressOf(value);
  if (type.kind === 'array' && !type.vector) return addressOf(value.element(0));
  const contents = contentsOf(value, 'everywhere');
  const inner = contents?.kind === 'pointer' ? contents.pointer : contents?.kind === 'holder' && contents.value;
  if (contents && 'position' in contents) throw new UserError('An iterator is not a number. Its element is *it.');
  if (inner) return scalar(inner, deeper(depth));
  const isRegister = type.kind === 'struct' && type.isUnion && !type.info;
  const views = isRegister ? layoutOf(type, 'nearby').members.map(({ name }) => `.${name}`) : [];
  if (views.length > 0) throw new UserError(`Choose a view of this register: ${views.join(', ')}.`);
  throw new UserError(`A value of type ${typeName(type)} is not a number or a pointer.`);
}

export function isTrue(operand: Value): boolean {
  const contents = contentsOf(referent(operand), 'everywhere');
  if (contents?.kind === 'holder' && (contents.isOptional || !contents.value)) return contents.value !== undefined;
  const value = scalar(operand);
  return value.isImplicitPointer || !isZero(value.real());
}

export function integerOf(operand: Value): bigint {
  const value = scalar(operand);
  if (value.type.kind !== 'integer') throw new UserError(`An integer is needed here, not ${typeName(value.type)}.`);
  return value.integer();
}

/** The integer promotions. A pointer counts as an unsigned integer, so that `$sp & 15` works. */
export function promotedType({ type, bits, debuggee }: Value): IntegerType | FloatType {
  if (type.kind === 'float') return { ...type, qualifiers: undefined };
  const types = builtinTypes(debuggee.architecture);
  if (type.kind !== 'integer') return integerType('uintptr_t', type.size, false);
  const width = bits?.size ?? type.size * 8;
  const intWidth = types.int.size * 8;
  if (width < intWidth) return types.int;
  if (width === intWidth) return types.integer('int', type.signed);
  const isPlain = !type.style && !type.enumerators && !type.fields;
  return isPlain
    ? { ...type, qualifiers: undefined }
    : integerType(`${type.signed ? '' : 'u'}int${type.size * 8}_t`, type.size, type.signed);
}

/** The usual arithmetic conversions. */
export function commonType(left: Value, right: Value): IntegerType | FloatType {
  const [a, b] = [promotedType(left), promotedType(right)];
  if (a.kind === 'float' && b.kind === 'float') {
    const wider = precisionOf(a.format) >= precisionOf(b.format) ? a : b;
    return a.isFormatGuessed || b.isFormatGuessed ? { ...wider, isFormatGuessed: true } : wider;
  }
  if (a.kind === 'float' || b.kind === 'float') return a.kind === 'float' ? a : b;
  if (a.size !== b.size) return a.size > b.size ? a : b;
  return a.signed && !b.signed ? b : a;
}

/** The value as a cast, an assignment or a call gives it to `declared`. */
export function convert(operand: Value, declared: Type, style: CastStyle | 'implicit'): Value {
  const value = referent(operand);
  const { debuggee } = value;
  if (declared.kind === 'void') return Value.ofBytes(debuggee, declared, new Uint8Array(0));
  if (declared.kind === 'pointer' && declared.reference) return reinterpret(value, declared.target, style);
  const isScalar = declared.kind === 'integer' || declared.kind === 'float' || declared.kind === 'pointer';
  // A cast supplies the type that a symbol without debug information lacks.
  const namesType =
    value.type.guessed && value.type.kind !== 'function' && value.address !== undefined && style !== 'implicit';
  if (!isScalar || namesType) return reinterpret(value, declared, style);
  if (declared.kind === 'integer' && declared.style === 'boolean')
    return Value.ofInteger(debuggee, declared, BigInt(isTrue(value)));

  const source = scalar(value);
  const kinds = [source.type.kind, declared.kind];
  if (kinds.includes('float') && kinds.includes('pointer')) throw cannotConvert(source, declared);
  if (declared.kind === 'float') return Value.ofReal(debuggee, declared, source.real());
  if (declared.kind === 'pointer') return convertPointer(source, declared, style);
  const integer = truncated(source.real());
  if (integer === undefined) throw new UserError('NaN and infinity have no value as integers.');
  return Value.ofInteger(debuggee, declared, integer);
}

function cannotConvert(value: Value, type: Type): UserError {
  return new UserError(`${typeName(value.type)} cannot be converted to ${typeName(type)}.`);
}

function convertPointer(source: Value, type: PointerType, style: CastStyle | 'implicit'): Value {
  if (source.isImplicitPointer) return source.part(type);
  const { debuggee } = source;
  const address = source.integer();
  const mayMove = source.type.kind === 'pointer' && address !== 0n && style !== 'reinterpret_cast';
  if (!mayMove) return Value.ofInteger(debuggee, type, address);
  const relative = related(source.target(), type.target, style);
  if (relative?.address === undefined) return Value.ofInteger(debuggee, type, style === 'dynamic_cast' ? 0n : address);
  return Value.ofInteger(debuggee, { ...type, target: relative.type }, relative.address);
}

/** The same object as another of the classes that it belongs to. */
function related(object: Value, type: Type, style: CastStyle | 'implicit'): Value | undefined {
  if (object.type.kind !== 'struct' || type.kind !== 'struct') return undefined;
  if (isSameClass(object.type, type)) return object.part(type);
  const base = partOfType(object, type, 'everywhere');
  if (base || style === 'implicit') return base?.part(type);
  const whole = derivedObject(object, 'everywhere');
  const actual = whole && partOfType(whole, type, 'everywhere');
  // The vtable knows better than the name which of two classes is meant.
  if (actual) return actual.part({ ...actual.type, label: type.label, qualifiers: type.qualifiers });
  if (style === 'dynamic_cast') return undefined;
  const offset = baseOffset(ifComplete(() => completed(type, 'nearby')) ?? type, object.type);
  return offset === undefined ? undefined : object.part(type, -offset);
}

function baseOffset(derived: Type, base: Type, depth?: Depth): number | undefined {
  if (isSameClass(derived, base)) return 0;
  for (const { isBase, type, offset } of derived.kind === 'struct' ? (derived.layout?.().members ?? []) : []) {
    if (!isBase || typeof offset !== 'number') continue;
    const inner = baseOffset(type, base, deeper(depth));
    if (inner !== undefined) return offset + inner;
  }
  return undefined;
}

/** The object's own bytes, seen as `declared`. */
function reinterpret(operand: Value, declared: Type, style: CastStyle | 'implicit'): Value {
  const type = completed(declared, 'everywhere', operand.address);
  const relative = style === 'reinterpret_cast' ? undefined : related(operand, type, style);
  if (relative) return relative;
  const value = completedValue(operand, 'everywhere');
  const isAlike = value.type.kind === type.kind && value.type.size === type.size && type.kind !== 'struct';
  const fits = value.address !== undefined || type.size <= value.type.size;
  if (value.bits || style === 'dynamic_cast' || !(style === 'implicit' ? isAlike : fits))
    throw cannotConvert(value, type);
  return value.part(type);
}
