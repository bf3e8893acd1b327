import { UserError } from '../../base/errors';
import { counted } from '../../base/text';
import { memberName } from '../members';
import { layoutOf } from '../types/completion';
import type { Value } from '../value';

export interface Sequence {
  readonly count: number;
  readonly at: (index: number) => Value;
}

/** Where the elements of a dense array lie. */
export interface Grid {
  /** The element whose indexes are all 0. */
  readonly first: Value;
  /** Rows, then columns. A stride is in bytes. */
  readonly dimensions: readonly { readonly count: number; readonly stride: number }[];
}

/** Where an iterator stands. */
export interface Position {
  /** The same for equal iterators. With random access, two keys differ by the distance between their elements. */
  readonly key: bigint;
  readonly hasRandomAccess: boolean;
  /** Nothing where the iterator is known to be past the end. */
  element(): Value | undefined;
  moved(steps: bigint): Position;
  /** A reason to doubt the element. */
  readonly caveat?: string;
}

/** Gives a value's text within a summary. With `isWhole`, the value stands for the object and is shown as fully. */
export type Show = (value: () => Value, isWhole?: boolean) => string;

/** How many characters a summary has left: for an object's members, and for a string that stands alone. */
export interface Room {
  readonly width: number;
  readonly string: number;
}

interface Overrides {
  /** In place of the usual text. */
  readonly summary?: (show: Show, room?: Room) => string;
  /** In place of the usual children, unless it gives nothing. */
  readonly children?: () => Children | undefined;
  /** What the type's own methods return, for those that can be answered without running them. */
  readonly methods?: Readonly<Partial<Record<string, (...args: Value[]) => Value>>>;
}

interface List extends Sequence {
  readonly kind: 'list' | 'tuple';
  /** Of elements that lie side by side: all of them. */
  readonly array?: Value;
  readonly grid?: Grid;
  /** In place of the count, as in `size=2×3`. */
  readonly sizeText?: string;
  /** The iterator at the first element, where elements that are not side by side have random access. */
  readonly begin?: () => Position;
}

/** What a library's type means, whichever library it is from. */
export type Contents = Overrides &
  /** `characters` is an array. */
  (
    | { readonly kind: 'text'; readonly characters: Value }
    | List
    /** Each element is a structure of a key and a value. */
    | ({ readonly kind: 'map'; readonly repeatsKeys?: boolean } & Sequence)
    /** At most one value, held in place. `note` is all that an empty one shows. */
    | {
        readonly kind: 'holder';
        readonly value?: Value;
        readonly note?: string;
        readonly isOptional?: boolean;
        /** Set for an iterator, which holds the element that it stands at. */
        readonly position?: Position;
      }
    | { readonly kind: 'pointer'; readonly pointer: Value; readonly note?: string }
  );

export interface Child {
  readonly name: string;
  readonly value: () => Value;
  readonly format?: { readonly numbers?: 'hex' | 'octal' | 'binary' | 'signed' | 'character'; readonly raw?: boolean };
}

export interface Children {
  /** Of the elements, which are made as they are asked for. */
  readonly count: number;
  readonly at: (index: number) => Child;
  readonly named: readonly Child[];
}

/** How an object is shown, with no claim about what its operators and methods mean. What is absent is shown as usual. */
export interface View extends Overrides {
  readonly kind: 'view';
}

/** An object breaks its own invariants: it is damaged, or its constructor has not run yet. */
export class Corrupt extends UserError {}

/** A type has the name that a formatter knows, but not the members. */
export class UnfamiliarLayout extends UserError {}

export function namedChildren(named: readonly Child[]): Children {
  return { count: 0, at: (index) => named[index], named };
}

/** An index that must be below `count`. */
export function integerIn(index: Value, count: number): number {
  if (index.type.kind !== 'integer') throw new UserError('An index must be an integer.');
  const position = index.integer();
  if (position < 0n || position >= count)
    throw new UserError(`Index ${position} is outside its ${counted(count, 'element')}.`);
  return Number(position);
}

/** The key (0) or the value (1) of a map's entry. */
export function entryPart(entry: Value, which: number): { name: string; value: Value } {
  const member = layoutOf(entry.type, 'nearby')
    .members.filter(({ name }) => name !== '')
    .at(which);
  if (!member) throw new Corrupt('an entry is not a pair');
  return { name: memberName(member), value: entry.member(member) };
}
