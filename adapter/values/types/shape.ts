import type { Architecture } from '../../arch/architecture';
import { type Leaf, MAX_CLASSIFIED_SIZE, type Shape } from '../../arch/calls';
import { deeper, type Depth } from '../limits';
import { alignmentOf, allMembers } from './alignment';
import { completed, layoutOf } from './completion';
import type { Member, Type } from './type';

/** A type as a calling convention sees it. */
export function shapeOf(declared: Type, architecture: Architecture): Shape {
  const type = completed(declared, 'everywhere');
  const isAggregate = type.kind === 'struct' || (type.kind === 'array' && !type.vector) || isMethodPointer(type);
  const simpleForm = type.kind === 'complex' ? 'complex' : 'scalar';
  return {
    form: isAggregate ? 'aggregate' : simpleForm,
    size: type.size,
    alignment: alignmentOf(type, architecture, 'everywhere'),
    leaves: type.size <= MAX_CLASSIFIED_SIZE || isScalable(type) ? leavesOf(type, 0) : [],
    nonTrivial: isNonTrivial(type),
  };
}

function isMethodPointer(type: Type): boolean {
  return type.kind === 'memberPointer' && type.target.kind === 'function';
}

function isScalable(type: Type, depth?: Depth): boolean {
  if (type.kind === 'array') return type.vector === 'scalable' || isScalable(type.element, deeper(depth));
  const first = layoutOf(type, 'everywhere').members.at(0);
  return first !== undefined && isScalable(first.type, deeper(depth));
}

function isNonTrivial(declared: Type, depth?: Depth): boolean {
  const type = completed(declared, 'everywhere');
  if (type.kind === 'array') return isNonTrivial(type.element, deeper(depth));
  if (type.kind !== 'struct') return false;
  const spreads = ({ type, offset }: Member) => typeof offset !== 'number' || isNonTrivial(type, deeper(depth));
  return (type.info?.isNonTrivial() ?? false) || layoutOf(type, 'everywhere').members.some(spreads);
}

function leavesOf(declared: Type, offset: number, depth?: Depth): Leaf[] {
  const type = completed(declared, 'everywhere');
  const { size } = type;
  const repeated = (element: Type, count: number) =>
    Array.from({ length: element.size && count }, (_, i) =>
      leavesOf(element, offset + i * element.size, deeper(depth)),
    ).flat();
  switch (type.kind) {
    case 'float':
      return [{ kind: type.format === 'x87' ? 'x87' : 'float', offset, size }];
    case 'complex':
      return repeated(type.part, 2);
    case 'array':
      if (type.vector === 'scalable')
        return [{ kind: type.packed ? 'scalablePredicate' : 'scalableVector', offset, size }];
      return type.vector ? [{ kind: 'vector', offset, size }] : repeated(type.element, type.count ?? 0);
    case 'struct': {
      const leaves = allMembers(type, 'everywhere').flatMap((member) => memberLeaves(member, offset, depth));
      return type.isUnion ? leaves.map((leaf) => ({ ...leaf, inUnion: true })) : leaves;
    }
    default:
      if (isMethodPointer(type)) return repeated({ kind: 'integer', signed: false, size: size / 2 }, 2);
      return [
        {
          kind: type.kind === 'integer' && type.signed ? 'signed' : 'unsigned',
          offset,
          size,
          isPointer: type.kind === 'pointer',
        },
      ];
  }
}

function memberLeaves({ type, offset, bits }: Member, start: number, depth?: Depth): Leaf[] {
  if (typeof offset !== 'number') return [];
  if (!bits) return leavesOf(type, start + offset, deeper(depth));
  const first = Math.floor(bits.offset / 8);
  const size = Math.ceil((bits.offset + bits.size) / 8) - first;
  return [{ kind: 'unsigned', offset: start + offset + first, size, bitField: true }];
}
