// What a name means as a type.
import { DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { kindOfTag } from '../../dwarf/names/name-table';
import type { Context } from '../context';
import { rulesIn } from '../languages';
import { interpretationOf } from '../languages/interpreted';
import { typeOf } from '../locations/variables';
import { findMember } from '../members';
import { builtinTypes } from '../types/builtin';
import { ifComplete } from '../types/completion';
import type { Type } from '../types/type';
import { declaredNearby, definitions, definitionsInFile, VALUE_KINDS } from './definitions';
import { blockEntries, local, outerVariable, thisObject } from './in-frame';

const rivals = () => require('../expression/rivals') as typeof import('../expression/rivals');

const TAGS: Partial<Record<string, readonly number[]>> = {
  struct: [DW_TAG.structure_type, DW_TAG.class_type],
  class: [DW_TAG.structure_type, DW_TAG.class_type],
  union: [DW_TAG.union_type],
  enum: [DW_TAG.enumeration_type],
};

/** A well-known type. The frame's own unit may give its name another meaning, but no index is built to look for one. */
function builtinNamed(name: string, context: Context): Type | undefined {
  return builtinTypes(context.debuggee.architecture).fromName(name);
}

export function findType(name: string, context: Context, tag?: string): Type | undefined {
  const own = rulesIn(context).findType?.(name, context);
  if (own) return own;
  const tags = tag === undefined ? undefined : TAGS[tag];
  const fits = (die: Die) => tags?.includes(die.tag) ?? true;
  const inBlock = blockEntries(context).find((die) => kindOfTag(die.tag) === 'type' && die.name === name && fits(die));
  if (inBlock) return typeOf(inBlock, context);
  const inFile = definitionsInFile(['type'], name, context)?.find(fits);
  if (inFile) return typeOf(inFile, context);
  const builtin = tag ? undefined : builtinNamed(name, context);
  for (const die of definitions(['type'], name, context, builtin ? 'nearby' : 'everywhere')) {
    if (fits(die)) return rivals().typeAmongRivals(die, context);
  }
  return builtin;
}

export function isTypeName(name: string, context: Context): boolean {
  if (local(name, context) || outerVariable(name, context)) return false;
  if (interpretationOf(context.frame)?.rules().visibleNames?.(context).includes(name)) return false;
  if (rulesIn(context).findType?.(name, context)) return true;
  const inFile = definitionsInFile([...VALUE_KINDS, 'type'], name, context)?.at(0);
  if (inFile) return kindOfTag(inFile.tag) === 'type';
  const inBlock = blockEntries(context).find((die) => die.name === name);
  if (inBlock) return kindOfTag(inBlock.tag) === 'type';
  const object = thisObject(context);
  const isMember = object && ifComplete(() => findMember(object, name, 'nearby', context));
  if (isMember || declaredNearby(name, context)) return false;
  const isBuiltin = builtinNamed(name, context) !== undefined;
  // Values come first, because in C a variable may share its name with a structure's tag.
  for (const die of definitions([...VALUE_KINDS, 'type'], name, context, isBuiltin ? 'nearby' : 'everywhere'))
    return kindOfTag(die.tag) === 'type';
  return isBuiltin;
}
