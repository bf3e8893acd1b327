// Go's types from debug information (cmd/link/internal/ld/dwarf.go). Maps, channels, functions and interfaces are
// described as what they are made of, so each becomes a structure that Go's formatters know.
import { lazy } from '../../../base/lazy';
import { DW_AT, DW_TAG } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import { Kind } from '../../../symbols/go/runtime-types';
import { integerText, words } from '../../display/scalar-text';
import { DW_AT_GO, kindOfEntry } from '../../formatters/go/entries';
import { baseType } from '../../types/base-types';
import { type PartReader, structType } from '../../types/struct-types';
import { arrayOf, pointerTo, type StructType, type Type, voidType } from '../../types/type';
import { constantsOf } from './packages';

/** A structure of one word, which points to the runtime's own record. */
function reference(die: Die, reader: PartReader, pointer: () => Type): StructType {
  const size = reader.context.debuggee.architecture.wordSize;
  const layout = lazy(() => ({ members: [{ name: '[header]', type: pointer(), offset: 0 }] }));
  return { ...structType(die, reader), size, layout };
}

function named(die: Die, type: Type): Type {
  return { ...type, label: () => die.name ?? '' };
}

/** Go's enumerations are constants of a named type. */
function withConstants(die: Die, type: Type): Type {
  if (type.kind !== 'integer' || type.style) return type;
  const constants = lazy(() => constantsOf(die));
  const show: Type['show'] = (value, { format }) => {
    const name = constants().get(value.integer());
    return name && words(integerText(value, type, format, true), `(${name})`);
  };
  return { ...type, show };
}

export function readType(die: Die, reader: PartReader): Type | undefined {
  const { timeless } = reader;
  const { wordSize } = reader.context.debuggee.architecture;
  if (die.tag === DW_TAG.subroutine_type) return reference(die, timeless, () => pointerTo(voidType, wordSize));
  if (die.tag === DW_TAG.base_type && die.name?.includes('.'))
    return withConstants(die, baseType(die, reader.context.debuggee.architecture));
  if (die.tag === DW_TAG.array_type) {
    return named(die, arrayOf(reader.read(die.type), die.children().at(0)?.number(DW_AT.count)));
  }
  if (die.tag !== DW_TAG.typedef || !die.own(DW_AT_GO.kind)) return undefined;
  if (kindOfEntry(die) !== Kind.interface) return reference(die, timeless, () => timeless.read(die.type));
  const pair = reader.read(die.type);
  if (pair.kind !== 'struct') return undefined;
  // In brackets, so that they hide no field of the value that it holds.
  const members = () => (pair.layout?.().members ?? []).map((member) => ({ ...member, name: `[${member.name}]` }));
  return { ...structType(die, timeless), size: pair.size, layout: lazy(() => ({ members: members() })) };
}
