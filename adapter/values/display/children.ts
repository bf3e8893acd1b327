import { UserError } from '../../base/errors';
import type { Context } from '../context';
import { canNameClassOf, derivedObject } from '../dynamic-type';
import { contentsOf, displayOf } from '../formatters';
import { type Child, type Children, type Contents, entryPart, type Sequence } from '../formatters/contents';
import { madeUpContents } from '../formatters/made-up';
import { rulesIn } from '../languages';
import { deeper, type Depth } from '../limits';
import {
  activeVariant,
  doubtAmongBases,
  fieldsOf,
  findMember,
  memberName,
  registerField,
  staticMembersOf,
} from '../members';
import type { Reach } from '../types/class-info';
import { className, completedValue, ifComplete, IncompleteType, layoutOf } from '../types/completion';
import type { Bounds, Member, Type } from '../types/type';
import type { Value } from '../value';
import type { Variable } from '../variable';
import type { Format } from './format';
import type { Path } from './path';
import { groupRow, namedRows, type Rows } from './rows';
import { summariseBriefly } from './summary';

/** All that a row is made from. */
export interface RowSource {
  readonly name: string;
  readonly value: () => Value;
  readonly path?: () => Path | undefined;
  readonly format: Format;
  /** For a base class: the object that it is part of. */
  readonly whole?: Located;
  /** Follows the text: a reason to doubt the value. */
  readonly caveat?: string;
  /** Follows the path in the row's own expression. */
  readonly suffix?: string;
}

interface Located {
  readonly value: Value;
  readonly path?: Path;
}

const RAW = '[raw]';
const NO_ROWS = namedRows([]);

/** Works out the children of values. Throws `IncompleteType` when that needs a type beyond `reach`. */
export class Expansion {
  constructor(
    private readonly context: Context,
    private readonly format: Format,
    private readonly reach: Reach,
    private readonly makeRow: (source: RowSource) => Variable,
  ) {}

  of(declared: Value, path: Path | undefined, whole?: Located, depth?: Depth): Rows {
    if (declared.type.kind === 'function' || declared.missing) return NO_ROWS;
    const value = completedValue(declared, this.reach);
    const { type } = value;
    switch (type.kind) {
      case 'integer':
        return namedRows(
          (type.fields ?? []).map(({ name }) =>
            this.row(
              name,
              () => registerField(value, name) ?? value,
              () => path?.member(name),
            ),
          ),
        );
      case 'array':
        if (type.isString) return NO_ROWS;
        if (type.bounds) return this.subscripted(value, type.bounds, type.laterSubscripts ?? [], path);
        if (type.laneSize) return this.lanes(value, type.count ?? 0, type.laneSize, path);
        return this.elements({ count: type.count ?? 0, at: (index) => value.element(index) }, path);
      case 'pointer':
        if (!type.reference) return this.behind(value, path, true, depth);
        return this.derived(value.target(), path, false, depth);
      case 'struct':
        return this.object({ value, path }, whole, depth);
      default:
        return NO_ROWS;
    }
  }

  private row(name: string, value: () => Value, path: RowSource['path'], more?: Partial<RowSource>): Variable {
    return this.makeRow({ name, value, path, format: { ...this.format, raw: false }, ...more });
  }

  private elements({ count, at }: Sequence, path: Path | undefined): Rows {
    return {
      count,
      named: [],
      at: (index) =>
        this.row(
          `[${index}]`,
          () => at(index),
          () => path?.index(index),
        ),
    };
  }

  /** A Fortran array opens by its last subscript, which is the order of memory. */
  private subscripted(array: Value, bounds: readonly Bounds[], later: readonly number[], path: Path | undefined): Rows {
    const { lower, count = 0, doubt } = bounds[bounds.length - 1];
    const at = (index: number) => {
      const laterSubscripts = [lower + index, ...later];
      const list = `(${[...bounds.slice(1).map(() => ':'), ...laterSubscripts].join(', ')})`;
      const name = bounds.length + later.length === 1 ? String(lower + index) : list;
      const value = () => {
        const part = array.element(index).doubted(doubt);
        return part.type.kind === 'array' ? part.part({ ...part.type, laterSubscripts }) : part;
      };
      return this.row(name, value, () => (this.speaksFortran(path) ? path?.subscripted(list) : path?.index(index)));
    };
    return { count: bounds.every((each) => each.count !== undefined) ? count : 0, named: [], at };
  }

  private speaksFortran(path: Path | undefined): boolean {
    return rulesIn(this.context).canExtend?.(path?.text ?? '') ?? false;
  }

  private lanes(predicate: Value, bits: number, laneSize: number, path: Path | undefined): Rows {
    const at = (lane: number) =>
      this.row(
        `[lane ${lane}]`,
        () => predicate.element(lane * laneSize),
        () => path?.index(lane * laneSize),
      );
    return { count: bits / laneSize, named: [], at };
  }

  private behind(pointer: Value, path: Path | undefined, isRawPointer: boolean, depth?: Depth): Rows {
    if (pointer.type.kind !== 'pointer' || (!pointer.isImplicitPointer && pointer.unsigned() === 0n)) return NO_ROWS;
    const { kind } = pointer.type.target;
    if (kind === 'void' || kind === 'function') return NO_ROWS;
    return this.held(pointer.target(), path?.target(), isRawPointer, depth);
  }

  /** The members of an object stand directly under whatever points to it or holds it. */
  private held(value: Value, path: Path | undefined, isRawPointer: boolean, depth?: Depth): Rows {
    if (value.type.kind === 'struct' || value.type.kind === 'array')
      return this.derived(value, path, isRawPointer, depth);
    return namedRows([
      this.row(
        '[value]',
        () => value,
        () => path,
      ),
    ]);
  }

  private derived(value: Value, path: Path | undefined, isRawPointer: boolean, depth?: Depth): Rows {
    const object = this.format.raw ? undefined : derivedObject(value, this.reach);
    const objectPath = object && canNameClassOf(object) ? path?.derived(className(object.type), isRawPointer) : path;
    return this.of(object ?? value, objectPath, undefined, deeper(depth));
  }

  private object(object: Located, whole: Located | undefined, depth?: Depth): Rows {
    const { value, path } = object;
    let rows;
    try {
      const contents = this.format.raw ? undefined : displayOf(value, this.reach);
      const children = contents?.children?.();
      if (children) rows = this.chosen(children, path);
      else if (contents && contents.kind !== 'view') rows = this.contents(contents, path, depth);
    } catch (error) {
      // The summary says what is wrong, and the members are the evidence.
      const mayYetBeFound = error instanceof IncompleteType && this.reach === 'nearby';
      if (mayYetBeFound || !(error instanceof UserError)) throw error;
    }
    if (!rows) return namedRows(this.members(object, whole));
    if (madeUpContents(value.type)) return rows;
    const raw = this.row(
      RAW,
      () => value,
      () => path,
      { format: { ...this.format, raw: true }, suffix: ',raw' },
    );
    return { ...rows, named: [...rows.named.filter(({ name }) => name !== RAW), raw] };
  }

  /** The rows that a formatter has chosen. */
  private chosen({ count, at, named }: Children, path: Path | undefined): Rows {
    const row = ({ name, value, format }: Child, key: number | string) =>
      this.row(name, value, () => path?.index(`#${key}`), { format: { ...this.format, raw: false, ...format } });
    return {
      count,
      at: (index) => row(at(index), index),
      named: named.map((child) => row(child, JSON.stringify(child.name))),
    };
  }

  private contents(contents: Contents, path: Path | undefined, depth?: Depth): Rows {
    switch (contents.kind) {
      case 'text':
        return this.of(contents.characters, path);
      case 'list':
      case 'tuple':
        return this.elements(contents, path);
      case 'map':
        return { count: contents.count, named: [], at: (index) => this.entry(contents, index, path) };
      case 'holder':
        return contents.value ? this.held(contents.value, path?.target(), false, depth) : NO_ROWS;
      case 'pointer':
        return this.behind(contents.pointer, path, false, depth);
    }
  }

  /** An entry is named by its key where that is a number or a string. */
  private entry(map: Contents & { kind: 'map' }, index: number, path: Path | undefined): Variable {
    const byPosition = path?.index(`#${index}`);
    const key = map.repeatsKeys ? undefined : literalKey(() => entryPart(map.at(index), 0).value);
    if (!key)
      return this.row(
        `[${index}]`,
        () => map.at(index),
        () => byPosition,
      );
    const { name, value } = entryPart(map.at(index), 1);
    return this.row(
      `[${key.shown}]`,
      () => value,
      () => (key.literal ? path?.index(key.literal) : byPosition?.member(name)),
    );
  }

  private members({ value, path }: Located, whole: Located | undefined): Variable[] {
    const outermost = whole ?? { value, path };
    const fields = [...fieldsOf(activeVariant(value)?.fields ?? value, this.reach)];
    const rows = fields
      .filter(({ member }) => !isEmptyBase(member))
      .map(({ member, value: get }) => {
        const name = member.isBase ? className(member.type) : memberName(member);
        const memberPath = () => {
          const isInherited = whole && !member.isBase && isReachable(whole.value, name, get(), this.context);
          const owner = isInherited ? whole.path : path;
          return this.speaksFortran(owner) && !name.includes(':') ? owner?.component(name) : owner?.member(name);
        };
        return this.row(name, get, memberPath, member.isBase ? { whole: outermost } : {});
      });
    const statics = staticMembersOf(value.type);
    if (statics.length === 0) return rows;
    const staticRows = () =>
      statics.map((member) =>
        this.row(
          member.name,
          () => member.value(this.context),
          () => path?.member(member.name),
        ),
      );
    return [...rows, groupRow('[static members]', staticRows)];
  }
}

function isEmpty(type: Type, depth?: Depth): boolean {
  const members = ifComplete(() => layoutOf(type, 'nearby').members);
  return members?.every((member) => member.isBase && isEmpty(member.type, deeper(depth))) ?? false;
}

function isEmptyBase({ isBase, type }: Member): boolean {
  return isBase === true && isEmpty(type) && staticMembersOf(type).length === 0;
}

/** Whether the bare name of an inherited member leads to it, and not to another that hides it. */
function isReachable(whole: Value, name: string, member: Value, context: Context): boolean {
  const found = ifComplete(() => findMember(whole, name, 'nearby', context));
  if (found && doubtAmongBases(whole, name)) return false;
  return found?.type === member.type && found.address === member.address && found.address !== undefined;
}

function literalKey(get: () => Value): { shown: string; literal?: string } | undefined {
  try {
    const key = get();
    const shown = summariseBriefly(key, {});
    if (key.type.kind === 'integer') return { shown, literal: String(key.integer()) };
    if (key.type.kind === 'pointer') return { shown };
    const contents = contentsOf(key, 'nearby');
    if (contents?.kind !== 'text' || !shown.endsWith('"')) return undefined;
    return { shown, literal: contents.characters.element(0).type.size === 1 ? shown : undefined };
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
