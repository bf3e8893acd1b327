import type { Die } from '../../dwarf/die';
import type { Vtable } from '../../symbols/vtables';
import type { Context } from '../context';
import type { Value } from '../value';
import type { FunctionType, Member, StructType, Type } from './type';

/**
 * How hard to look for a type by name. `nearby` never starts the name index, which can take seconds to build, so it is
 * all that a summary may use.
 */
export type Reach = 'nearby' | 'everywhere';

export interface StaticMember {
  readonly name: string;
  value(context: Context): Value;
}

export interface Method {
  /** With `this` as the first parameter, unless the method is static. */
  readonly type: FunctionType;
  readonly isStatic: boolean;
  /** Its index in the vtable, for a virtual method. */
  readonly slot?: number;
  /** Nothing when every call was inlined. */
  address(): bigint | undefined;
}

/** What debug information says of a structure, beyond its layout. */
export interface ClassInfo {
  readonly die: Die;
  readonly isRust: boolean;
  /** Qualified, and never that of a typedef. */
  name(): string;
  /** The class that a C++ vtable belongs to. */
  classWithVtable(vtable: Vtable, reach: Reach): Type | undefined;
  /** The Rust type whose implementation of a trait has its vtable at this address. */
  typeWithVtable(address: bigint, reach: Reach): Type | undefined;
  /** Of a type that is only declared. Where several have its name, the object at `address` may show which it is. */
  definition(reach: Reach, address?: bigint): StructType | undefined;
  /** Every definition that it may stand for. */
  possibleDefinitions(): readonly StructType[];
  templateArguments(): readonly (Type | bigint | undefined)[];
  /** Those of the layout, without reading the types of the rest. Bases and anonymous members have the empty name. */
  membersNamed(name: string): readonly Member[];
  staticMembers(): readonly StaticMember[];
  methods(name: string): readonly Method[];
  /** Whether this class itself gives a reason to pass it by address (Itanium C++ ABI, 3.1.2.3). */
  isNonTrivial(): boolean;
}
