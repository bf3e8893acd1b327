// From an offset into an object to the members and indexes that lead there.
import type { Unit } from '../../dwarf/unit';
import { deeper, type Depth } from '../../values/limits';
import { className, completed, ifComplete, layoutOf } from '../../values/types/completion';
import type { ArrayType, Member, PointerType, Type } from '../../values/types/type';
import { mayBeInLargerStructure } from './embedding';
import { divided, indexText, type Offset, totalOf } from './offsets';

/** What their first word points to is what the program means by `p->`. */
const SMART_POINTER = /^std::(__\w+::)?(unique_ptr|shared_ptr)</;

/** An object, as the source would write it. */
export interface Place {
  readonly text: string;
  readonly type: Type;
  /** It is what this points to. */
  readonly pointer?: string;
}

/**
 * What chooses a member. The constant alone finds an array whose index is out of bounds. The total finds one whose
 * constant lies outside it, as that of `items[i - 1]` does.
 */
type Guide = 'constant' | 'total';

const operand = (text: string) => (text.startsWith('*') ? `(${text})` : text);
const positionOf = (offset: Offset, guide: Guide) => (guide === 'total' ? totalOf(offset) : undefined);

/** Finds the number or pointer of `size` bytes at an offset, or with no size one of any. Nothing unless just one fits. */
export class Selection {
  constructor(
    private readonly unit: Unit,
    private readonly size?: number,
  ) {}

  through(text: string, type: PointerType, offset: Offset): Place | undefined {
    const target = ifComplete(() => completed(type.target, 'nearby'));
    if (!target) return undefined;
    if (type.reference) return this.inObject({ text, type: target }, offset);
    return this.byEitherGuide(offset, (each, guide) => this.inElements(text, target, each, guide));
  }

  inObject(object: Place, offset: Offset): Place | undefined {
    return this.byEitherGuide(offset, (each, guide) => this.within(object, each, guide));
  }

  private byEitherGuide(offset: Offset, find: (offset: Offset, guide: Guide) => Place | undefined): Place | undefined {
    const byConstant = find(offset, 'constant');
    const total = totalOf(offset);
    if (total === undefined || offset.indexes.length === 0) return byConstant;
    const byTotal = find(offset, 'total');
    if (byConstant && byTotal) return byConstant.text === byTotal.text ? byTotal : undefined;
    return byConstant ?? byTotal;
  }

  private inElements(pointer: string, type: Type, offset: Offset, guide: Guide): Place | undefined {
    const first = () => this.within({ text: `*${pointer}`, type, pointer }, offset, guide);
    if (type.size === 0) return first();
    const { steps, within } = divided(offset, BigInt(type.size), positionOf(offset, guide));
    if (steps.indexes.length === 0 && steps.constant === 0n) return first();
    if (hasFlexibleEnd(type)) return first();
    if (type.kind === 'struct' && steps.indexes.length === 0) {
      if (!type.info || mayBeInLargerStructure(type.info.die, offset.constant, this.unit)) return undefined;
    }
    return this.within({ text: `${operand(pointer)}[${indexText(steps)}]`, type }, within, guide);
  }

  private within(place: Place, offset: Offset, guide: Guide, outer?: Depth): Place | undefined {
    const { type } = place;
    if (type.kind === 'struct') return this.inStructure(place, offset, guide, deeper(outer));
    if (type.kind === 'array') return this.inArray(place, type, offset, guide, deeper(outer));
    const isWhole = offset.constant === 0n && offset.indexes.length === 0 && type.size > 0;
    return isWhole && type.size === (this.size ?? type.size) ? place : undefined;
  }

  private inStructure(place: Place, offset: Offset, guide: Guide, depth: Depth): Place | undefined {
    const members = ifComplete(() => layoutOf(place.type, 'nearby').members) ?? [];
    const position = positionOf(offset, guide) ?? offset.constant;
    const found = members.flatMap((member) => {
      if (typeof member.offset !== 'number' || member.bits || position < member.offset) return [];
      const isOpen = member === members.at(-1) && hasFlexibleEnd(member.type);
      if (!isOpen && position >= member.offset + member.type.size) return [];
      const inner = { ...offset, constant: offset.constant - BigInt(member.offset) };
      return this.within(memberOf(place, member), inner, guide, depth) ?? [];
    });
    if (found.length !== 1) return undefined;
    const isSmartPointer = position === 0n && SMART_POINTER.test(className(place.type));
    return isSmartPointer && found[0].type.kind === 'pointer' ? { text: place.text, type: found[0].type } : found[0];
  }

  private inArray(place: Place, type: ArrayType, offset: Offset, guide: Guide, depth: Depth): Place | undefined {
    if (type.element.size === 0) return undefined;
    const { steps, within } = divided(offset, BigInt(type.element.size), positionOf(offset, guide));
    const index = totalOf(steps);
    const isInBounds = index !== undefined && index >= 0n && (hasFlexibleEnd(type) || index < (type.count ?? 0));
    // Only an index that stands alone can be told to belong to this array and not to a neighbour.
    const [first] = steps.indexes;
    const isAlone = steps.constant === 0n && steps.indexes.length === 1 && first.coefficient === 1n;
    if (!isInBounds && !(isAlone && (index === undefined || first.text !== undefined))) return undefined;
    return this.within(
      { text: `${operand(place.text)}[${indexText(steps)}]`, type: type.element },
      within,
      guide,
      depth,
    );
  }
}

/** Older code declares a flexible array with one element, or none. */
function hasFlexibleEnd(type: Type, depth?: Depth): boolean {
  if (type.kind === 'array') return (type.count ?? 0) <= 1;
  const last = type.kind === 'struct' ? type.layout?.().members.at(-1) : undefined;
  return last !== undefined && hasFlexibleEnd(last.type, deeper(depth));
}

function memberOf(place: Place, { name, type, isBase }: Member): Place {
  if (name === '' || isBase) return { ...place, type };
  return { text: place.pointer ? `${operand(place.pointer)}->${name}` : `${operand(place.text)}.${name}`, type };
}
