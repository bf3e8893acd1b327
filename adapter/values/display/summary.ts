import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import { Unknown, UnknownError } from '../../base/unknown';
import { derivedClassName, derivedObject } from '../dynamic-type';
import { displayOf, hasFormatter } from '../formatters';
import { type Contents, Corrupt, entryPart, type Sequence } from '../formatters/contents';
import { declaredOnlyText } from '../formatters/declared-only';
import { deeper, type Depth } from '../limits';
import { activeVariant, type Field, fieldsOf, memberName } from '../members';
import { pointerMark } from '../pointer-marks';
import { className, completedValue, IncompleteType } from '../types/completion';
import { typeName } from '../types/spelling';
import { type ArrayType, integerType, isCharacter, type PointerType, type StructType } from '../types/type';
import type { Value } from '../value';
import type { Format } from './format';
import {
  addressText,
  FORMAT_GUESSED,
  integerText,
  memberPointerText,
  opaqueText,
  pointerText,
  realText,
  words,
} from './scalar-text';
import { looksLikeText, quoted, readUnits } from './string-text';

/** How much one line may hold: characters of members, characters of a lone string, and levels of nesting. */
const ROOM = {
  row: { width: 120, string: 1024, depth: 3 },
  long: { width: 8192, string: 65_536, depth: 12 },
};
const MIN_NESTED_STRING = 24;

/** References and wrappers add no brackets, so the depth alone would not end a cycle of them. */
const MAX_SUMMARY_NESTING = 64;

/** What a row says in place of a value that could not be had. Any other error is thrown on. */
export function problemText(error: unknown): string {
  if (error instanceof UnknownError) return error.message;
  if (error instanceof IncompleteType) return '{…}';
  if (error instanceof Corrupt) return `<invalid: ${error.message}>`;
  if (error instanceof UserError) return `<${error.message.replace(/\.$/, '')}>`;
  throw error;
}

/** A value on one line. It never starts the name index. */
export function summarise(value: Value, format: Format, long = false): string {
  const summary = new Summary(format, ROOM[long ? 'long' : 'row']);
  const text = summary.of(() => value, 0);
  const isGuessed = value.type.guessed && value.type.kind !== 'function';
  return words(text, isGuessed && '<type guessed>', summary.doubt && `<${summary.doubt}>`);
}

/** As it would stand inside another value's summary. */
export function summariseBriefly(value: Value, format: Format): string {
  return new Summary(format, ROOM.row).of(() => value, 1);
}

class Summary {
  /** The first that any part of the text is subject to. */
  doubt?: string;
  private left: number;
  private nesting = 0;
  /** Until the first object has been reached. */
  private isRaw: boolean;

  constructor(
    private readonly format: Format,
    private readonly room: typeof ROOM.row,
  ) {
    this.left = room.width;
    this.isRaw = format.raw ?? false;
  }

  of(get: () => Value, depth: number): string {
    if (this.nesting === MAX_SUMMARY_NESTING) return '…';
    const before = this.left;
    let text;
    this.nesting++;
    try {
      const value = get();
      this.doubt ??= value.doubt;
      text = value.type.kind === 'function' ? undefined : value.missing?.toString();
      text ??= this.inOwnSpelling(value, depth) ?? this.byType(value, depth);
    } catch (error) {
      text = problemText(error);
    }
    this.nesting--;
    this.left = before - text.length;
    return text;
  }

  private inOwnSpelling(value: Value, depth: number): string | undefined {
    return value.type.show?.(value, {
      format: this.format,
      stringLimit: this.stringLimit(depth),
      inner: (part) => this.of(part, depth + 1),
      whole: (object) => this.of(object, depth),
    });
  }

  private byType(value: Value, depth: number): string {
    const { type } = value;
    switch (type.kind) {
      case 'void':
        return typeName(type);
      case 'integer':
        return integerText(value, type, this.format, depth > 0);
      case 'float':
        return realText(value, type, this.format, depth > 0);
      case 'complex': {
        const part = { ...type.part, isFormatGuessed: false };
        const [real, imaginary] = [0, 1].map((i) => this.byType(value.part(part, i * part.size), 1));
        const sum = `${real} ${imaginary.startsWith('-') ? `- ${imaginary.slice(1)}` : `+ ${imaginary}`}i`;
        return words(sum, type.part.kind === 'float' && type.part.isFormatGuessed && FORMAT_GUESSED);
      }
      case 'pointer':
        return this.pointer(value, type, depth);
      case 'memberPointer':
        return memberPointerText(value, type);
      case 'function':
        return value.address === undefined ? String(Unknown.optimizedOut) : addressText(value.debuggee, value.address);
      case 'array':
        return this.array(completedValue(value, 'nearby'), type, depth);
      case 'struct':
        return this.object(value, depth);
      case 'opaque':
        return opaqueText(value);
    }
  }

  /** At the top of a summary, an object that is pointed to is shown too. `note` marks a smart pointer. */
  private pointer(value: Value, { target, reference }: PointerType, depth: number, note?: string): string {
    const mark = !value.isImplicitPointer && pointerMark(value.debuggee, value.unsigned());
    if (reference)
      return words(
        mark,
        this.of(() => this.derived(value.target()), depth),
      );
    const address = value.isImplicitPointer ? '<no address>' : words(pointerText(value, this.format), mark);
    if (!value.isImplicitPointer && value.unsigned() === 0n) return address;
    const text = this.textAt(value.target(), Infinity, depth);
    if (depth > 0 || text) return words(address, depth === 0 && note, text);
    const isData = target.kind !== 'void' && target.kind !== 'function';
    if (!(target.kind === 'struct' || (isData && (note !== undefined || value.isImplicitPointer))))
      return words(address, note);
    const object = value.target();
    return words(
      address,
      note,
      !this.isRaw && derivedClassName(object),
      this.of(() => this.derived(object), 0),
    );
  }

  private derived(object: Value): Value {
    return (this.isRaw ? undefined : derivedObject(object, 'nearby')) ?? object;
  }

  private stringLimit(depth: number): number {
    return depth === 0 ? this.room.string : Math.max(MIN_NESTED_STRING, this.left);
  }

  /** Up to a zero, if these are characters. Bytes count only if they look like text and no data follows the zero. */
  private textAt(first: Value, count: number, depth: number): string | undefined {
    const { type } = first;
    const limit = this.stringLimit(depth);
    if (this.format.asText && type.size <= 1)
      return quoted(readUnits(first.part(integerType('', 1, false)), count, limit, true));
    if (isCharacter(type) || (this.format.asText && type.kind === 'integer' && type.size <= 4)) {
      return quoted(readUnits(first, count, limit, true));
    }
    if (type.kind !== 'integer' || type.style !== 'byte') return undefined;
    const text = readUnits(first, count, limit, true);
    const rest = count === Infinity ? [] : readUnits(first, count, limit, false).units.slice(text.units.length);
    return looksLikeText(text) && !rest.some(Boolean) ? quoted(text) : undefined;
  }

  private array(value: Value, { count, vector, laneSize }: ArrayType, depth: number): string {
    if (laneSize && count) {
      const lanes = { count: count / laneSize, at: (lane: number) => value.element(lane * laneSize) };
      return words(this.elements('{}', lanes, depth), depth === 0 && `(${laneSize * 8}-bit lanes)`);
    }
    const wantsNumbers = vector !== undefined || (this.format.asText === false && depth === 0);
    const text = wantsNumbers ? undefined : this.textAt(value.element(0), count ?? Infinity, depth);
    if (text) return text;
    if (count === undefined) return value.address === undefined ? '{…}' : hex(value.address);
    return this.elements('{}', { count, at: (index) => value.element(index) }, depth);
  }

  private listed(brackets: string, count: number, depth: number, item: (index: number) => string): string {
    const items: string[] = [];
    while (items.length < count && this.left > 0 && depth < this.room.depth) {
      const before = this.left;
      items.push(item(items.length));
      this.left = before - items[items.length - 1].length - 2;
    }
    return brackets[0] + [...items, ...(items.length < count ? ['…'] : [])].join(', ') + brackets[1];
  }

  private object(declared: Value, depth: number): string {
    const byAbi = this.isRaw ? undefined : declaredOnlyText(declared);
    if (byAbi) return byAbi;
    const value = completedValue(declared, 'nearby');
    this.doubt ??= value.doubt;
    const { preview } = value.type as StructType;
    if (preview) return new Summary({ numbers: 'hex', ...this.format }, this.room).of(() => value.part(preview), depth);
    const contents = this.isRaw ? undefined : displayOf(value, 'nearby');
    this.isRaw = false;
    if (contents?.summary) {
      const room = { width: this.left, string: this.stringLimit(depth) };
      return contents.summary((part, isWhole) => this.of(part, isWhole ? depth : depth + 1), room);
    }
    if (contents && contents.kind !== 'view') return this.contents(contents, depth);
    const variant = activeVariant(value);
    if (!variant) return this.fields(value, depth);
    const fields = this.fields(variant.fields, depth);
    return fields === '{}' ? variant.name : variant.name + (fields.startsWith('(') ? '' : ' ') + fields;
  }

  private fields(object: Value, depth: number): string {
    const fields = [...flattened(object, new Set())];
    const isTuple = fields.length > 0 && fields.every(({ member }) => memberName(member) !== member.name);
    return this.listed(isTuple ? '()' : '{}', fields.length, depth, (index) => {
      const { member, value } = fields[index];
      return (isTuple || member.isBase ? '' : `${member.name} = `) + this.of(value, depth + 1);
    });
  }

  private contents(contents: Contents, depth: number): string {
    switch (contents.kind) {
      case 'text': {
        const { characters } = contents;
        const count = (characters.type as ArrayType).count ?? 0;
        return quoted(readUnits(characters.element(0), count, this.stringLimit(depth), false));
      }
      case 'tuple':
        return this.elements('()', contents, depth);
      case 'list':
        return words(
          depth === 0 && `size=${contents.sizeText ?? contents.count}`,
          this.elements('{}', contents, depth),
        );
      case 'map':
        return words(depth === 0 && `size=${contents.count}`, this.entries(contents, depth));
      case 'holder': {
        const { value, note } = contents;
        if (!value) return note ?? '';
        return words(
          this.of(() => value, depth),
          depth === 0 && note && `(${note})`,
        );
      }
      case 'pointer': {
        const { pointer, note } = contents;
        if (pointer.type.kind !== 'pointer') return this.of(() => pointer, depth + 1);
        return this.pointer(pointer, pointer.type, depth, note ? `(${note})` : '');
      }
    }
  }

  private elements(brackets: string, { count, at }: Sequence, depth: number): string {
    return this.listed(brackets, count, depth, (index) => this.of(() => at(index), depth + 1));
  }

  private entries({ count, at }: Sequence, depth: number): string {
    const half = (index: number, which: number) => this.of(() => entryPart(at(index), which).value, depth + 1);
    return this.listed('{}', count, depth, (index) => `[${half(index, 0)}] = ${half(index, 1)}`);
  }
}

/** An object's members with those that it inherits. A base stays whole if it is a container, or has no definition. */
function* flattened(object: Value, virtualBases: Set<string>, depth?: Depth): Generator<Field> {
  for (const field of fieldsOf(object, 'nearby')) {
    const { type, isBase, offset, isVtablePointer } = field.member;
    if (isVtablePointer) continue;
    if (typeof offset !== 'number' && virtualBases.size === virtualBases.add(className(type)).size) continue;
    const canEnter = isBase && type.kind === 'struct' && type.layout && !hasFormatter(type);
    if (canEnter) yield* flattened(field.value(), virtualBases, deeper(depth));
    else yield field;
  }
}
