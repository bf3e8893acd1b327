// Types from debugging information entries (DWARF 5, chapter 5).
import { lazy } from '../../base/lazy';
import { DW_AT, DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import type { Context } from '../context';
import { rulesOfType } from '../languages';
import { deeper, type Depth } from '../limits';
import type { Value } from '../value';
import { baseType, enumType, WIDE_CHARACTER_NAME } from './base-types';
import { builtinTypes } from './builtin';
import { typeName } from './spelling';
import { structType } from './struct-types';
import { fullName } from './template-names';
import {
  arrayOf,
  type ArrayType,
  type FunctionType,
  integerType,
  pointerTo,
  qualified,
  type Type,
  voidType,
} from './type';

const QUALIFIERS: Partial<Record<number, string>> = {
  [DW_TAG.const_type]: 'const',
  [DW_TAG.volatile_type]: 'volatile',
  [DW_TAG.restrict_type]: 'restrict',
  [DW_TAG.atomic_type]: '_Atomic',
};

const DW_ORD_COLUMN_MAJOR = 1;

/** What types need from the layer that finds variables. */
export interface TypeHooks {
  /** An attribute that is computed in a frame, such as the bound of a variable-length array. */
  dynamicNumber(die: Die, attribute: number, context: Context): bigint | undefined;
  staticMember(die: Die, context: Context): Value;
}

const fixedTypes = new WeakMap<Die, Type>();

/** Reads types for one frame. Those that do not depend on it are read once for all frames. */
export class TypeReader {
  /** Counts the attributes that were computed, so that a type can tell whether any went into it. */
  private computed = 0;
  private depth?: Depth;

  constructor(
    readonly context: Context,
    readonly hooks: TypeHooks,
  ) {}

  /** One for parts of a type that are read later, when the frame may be gone. */
  get timeless(): TypeReader {
    return new TypeReader({ debuggee: this.context.debuggee }, this.hooks);
  }

  read(die: Die | undefined): Type {
    if (!die) return voidType;
    const known = fixedTypes.get(die);
    if (known) return known;
    const { computed, depth } = this;
    this.depth = deeper(depth);
    try {
      const plain = rulesOfType(die).readType?.(die, this) ?? this.build(die);
      const alignment = die.number(DW_AT.alignment);
      const type = alignment && alignment > 0 ? { ...plain, alignment } : plain;
      if (this.computed === computed) fixedTypes.set(die, type);
      return type;
    } finally {
      this.depth = depth;
    }
  }

  /** Qualified, and with template arguments. */
  nameOf(die: Die): string | undefined {
    return fullName(die, (type) => this.read(type));
  }

  /** An attribute that may be a constant, an expression or a variable. Nothing when it is absent or not known. */
  number(die: Die, name: number): bigint | undefined {
    const attribute = die.attribute(name);
    if (!attribute || attribute.class === 'constant') return attribute?.constant;
    this.computed++;
    return this.hooks.dynamicNumber(die, name, this.context);
  }

  private build(die: Die): Type {
    const { architecture } = this.context.debuggee;
    // Not the unit's address size, which for 16-bit targets Clang gives as 4.
    const pointerSize = Math.max(1, Math.min(die.number(DW_AT.byte_size) ?? architecture.wordSize, 8));
    const label = die.name === undefined ? undefined : lazy(() => this.timeless.nameOf(die) ?? '');
    switch (die.tag) {
      case DW_TAG.base_type:
        return baseType(die, architecture);
      case DW_TAG.enumeration_type:
        return enumType(die, this.read(die.type), architecture, label);
      case DW_TAG.pointer_type:
        return { ...pointerTo(this.read(die.type), pointerSize), label };
      case DW_TAG.reference_type:
      case DW_TAG.rvalue_reference_type:
        return {
          ...pointerTo(this.read(die.type), pointerSize),
          reference: die.tag === DW_TAG.reference_type ? '&' : '&&',
        };
      case DW_TAG.ptr_to_member_type: {
        const target = this.read(die.type);
        const size = architecture.wordSize * (target.kind === 'function' ? 2 : 1);
        return { kind: 'memberPointer', size, target, owner: this.read(die.reference(DW_AT.containing_type)) };
      }
      case DW_TAG.typedef:
      case DW_TAG.template_alias:
        return label ? this.typedef(die, label) : this.read(die.type);
      case DW_TAG.array_type:
        return this.array(die);
      case DW_TAG.string_type: {
        const length = die.attribute(DW_AT.byte_size)?.number;
        return length === undefined
          ? { kind: 'opaque', size: 0, label: () => 'string' }
          : arrayOf(builtinTypes(architecture).char, Math.max(0, length));
      }
      case DW_TAG.structure_type:
      case DW_TAG.class_type:
      case DW_TAG.union_type:
        return structType(die, this);
      case DW_TAG.subroutine_type:
      case DW_TAG.subprogram:
      case DW_TAG.inlined_subroutine:
        return this.function(die);
      case DW_TAG.unspecified_type:
        return { ...(die.name?.includes('nullptr') ? pointerTo(voidType, pointerSize) : voidType), label };
      default: {
        const qualifier = QUALIFIERS[die.tag];
        if (qualifier) return qualified(this.read(die.type), qualifier);
        return die.type ? this.read(die.type) : { kind: 'opaque', size: die.number(DW_AT.byte_size) ?? 0, label };
      }
    }
  }

  private typedef(die: Die, label: () => string): Type {
    const name = die.name ?? '';
    const aliased = this.read(die.type);
    const type = { ...aliased, aliased, label, qualifiers: undefined };
    if (type.kind === 'integer' && WIDE_CHARACTER_NAME.test(name)) return { ...type, style: 'character' };
    if (type.kind === 'integer' && /^_*u?_?int(_least|_fast)?8_t$|^_*[us]8$/.test(name))
      return { ...type, style: undefined };
    // Clang describes a predicate by its bytes.
    return type.kind === 'array' && name === '__SVBool_t' && !type.packed
      ? predicate(type, type.count && type.count * 8)
      : type;
  }

  private array(die: Die): Type {
    // The bytes of a descriptor are not the elements.
    if (die.attribute(DW_AT.data_location)) return { kind: 'opaque', size: 0, label: () => 'array with a descriptor' };
    const { computed } = this;
    const isRust = die.unit.language === 'rust';
    const counts = die
      .children()
      .filter(({ tag }) => tag === DW_TAG.subrange_type)
      .map((range) => this.count(range));
    if (die.number(DW_AT.ordering) === DW_ORD_COLUMN_MAJOR) counts.reverse();
    const isScalable = this.computed > computed;
    const dimension = (element: Type, count: number | undefined): ArrayType => {
      const array = arrayOf(element, Number.isSafeInteger((count ?? 0) * element.size) ? count : undefined);
      return isRust ? { ...array, label: () => `[${typeName(element)}; ${count ?? '_'}]` } : array;
    };
    const element = this.read(die.type);
    const array = dimension(counts.slice(1).reduceRight(dimension, element), counts.at(0));
    if (!die.flag(DW_AT.GNU_vector)) return array;
    // A vector of three is as large as one of four.
    const size = die.number(DW_AT.byte_size) ?? array.size;
    const vector: ArrayType = { ...array, size, vector: isScalable ? 'scalable' : 'fixed' };
    // GCC describes a predicate as one boolean for each bit, and gives the boolean a byte.
    const isPredicate = element.kind === 'integer' && element.style === 'boolean' && (isScalable || size < array.size);
    return isPredicate ? predicate(vector, vector.count) : vector;
  }

  private count(range: Die): number | undefined {
    const count = this.number(range, DW_AT.count);
    const upper = count === undefined ? this.number(range, DW_AT.upper_bound) : undefined;
    const lower = range.attribute(DW_AT.lower_bound) ? this.number(range, DW_AT.lower_bound) : 0n;
    const stated = count ?? (upper === undefined || lower === undefined ? undefined : upper + 1n - lower);
    // An empty array has an upper bound of -1, which may be written without a sign.
    const length = stated === undefined ? -1 : Number(BigInt.asIntN(Math.max(32, range.unit.addressSize * 8), stated));
    return length >= 0 && Number.isSafeInteger(length) ? length : undefined;
  }

  private function(die: Die): FunctionType {
    // A concrete instance may have lost parameters that callers still pass.
    const described = die.own(DW_AT.abstract_origin)?.reference ?? die;
    const children = described
      .children()
      .flatMap((child) => (child.tag === DW_TAG.GNU_formal_parameter_pack ? child.children() : child));
    const parameters = children.filter(({ tag }) => tag === DW_TAG.formal_parameter).map(({ type }) => this.read(type));
    const lacksPrototype =
      die.unit.language === 'assembly' ||
      (die.unit.language === 'c' && !die.flag(DW_AT.prototyped) && parameters.length === 0);
    const isVariadic = children.some(({ tag }) => tag === DW_TAG.unspecified_parameters);
    const declaredRest = isVariadic ? 'variadic' : undefined;
    const rest = lacksPrototype ? 'unknown' : declaredRest;
    return { kind: 'function', size: 1, result: this.read(die.type), parameters, rest };
  }
}

/** An SVE predicate has one bit for each byte of a vector. */
function predicate(vector: ArrayType, count: number | undefined): ArrayType {
  return { ...vector, element: integerType('bit', 1, false), count, size: Math.ceil((count ?? 0) / 8), packed: true };
}
