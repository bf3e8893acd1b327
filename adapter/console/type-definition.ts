// What `ptype` prints: a type without its typedefs, and the members of the structure that it comes down to.
import { DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import type { Context } from '../values/context';
import { words } from '../values/display/scalar-text';
import { deeper, type Depth } from '../values/limits';
import { declarationOf, typeName } from '../values/types/spelling';
import { type Member, qualified, type StructType, type Type } from '../values/types/type';
import { accessOf, unstoredMember } from './class-members';
import { definitionOf, endOf, hasVirtualBase, membersOf, sizeOf, startOf } from './member-extents';

const INDENT = '    ';
const HEADING = '/* offset      |    size */';
const NO_OFFSET = ' '.repeat(HEADING.length);
/** Stands for the structure in a declaration, which is then cut in two around it. */
const BODY = '\0';

/** One level of typedef less. */
export function unaliased(type: Type): Type {
  return type.aliased ? (type.qualifiers ?? []).reduce((inner, word) => qualified(inner, word), type.aliased) : type;
}

/** The type with no typedef on the way down to what it points to or holds, and `replace` applied to that. */
function resolved(named: Type, replace: (base: Type) => Type, depth?: Depth): Type {
  const inner = (type: Type) => resolved(type, replace, deeper(depth));
  if (named.aliased) return inner(unaliased(named));
  if (named.label) return replace(named);
  if (named.kind === 'pointer') return { ...named, target: inner(named.target) };
  if (named.kind === 'array') return { ...named, element: inner(named.element) };
  return named.kind === 'function'
    ? { ...named, result: resolved(named.result, (base) => base, deeper(depth)) }
    : named;
}

const isAnonymous = (type: Type) => !type.aliased && /^(struct|union|enum) \{\u2026\}$/.test(type.label?.() ?? '');

function withKeyword(keyword: string, name: string): string {
  return name.endsWith('{…}') ? keyword : `${keyword} ${name.replace(/^(struct|union|enum) /, '')}`;
}

/** The name of a type that is no structure, with the enumerators of an enum. */
function plainText(type: Type): string {
  const name = type.label?.() ?? '';
  if (type.kind !== 'integer' || !type.enumerators) return name;
  const items = type
    .enumerators()
    .map(({ name, value }, index, all) =>
      value === (index === 0 ? 0n : all[index - 1].value + 1n) ? name : `${name} = ${value}`,
    );
  return `${withKeyword('enum', name)} {${items.join(', ')}}`;
}

function keywordOf({ isUnion, info, layout }: StructType): string {
  if (layout?.().variants) return 'enum';
  if (isUnion) return 'union';
  return info?.die.tag === DW_TAG.class_type ? 'class' : 'struct';
}

/** `class Book : public Item` */
function headOf(type: StructType): string {
  const owner = type.info?.die;
  const entries = owner?.children().filter(({ tag }) => tag === DW_TAG.inheritance) ?? [];
  const bases = membersOf(type)
    .filter(({ isBase }) => isBase)
    .map(({ type, offset }, index) =>
      words(owner && accessOf(entries.at(index), owner), typeof offset !== 'number' && 'virtual', typeName(type)),
    );
  return withKeyword(keywordOf(type), type.label?.() ?? '') + (bases.length > 0 ? ` : ${bases.join(', ')}` : '');
}

/** Where a declaration stands in the text. */
interface Position {
  readonly margin: string;
  readonly level: number;
  /** In bits, from the start of the outermost structure. */
  readonly start: number;
  readonly depth?: Depth;
}

export class TypeDefinition {
  readonly lines: string[] = [];

  constructor(
    private readonly context: Context,
    private readonly showsOffsets: boolean,
  ) {}

  write(type: Type): this {
    this.declaration(type, (marked) => `type = ${typeName(marked)}`, { margin: HEADING, level: 0, start: 0 });
    return this;
  }

  private line(margin: string, level: number, text: string): void {
    const indent = INDENT.repeat(level);
    this.lines.push(this.showsOffsets ? margin + (indent || '  ') + text : indent + text);
  }

  /** With the body of the structure or the enum that `type` comes down to. */
  private declaration(type: Type, spell: (type: Type) => string, position: Position, isBase = false): void {
    const { margin, level } = position;
    let base = type;
    const spelled = spell(
      resolved(type, (found) => {
        base = found;
        return found.kind === 'struct' ? { ...found, label: () => BODY } : { ...found, label: () => plainText(found) };
      }),
    );
    if (base.kind !== 'struct') return level === 0 ? void this.lines.push(spelled) : this.line(margin, level, spelled);
    const [left, right] = spelled.split(BODY);
    const whole = definitionOf(base);
    this.line(margin, level, `${left}${headOf(whole ?? base)} {`);
    const inside = { ...position, level: level + 1, depth: deeper(position.depth) };
    if (!whole) this.line(NO_OFFSET, level + 1, '<only declared: no debug information defines it>');
    else if (this.showsOffsets) this.layout(whole, inside, isBase);
    else this.body(whole, inside);
    this.line(NO_OFFSET, level, `}${right ?? ''}`);
  }

  private body(type: StructType, position: Position): void {
    const { level } = position;
    const owner = type.info?.die;
    const entries = owner?.children() ?? [];
    let access = owner && accessOf(undefined, owner);
    const label = (entry: Die | undefined) => {
      if (!entry || !owner || accessOf(entry, owner) === access) return;
      access = accessOf(entry, owner);
      this.line('', level - 1, `  ${access}:`);
    };
    for (const member of membersOf(type).filter(({ isBase, isVtablePointer }) => !isBase && !isVtablePointer)) {
      label(entries.find(({ tag, name = '' }) => tag === DW_TAG.member && name === member.name));
      this.member(member, position);
    }
    for (const entry of entries) {
      const text = owner && unstoredMember(entry, owner, this.context);
      if (!text) continue;
      label(entry);
      this.line('', level, text);
    }
  }

  private layout(type: StructType, position: Position, isBase: boolean): void {
    // Rust reorders members.
    const placed = membersOf(type).filter(({ offset }) => typeof offset === 'number');
    let end = 0;
    for (const member of placed.sort((a, b) => startOf(a) - startOf(b))) {
      this.gap(end, startOf(member), 'hole');
      this.member(member, position);
      end = Math.max(end, endOf(member, position.depth));
    }
    // A derived class may use the padding of its base, and virtual bases come after all members.
    if (isBase) return;
    if (!hasVirtualBase(type, position.depth)) this.gap(end, type.size * 8, 'padding');
    this.lines.push('');
    this.line(NO_OFFSET, position.level, `/* total size (bytes): ${String(type.size).padStart(4)} */`);
  }

  private gap(from: number, to: number, what: string): void {
    const counts = { bit: (to - from) % 8, byte: Math.floor((to - from) / 8) };
    for (const [unit, count] of Object.entries(counts)) {
      const note = `/* XXX ${String(count).padStart(2)}-${unit} ${what}`;
      if (count > 0) this.lines.push(`${note.padEnd(HEADING.length - 3)} */`);
    }
  }

  private member(member: Member, outer: Position): void {
    const { name, type, bits, isBase } = member;
    const start = outer.start + startOf(member);
    const offset = String(Math.floor(start / 8)).padStart(6) + (bits ? `:${String(start % 8).padStart(2)}` : '   ');
    const margin = `/* ${offset}   | ${String(sizeOf(type)).padStart(7)} */`;
    const spell = (shown: Type) =>
      `${isBase ? '/* base */ ' : ''}${declarationOf(shown, name)}${bits ? ` : ${bits.size}` : ''};`;
    const showsBody = isAnonymous(type) || (this.showsOffsets && type.kind === 'struct');
    if (showsBody) this.declaration(type, spell, { ...outer, margin, start }, isBase);
    else this.line(margin, outer.level, spell(type));
  }
}
