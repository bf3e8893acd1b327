import type { RealFormat } from '../../binary/floats';
import type { Unknown } from '../../base/unknown';
import type { ByteOrder } from '../../binary/integers';
import type { Memory } from '../../binary/memory';
import type { BitField } from '../../registers/register';
import type { Context } from '../context';
import type { Format } from '../display/format';
import type { Value } from '../value';
import type { ClassInfo } from './class-info';

/** What a summary offers to a type that writes its own text. */
export interface SummaryParts {
  readonly format: Format;
  readonly stringLimit: number;
  /** The text of a part of the value. */
  readonly inner: (part: () => Value) => string;
  /** The text of something that stands for the value. */
  readonly whole: (object: () => Value) => string;
}

/** A typedef or a qualified type is a copy of the type beneath it with another label, so nothing has to be stripped. */
interface Common {
  /** In bytes. */
  readonly size: number;
  /** Absent for a type that is spelled by a declarator, such as `int *`. */
  readonly label?: () => string;
  /** What a typedef names. */
  readonly aliased?: Type;
  readonly qualifiers?: readonly string[];
  /** Only where the source asked for one. */
  readonly alignment?: number;
  /** Only where the source chose one, as GCC's `scalar_storage_order` does. */
  readonly byteOrder?: ByteOrder;
  /** Stands in for the type of a symbol that has no debug information. */
  readonly guessed?: boolean;
  /** Why it may be the wrong type of this name. */
  readonly doubt?: string;
  /** Set where an object only describes the one that the source means, as a Fortran descriptor does. */
  readonly resolve?: (described: Value, context?: Context) => Value;
  /** A value's text in its language's spelling. Nothing leaves it to the usual rules. */
  readonly show?: (value: Value, parts: SummaryParts) => string | undefined;
  /** Of a Fortran object that need not exist. */
  readonly attribute?: 'allocatable' | 'pointer';
}

export interface VoidType extends Common {
  readonly kind: 'void';
}

export interface Enumerator {
  readonly name: string;
  readonly value: bigint;
}

export interface IntegerType extends Common {
  readonly kind: 'integer';
  readonly signed: boolean;
  /**
   * How it is shown. A run of `character`s is a string, and a run of Rust's `codePoint`s is not. A `byte` is a
   * `signed char` or an `unsigned char`, which may be either.
   */
  readonly style?: 'boolean' | 'character' | 'codePoint' | 'byte' | 'register';
  readonly enumerators?: () => readonly Enumerator[];
  /** Of a status register. */
  readonly fields?: readonly BitField[];
}

export interface FloatType extends Common {
  readonly kind: 'float';
  readonly format: RealFormat;
  /** The target has two formats of this size, and nothing shows which one the program was built for. */
  readonly isFormatGuessed?: boolean;
}

export interface ComplexType extends Common {
  readonly kind: 'complex';
  readonly part: FloatType | IntegerType;
}

export interface PointerType extends Common {
  readonly kind: 'pointer';
  readonly target: Type;
  readonly reference?: '&' | '&&';
}

export interface MemberPointerType extends Common {
  readonly kind: 'memberPointer';
  readonly owner: Type;
  readonly target: Type;
}

/** One dimension of a Fortran array. */
export interface Bounds {
  readonly lower: number;
  /** Absent where it is not known, as for the last of an assumed-size array. */
  readonly count?: number;
  /** Why the lower bound may be another. */
  readonly doubt?: string;
}

export interface ArrayType extends Common {
  readonly kind: 'array';
  /** Of a Fortran array, in the order of its subscripts. `count` is that of the last, and `element` has the others. */
  readonly bounds?: readonly Bounds[];
  /** For a row of the Variables view that is part of such an array: the subscripts that lead to it. */
  readonly laterSubscripts?: readonly number[];
  /** A Fortran string: one scalar, which no zero ends. */
  readonly isString?: boolean;
  readonly element: Type;
  /** Absent for a flexible array, and where the bound is not known. */
  readonly count?: number;
  /** Set where elements are single bits, as in an SVE predicate. */
  readonly packed?: boolean;
  /** Of the vectors that a predicate governs, in bytes. It is shown by those lanes, and still indexed by bits. */
  readonly laneSize?: number;
  /** A string that the user wrote, which is nowhere in the target. */
  readonly isLiteral?: boolean;
  /** A SIMD type, which does not decay to a pointer. */
  readonly vector?: 'fixed' | 'scalable';
}

/** Bits are counted as DWARF counts them: from the least significant on a little-endian target, else from the most. */
export interface BitRange {
  readonly offset: number;
  readonly size: number;
}

export interface Member {
  /** Empty for a base class and for an anonymous structure or union. */
  readonly name: string;
  readonly type: Type;
  /** In bytes. A virtual base has a function from the object's address to its own. */
  readonly offset: number | ((objectAddress: bigint, memory: Memory) => bigint | Unknown);
  /** From `offset`. */
  readonly bits?: BitRange;
  readonly isBase?: boolean;
  readonly isVtablePointer?: boolean;
}

/** One alternative of a Rust enum. */
export interface Variant {
  /** Absent for the one that takes every other value of the tag. */
  readonly tag?: bigint;
  readonly member: Member;
}

export interface Layout {
  readonly members: readonly Member[];
  readonly variants?: { readonly tag?: Member; readonly choices: readonly Variant[] };
}

export interface StructType extends Common {
  readonly kind: 'struct';
  readonly isUnion?: boolean;
  /** Absent when the type is only declared here. */
  readonly layout?: () => Layout;
  /** What a one-line summary shows the same bytes as: one set of lanes, for a vector register. */
  readonly preview?: Type;
  /** For a type that comes from debug information. */
  readonly info?: ClassInfo;
}

export interface FunctionType extends Common {
  readonly kind: 'function';
  readonly result: Type;
  readonly parameters: readonly Type[];
  /** `unknown`: there is no prototype, so any arguments will do. */
  readonly rest?: 'variadic' | 'unknown';
  /** The code at its address only chooses the function, and returns that one's address (`STT_GNU_IFUNC`). */
  readonly isResolver?: boolean;
}

/** Something that has a size and that we cannot interpret. Its bytes are shown. */
export interface OpaqueType extends Common {
  readonly kind: 'opaque';
}

export type Type =
  | VoidType
  | IntegerType
  | FloatType
  | ComplexType
  | PointerType
  | MemberPointerType
  | ArrayType
  | StructType
  | FunctionType
  | OpaqueType;

export const voidType: VoidType = { kind: 'void', size: 0, label: () => 'void' };

export function integerType(name: string, size: number, signed: boolean, style?: IntegerType['style']): IntegerType {
  return { kind: 'integer', size, signed, style, label: () => name };
}

export function arrayOf(element: Type, count: number | undefined): ArrayType {
  return { kind: 'array', element, count, size: element.size * (count ?? 0) };
}

export function pointerTo(target: Type, size: number): PointerType {
  return { kind: 'pointer', target, size };
}

export function qualified<T extends Type>(type: T, qualifier: string): T {
  return type.qualifiers?.includes(qualifier) ? type : { ...type, qualifiers: [qualifier, ...(type.qualifiers ?? [])] };
}

export function structOf(name: string, size: number, members: readonly Member[]): StructType {
  return { kind: 'struct', size, label: () => name, layout: () => ({ members }) };
}

export function isCharacter(type: Type): boolean {
  return type.kind === 'integer' && type.style === 'character';
}

export function hasUnknownBound(type: Type): boolean {
  return type.kind === 'array' && (type.count === undefined || hasUnknownBound(type.element));
}

/** What an array holds, or what a pointer points to. */
export function elementOrTarget(type: Type): Type | undefined {
  if (type.kind === 'array') return type.element;
  return type.kind === 'pointer' ? type.target : undefined;
}
