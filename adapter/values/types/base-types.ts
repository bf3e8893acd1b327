// DW_TAG_base_type and DW_TAG_enumeration_type (DWARF 5, 5.1 and 5.9).
import type { Architecture } from '../../arch/architecture';
import { doubleDoubleIn } from '../../binary/floats';
import { lazy } from '../../base/lazy';
import { type ByteOrder, decodeUnsigned } from '../../binary/integers';
import type { Attribute } from '../../dwarf/attribute';
import { DW_AT, DW_ATE, DW_END, DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { builtinTypes } from './builtin';
import { longDoubleIn } from './long-double';
import { type Enumerator, type FloatType, type IntegerType, integerType, type Type } from './type';

/** GCC's code for `_Complex int`. */
const DW_ATE_GNU_COMPLEX_INTEGER = 0x80;
/** In bytes. Only `_BitInt` goes past 16. */
const MAX_INTEGER_SIZE = 1024;

/** C has these as typedefs of plain integers. */
export const WIDE_CHARACTER_NAME = /^(wchar_t|char(8|16|32)_t)$/;

/** An integer in any form. One of 128 bits may be a block. */
export function constantOf(attribute: Attribute | undefined): bigint | undefined {
  const block = attribute?.block?.subarray(0, MAX_INTEGER_SIZE);
  return attribute && block ? decodeUnsigned(block, attribute.unit.list.section.byteOrder) : attribute?.constant;
}

/** DWARF gives only a float's size, which several formats share. */
function formatOf(
  die: Die,
  size: number,
  architecture: Architecture,
): Pick<FloatType, 'format' | 'isFormatGuessed'> | undefined {
  const name = die.name ?? '';
  if (size === 2) return { format: /bf16|bfloat/i.test(name) ? 'bfloat' : 'half' };
  if (size === 4 || size === 8) return { format: size === 4 ? 'single' : 'double' };
  if (size === 10 || size === 12 || name.includes('__float80')) return { format: 'x87' };
  if (size !== 16) return undefined;
  if (name.includes('__ibm128')) return { format: doubleDoubleIn(architecture.byteOrder) };
  const usual = builtinTypes(architecture).longDouble;
  if (name.includes('128') || usual.size <= 8) return { format: 'quad' };
  // It is an IEEE format, whatever `long double` is.
  if (name.includes('_Float64x')) return { format: usual.format === 'x87' ? 'x87' : 'quad' };
  // Clang names every complex type alike, so its parts may be `long double` or `__float128`.
  const mayBeQuad = name === 'complex';
  if (mayBeQuad && usual.size !== size) return { format: 'quad' };
  const { format, isFormatGuessed } = longDoubleIn(die, architecture);
  return { format, isFormatGuessed: mayBeQuad && format !== 'quad' ? true : isFormatGuessed };
}

function styleOf(die: Die, encoding: number | undefined, name: string): IntegerType['style'] {
  if (encoding === DW_ATE.boolean) return 'boolean';
  if (name === 'char' && die.number(DW_AT.byte_size) === 4 && die.unit.language === 'rust') return 'codePoint';
  if (name === 'char' || encoding === DW_ATE.UTF || WIDE_CHARACTER_NAME.test(name)) return 'character';
  return encoding === DW_ATE.signed_char || encoding === DW_ATE.unsigned_char ? 'byte' : undefined;
}

function ownByteOrder(die: Die): ByteOrder | undefined {
  const endianity = die.number(DW_AT.endianity);
  if (endianity === DW_END.big) return 'big';
  return endianity === DW_END.little ? 'little' : undefined;
}

export function baseType(die: Die, architecture: Architecture): Type {
  const name = die.name ?? '?';
  const size = die.number(DW_AT.byte_size) ?? Math.ceil((die.number(DW_AT.bit_size) ?? 0) / 8);
  const encoding = die.number(DW_AT.encoding);
  const opaque: Type = { kind: 'opaque', size, label: () => name };
  const float = (bytes: number): FloatType | undefined => {
    const format = formatOf(die, bytes, architecture);
    return format && { kind: 'float', size: bytes, label: () => name, ...format, byteOrder: ownByteOrder(die) };
  };
  // Rust's `()`.
  if (size === 0) return { ...opaque, kind: 'void' };
  if (size < 0 || size > MAX_INTEGER_SIZE) return opaque;
  switch (encoding) {
    case DW_ATE.float:
    case DW_ATE.imaginary_float:
      return float(size) ?? opaque;
    case DW_ATE.complex_float:
    case DW_ATE_GNU_COMPLEX_INTEGER: {
      const part = encoding === DW_ATE.complex_float ? float(size / 2) : integerType(name, size >> 1, true);
      return part ? { ...opaque, kind: 'complex', part } : opaque;
    }
    case DW_ATE.decimal_float:
    case DW_ATE.signed_fixed:
    case DW_ATE.unsigned_fixed:
      return opaque;
    default: {
      const signed = encoding === DW_ATE.signed || encoding === DW_ATE.signed_char;
      return { ...integerType(name, size, signed, styleOf(die, encoding, name)), byteOrder: ownByteOrder(die) };
    }
  }
}

/** `struct node` in C, and `shop::Item` elsewhere. */
export function taggedName(die: Die, keyword: string, name: string | undefined): string {
  if (name === undefined) return `${keyword} {…}`;
  return die.unit.language === 'c' ? `${keyword} ${name}` : name;
}

export function enumType(die: Die, underlying: Type, architecture: Architecture, name?: () => string): IntegerType {
  const entries = lazy(() => die.children().filter(({ tag }) => tag === DW_TAG.enumerator));
  const valueOf = (entry: Die) => constantOf(entry.attribute(DW_AT.const_value)) ?? 0n;
  const stated = die.number(DW_AT.byte_size) ?? (underlying.size || builtinTypes(architecture).int.size);
  const size = Math.max(1, Math.min(stated, MAX_INTEGER_SIZE));
  // Before version 3, only a negative enumerator shows that an enum has a sign.
  const signed = underlying.kind === 'integer' ? underlying.signed : entries().some((entry) => valueOf(entry) < 0n);
  const scope = die.flag(DW_AT.enum_class) ? `${die.name}::` : '';
  const enumerator = (entry: Die): Enumerator => ({
    name: scope + (entry.name ?? '?'),
    value: signed ? BigInt.asIntN(size * 8, valueOf(entry)) : BigInt.asUintN(size * 8, valueOf(entry)),
  });
  return {
    kind: 'integer',
    size,
    signed,
    byteOrder: ownByteOrder(die),
    label: lazy(() => taggedName(die, 'enum', name?.())),
    enumerators: lazy(() => entries().map(enumerator)),
  };
}
