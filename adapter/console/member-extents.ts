// Which bits of a structure its members take.
import { deeper, type Depth } from '../values/limits';
import { completed, ifComplete } from '../values/types/completion';
import type { Member, Type } from '../values/types/type';

export function definitionOf<T extends Type>(type: T): T | undefined {
  return ifComplete(() => completed(type, 'everywhere'));
}

export function sizeOf(type: Type): number {
  return (definitionOf(type) ?? type).size;
}

/** With the variants of a Rust enum. */
export function membersOf(type: Type): Member[] {
  const layout = type.kind === 'struct' ? definitionOf(type)?.layout?.() : undefined;
  return [...(layout?.members ?? []), ...(layout?.variants?.choices.map(({ member }) => member) ?? [])];
}

/** In bits. Not for a virtual base. */
export function startOf({ offset, bits }: Member): number {
  return Number(offset) * 8 + (bits?.offset ?? 0);
}

/** In bits. A base ends with its last member. */
export function endOf(member: Member, depth?: Depth): number {
  const { type, bits, isBase } = member;
  if (!isBase) return startOf(member) + (bits?.size ?? sizeOf(type) * 8);
  const placed = membersOf(type).filter(({ offset }) => typeof offset === 'number');
  return startOf(member) + placed.reduce((end, inner) => Math.max(end, endOf(inner, deeper(depth))), 0);
}

export function hasVirtualBase(type: Type, depth?: Depth): boolean {
  return membersOf(type).some(
    (member) => member.isBase && (typeof member.offset !== 'number' || hasVirtualBase(member.type, deeper(depth))),
  );
}
