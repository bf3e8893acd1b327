// What `ptype` prints: a type without its typedefs, and the members of the structure that it comes down to.
import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import type { Context } from '../values/context';
import { deeper, type Depth } from '../values/limits';
import { typeOf } from '../values/locations/variables';
import { completed, ifComplete } from '../values/types/completion';
import { declarationOf, typeName } from '../values/types/spelling';
import { type Enumerator, type Member, qualified, type StructType, type Type } from '../values/types/type';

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

const isAnonymous = (type: Type) => !type.aliased && /^(struct|union|enum) \{…\}$/.test(type.label?.() ?? '');

function withKeyword(keyword: string, name: string): string {
  return name.endsWith('{…}') ? keyword : `${keyword} ${name.replace(/^(struct|union|enum) /, '')}`;
}

function enumText(type: Type, enumerators: readonly Enumerator[]): string {
  const items = enumerators.map(({ name, value }, index) =>
    value === (index === 0 ? 0n : enumerators[index - 1].value + 1n) ? name : `${name} = ${value}`,
  );
  return `${withKeyword('enum', type.label?.() ?? '')} {${items.join(', ')}}`;
}

function keywordOf({ isUnion, info, layout }: StructType): string {
  if (layout?.().variants) return 'enum';
  if (isUnion) return 'union';
  return info?.die.tag === DW_TAG.class_type ? 'class' : 'struct';
}

/** In bits, from the start of its structure. */
function extentOf({ offset, bits, type }: Member): { start: number; end: number } {
  const start = Number(offset) * 8 + (bits?.offset ?? 0);
  return { start, end: start + (bits?.size ?? (ifComplete(() => completed(type, 'everywhere')) ?? type).size * 8) };
}

export class TypeDefinition {
  readonly lines: string[] = [];

  constructor(
    private readonly context: Context,
    private readonly showsOffsets: boolean,
  ) {}

  write(type: Type): this {
    this.declaration(type, '', { margin: HEADING, before: 'type = ', after: '', level: 0, start: 0 });
    return this;
  }

  private line(margin: string, level: number, text: string): void {
    this.lines.push((this.showsOffsets ? `${margin}  ` : '') + INDENT.repeat(level) + text);
  }

  /** With the body of the structure or the enum that `type` comes down to. `start` is in bits. */
  private declaration(
    type: Type,
    name: string,
    {
      margin,
      before,
      after,
      level,
      start,
    }: { margin: string; before: string; after: string; level: number; start: number },
    depth?: Depth,
  ): void {
    let base = type;
    const marked = resolved(type, (found) => {
      base = found;
      return { ...found, label: () => BODY };
    });
    const spelled = `${before}${declarationOf(marked, name)}${after}`;
    const [left, right] = spelled.includes(BODY) ? spelled.split(BODY) : [spelled, undefined];
    if (base.kind !== 'struct') {
      const text = base.kind === 'integer' && base.enumerators ? enumText(base, base.enumerators()) : base.label?.();
      const line = right === undefined ? left : `${left}${text}${right}`;
      return level === 0 ? void this.lines.push(line) : this.line(margin, level, line);
    }
    const declared = base;
    const whole = ifComplete(() => completed(declared, 'everywhere'));
    const bases = (whole?.layout?.().members ?? []).filter(({ isBase }) => isBase);
    const baseNames = bases.map(({ type, offset }) => (typeof offset === 'number' ? '' : 'virtual ') + typeName(type));
    const title = withKeyword(keywordOf(whole ?? base), base.label?.() ?? '');
    this.line(margin, level, `${left}${title}${bases.length > 0 ? ` : ${baseNames.join(', ')}` : ''} {`);
    if (whole) this.body(whole, level + 1, start, deeper(depth));
    else this.line(NO_OFFSET, level + 1, '<only declared: no debug information defines it>');
    this.line(NO_OFFSET, level, `}${right ?? ''}`);
  }

  private body(type: StructType, level: number, start: number, depth: Depth): void {
    const { members: own = [], variants } = type.layout?.() ?? {};
    const members = [...own, ...(variants?.choices.map(({ member }) => member) ?? [])];
    if (!this.showsOffsets) {
      for (const member of members) if (!member.isBase && !member.isVtablePointer) this.member(member, level, 0, depth);
      return this.staticsAndMethods(type, level);
    }
    // Rust reorders members.
    const placed = members.filter(({ offset }) => typeof offset === 'number');
    let end = 0;
    for (const member of placed.sort((a, b) => extentOf(a).start - extentOf(b).start)) {
      const extent = extentOf(member);
      this.gap(end, extent.start, 'hole');
      this.member(member, level, start, depth);
      end = Math.max(end, extent.end);
    }
    // What follows the members of a class with virtual bases is those bases.
    if (!hasVirtualBase(type, depth)) this.gap(end, type.size * 8, 'padding');
    this.lines.push('');
    this.line(NO_OFFSET, level, `/* total size (bytes): ${String(type.size).padStart(4)} */`);
  }

  private gap(from: number, to: number, what: string): void {
    const note = (count: number, unit: string) =>
      count > 0 &&
      this.lines.push(`${`/* XXX ${String(count).padStart(2)}-${unit} ${what}`.padEnd(HEADING.length - 3)} */`);
    note((to - from) % 8, 'bit');
    note(Math.floor((to - from) / 8), 'byte');
  }

  private member(member: Member, level: number, outerStart: number, depth: Depth): void {
    const { name, type, bits, isBase } = member;
    const extent = extentOf(member);
    const start = outerStart + extent.start;
    const offset = String(Math.floor(start / 8)).padStart(6) + (bits ? `:${String(start % 8).padStart(2)}` : '   ');
    const size = bits ? type.size : (extent.end - extent.start) / 8;
    const margin = `/* ${offset}   | ${String(size).padStart(7)} */`;
    const after = `${bits ? ` : ${bits.size}` : ''};`;
    if (isAnonymous(type) || (this.showsOffsets && type.kind === 'struct')) {
      this.declaration(type, name, { margin, before: isBase ? '/* base */ ' : '', after, level, start }, depth);
    } else this.line(margin, level, declarationOf(type, name) + after);
  }

  private staticsAndMethods({ info }: StructType, level: number): void {
    for (const die of info?.die.children() ?? []) {
      const isStatic = die.tag === DW_TAG.variable || (die.tag === DW_TAG.member && die.isDeclaration);
      if (isStatic) this.line('', level, `static ${declarationOf(typeOf(die.type, this.context), die.name ?? '')};`);
      if (die.tag === DW_TAG.subprogram && !die.flag(DW_AT.artificial))
        this.line('', level, this.method(die, info?.die));
    }
  }

  private method(die: Die, owner: Die | undefined): string {
    const { name = '' } = die;
    const type = typeOf(die, this.context);
    if (type.kind !== 'function') return `${name};`;
    const parameters = die.children().filter(({ tag }) => tag === DW_TAG.formal_parameter);
    const hidden = parameters.filter((parameter) => parameter.flag(DW_AT.artificial)).length;
    const self = hidden > 0 ? type.parameters.at(0) : undefined;
    const isConst = self?.kind === 'pointer' && self.target.qualifiers?.includes('const');
    const text = declarationOf({ ...type, parameters: type.parameters.slice(hidden) }, name);
    const plain = (other = '') => other.replace(/^~|<.*/g, '');
    const declared = plain(name) === plain(owner?.name) ? text.replace(/^void /, '') : text;
    const isStatic = !self && die.unit.language === 'c++';
    return `${die.number(DW_AT.virtuality) ? 'virtual ' : ''}${isStatic ? 'static ' : ''}${declared}${isConst ? ' const' : ''};`;
  }
}

function hasVirtualBase(type: Type, depth: Depth): boolean {
  const members = type.kind === 'struct' ? ifComplete(() => completed(type, 'everywhere'))?.layout?.().members : [];
  return (members ?? []).some(
    (member) => member.isBase && (typeof member.offset !== 'number' || hasVirtualBase(member.type, deeper(depth))),
  );
}
