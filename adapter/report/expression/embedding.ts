import { DW_AT, DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import type { Unit } from '../../dwarf/unit';
import { Walker } from '../../dwarf/walker';
import { deeper, type Depth } from '../../values/limits';

const MAX_ENCLOSING = 1000;

function underlying(type: Die | undefined, depth?: Depth): Die | undefined {
  const isAlias = type && [DW_TAG.typedef, DW_TAG.const_type, DW_TAG.volatile_type].includes(type.tag);
  return isAlias ? underlying(type.type, deeper(depth)) : type;
}

function membersIn(unit: Unit): { member: Die; type: Die }[] {
  const members = [];
  for (const walker = new Walker(unit); walker.next(true);) {
    const { tag } = walker.abbreviation;
    const member = tag === DW_TAG.member || tag === DW_TAG.inheritance ? unit.entryAt(walker.offset) : undefined;
    const type = underlying(member?.type);
    if (member && type) members.push({ member, type });
  }
  return members;
}

/** Whether a structure of the unit holds this one, and also the byte at `offset` from it. A cast may then be meant. */
export function mayBeInLargerStructure(structure: Die, offset: bigint, unit: Unit): boolean {
  const members = membersIn(unit);
  const pending = [{ inner: structure, position: Number(offset) }];
  for (const { inner, position } of pending) {
    if (pending.length > MAX_ENCLOSING) return true;
    for (const { member, type } of members) {
      const outer = (type === inner || (type.name !== undefined && type.name === inner.name)) && member.parent;
      if (!outer) continue;
      const inOuter = position + (member.number(DW_AT.data_member_location) ?? 0);
      if (inOuter >= 0 && inOuter < (outer.number(DW_AT.byte_size) ?? Infinity)) return true;
      pending.push({ inner: outer, position: inOuter });
    }
  }
  return false;
}
