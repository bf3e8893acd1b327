// Structures, unions and classes (DWARF 5, 5.7).
import { lazy, remembered } from '../../base/lazy';
import { known } from '../../base/unknown';
import { DW_AT, DW_CC, DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { templateParameters } from '../../dwarf/template-parameters';
import { evaluateValue } from '../../dwarf/expression/evaluate';
import type { Vtable } from '../../symbols/vtables';
import type { Context } from '../context';
import { codePointerOf } from '../code-pointers';
import type { Value } from '../value';
import { constantOf, taggedName } from './base-types';
import type { ClassInfo, Method, Reach, StaticMember } from './class-info';
import type { Definitions } from './definitions';
import { standardString } from './standard-strings';
import type { BitRange, Layout, Member, StructType, Type } from './type';

/** What reading a structure needs from the reader of all types. */
export interface PartReader {
  readonly context: Context;
  readonly timeless: PartReader;
  readonly hooks: { staticMember(die: Die, context: Context): Value };
  read(die: Die | undefined): Type;
  nameOf(die: Die): string | undefined;
  number(die: Die, attribute: number): bigint | undefined;
}

export function structType(die: Die, reader: PartReader): StructType {
  const isUnion = die.tag === DW_TAG.union_type;
  const info = new DwarfClass(die, reader.timeless);
  const common = {
    kind: 'struct',
    isUnion,
    info,
    label: lazy(() => taggedName(die, isUnion ? 'union' : 'struct', info.name() || undefined)),
  } as const;
  if (die.isDeclaration) {
    const string =
      die.name?.startsWith('basic_string') && standardString(info.name(), reader.context.debuggee.architecture);
    return { ...common, size: 0, ...string };
  }
  const size = die.attribute(DW_AT.byte_size)?.constant;
  if (size !== undefined)
    return { ...common, size: Math.max(0, Number(size)), layout: lazy(() => readLayout(die, reader.timeless)) };
  // Such as a tuple of SVE vectors, whose members are sized by the frame.
  const layout = readLayout(die, reader);
  const ends = layout.members.map(({ type, offset }) => (typeof offset === 'number' ? offset + type.size : 0));
  return {
    ...common,
    size: Number(reader.number(die, DW_AT.byte_size) ?? Math.max(0, ...ends.slice(-1))),
    layout: () => layout,
  };
}

/** A structure as if it were only declared, so that each object of it is matched with its own definition. */
export function undecidedStructType(die: Die, reader: PartReader): StructType {
  return { ...structType(die, reader), size: 0, layout: undefined };
}

const definitionsModule = () => require('./definitions') as typeof import('./definitions');

/** Before version 5, a static member is a member that is only declared. */
function isStatic(die: Die): boolean {
  return die.tag === DW_TAG.variable || (die.tag === DW_TAG.member && (die.isDeclaration || die.flag(DW_AT.external)));
}

const childrenWith = (die: Die, tag: number) => die.children().filter((child) => child.tag === tag);

const isStored = (die: Die) => die.tag === DW_TAG.inheritance || (die.tag === DW_TAG.member && !isStatic(die));

const memberName = (die: Die) => (die.tag === DW_TAG.inheritance ? '' : (die.name ?? ''));

function membersOf(dies: readonly Die[], reader: PartReader): Member[] {
  const members = dies.filter(isStored).map((die) => memberOf(die, reader));
  // An unnamed bit-field is padding.
  return members.filter(({ name, bits }) => name !== '' || !bits);
}

function readLayout(die: Die, reader: PartReader): Layout {
  const layout = { members: membersOf(die.children(), reader) };
  const part = childrenWith(die, DW_TAG.variant_part).at(0);
  if (!part) return layout;
  const tagEntry = part.reference(DW_AT.discr);
  const tag = tagEntry && memberOf(tagEntry, reader);
  const choices = childrenWith(part, DW_TAG.variant).flatMap((variant) =>
    childrenWith(variant, DW_TAG.member).map((member) => ({
      tag: tagValueOf(variant, tag?.type),
      member: memberOf(member, reader),
    })),
  );
  return { ...layout, variants: { tag, choices } };
}

/** LLVM writes a signed tag in the smallest form that holds it, so -1 is one byte whatever the tag's size. */
function tagValueOf(variant: Die, type: Type | undefined): bigint | undefined {
  const attribute = variant.attribute(DW_AT.discr_value);
  const [value, size] = [constantOf(attribute), attribute?.constantSize];
  return value && size && type?.kind === 'integer' && type.signed ? BigInt.asIntN(size * 8, value) : value;
}

function memberOf(die: Die, reader: PartReader): Member {
  const type = reader.read(die.type);
  const isBase = die.tag === DW_TAG.inheritance;
  const name = memberName(die);
  const bits = bitsOf(die, type, reader);
  return {
    name,
    type,
    isBase,
    bits,
    offset: offsetOf(die, reader),
    isVtablePointer: die.flag(DW_AT.artificial) && name.startsWith('_vptr'),
  };
}

function offsetOf(die: Die, { context }: PartReader): Member['offset'] {
  const location = die.attribute(DW_AT.data_member_location);
  const code = location?.block;
  if (!code) return location?.number ?? 0;
  const { label, addressSize } = die.unit;
  const locate: Member['offset'] = (object, memory) => evaluateValue(code, { memory, label, addressSize }, object);
  // Version 2 spells even a fixed offset as an expression.
  return die.flag(DW_AT.virtuality) ? locate : Number(known(locate(0n, context.debuggee.memory)));
}

/** No integer is wider. */
const MAX_BIT_FIELD_SIZE = 8192;

function bitsOf(die: Die, type: Type, { context }: PartReader): BitRange | undefined {
  const size = die.number(DW_AT.bit_size);
  if (size === undefined || size < 0 || size > MAX_BIT_FIELD_SIZE) return undefined;
  const stated = die.attribute(DW_AT.bit_offset)?.constant;
  if (stated === undefined) return { size, offset: die.number(DW_AT.data_bit_offset) ?? 0 };
  // The older form counts from the most significant bit of a storage unit, and is negative for a field that overhangs.
  const fromTop = Number(BigInt.asIntN(32, stated));
  const unitBits = (die.number(DW_AT.byte_size) ?? type.size) * 8;
  return { size, offset: context.debuggee.architecture.byteOrder === 'big' ? fromTop : unitBits - fromTop - size };
}

class DwarfClass implements ClassInfo {
  private found?: { readonly definitions: Definitions; readonly generation: number };

  constructor(
    readonly die: Die,
    private readonly reader: PartReader,
  ) {}

  get isRust(): boolean {
    return this.die.unit.language === 'rust';
  }

  readonly name = lazy(() => this.reader.nameOf(this.die) ?? '');

  classWithVtable(vtable: Vtable, reach: Reach): Type | undefined {
    return definitionsModule().classWithVtable(vtable, this.die, reach, this.reader);
  }

  typeWithVtable(address: bigint, reach: Reach): Type | undefined {
    return definitionsModule().rustTypeWithVtable(address, this.die, reach, this.reader);
  }

  definition(reach: Reach, address?: bigint): StructType | undefined {
    return (reach === 'nearby' ? this.found?.definitions : this.definitions())?.at(address);
  }

  possibleDefinitions(): readonly StructType[] {
    return this.definitions().possible;
  }

  private definitions(): Definitions {
    const { die, reader } = this;
    const { generation } = reader.context.debuggee.modules.names;
    if (this.found?.generation !== generation) {
      const definitions = new (definitionsModule().Definitions)(this.name(), die, reader);
      this.found = { definitions, generation };
    }
    return this.found.definitions;
  }

  readonly templateArguments = lazy(() =>
    templateParameters(this.die).map((child) =>
      child.tag === DW_TAG.template_type_parameter
        ? this.reader.read(child.type)
        : constantOf(child.attribute(DW_AT.const_value)),
    ),
  );

  membersNamed(name: string): Member[] {
    return membersOf(this.childrenByName().get(name) ?? [], this.reader);
  }

  private readonly childrenByName = lazy(() => {
    const byName = new Map<string, Die[]>();
    for (const child of this.die.children()) remembered(byName, memberName(child), () => []).push(child);
    return byName;
  });

  readonly staticMembers = lazy((): StaticMember[] =>
    this.die
      .children()
      .filter(isStatic)
      .map((die) => ({ name: die.name ?? '', value: (context) => this.reader.hooks.staticMember(die, context) })),
  );

  methods(name: string): Method[] {
    const { debuggee } = this.reader.context;
    return childrenWith(this.die, DW_TAG.subprogram).flatMap((die) => {
      const type = die.name === name ? this.reader.read(die) : undefined;
      if (type?.kind !== 'function') return [];
      const slotCode = die.attribute(DW_AT.vtable_elem_location)?.block;
      const slot =
        slotCode && Number(known(evaluateValue(slotCode, { memory: debuggee.memory, label: die.unit.label })));
      const isStatic = !childrenWith(die, DW_TAG.formal_parameter).at(0)?.flag(DW_AT.artificial) && !this.isRust;
      return { type, slot, isStatic, address: () => codePointerOf(die, debuggee) };
    });
  }

  isNonTrivial(): boolean {
    const { die } = this;
    const convention = die.number(DW_AT.calling_convention);
    if (convention !== undefined) return convention === DW_CC.pass_by_reference;
    const methods = childrenWith(die, DW_TAG.subprogram);
    const copiers = methods.filter((method) => this.copiesOrMoves(method));
    const special = [...copiers, ...methods.filter(({ name }) => name?.startsWith('~'))];
    // `DW_DEFAULTED_in_class` is 1.
    const isUserProvided = (method: Die) =>
      !method.flag(DW_AT.artificial) && !method.flag(DW_AT.deleted) && method.number(DW_AT.defaulted) !== 1;
    const cannotBeCopied = copiers.length > 0 && copiers.every((method) => method.flag(DW_AT.deleted));
    return cannotBeCopied || special.some(isUserProvided) || methods.some((method) => method.flag(DW_AT.virtuality));
  }

  private copiesOrMoves(method: Die): boolean {
    if (method.name !== this.die.name?.replace(/<.*/, '')) return false;
    const parameters = childrenWith(method, DW_TAG.formal_parameter).filter(
      (parameter) => !parameter.flag(DW_AT.artificial),
    );
    const type = parameters.length === 1 ? this.reader.read(parameters[0].type) : undefined;
    return (
      type?.kind === 'pointer' &&
      type.reference !== undefined &&
      type.target.kind === 'struct' &&
      type.target.info?.name() === this.name()
    );
  }
}
