// An element of an SVD file, with what `derivedFrom` adds to it.
import { FormatError } from '../../base/errors';
import { printable } from '../../base/text';
import type { Element } from '../../binary/xml';
import { parseNumber } from './numbers';

const MAX_DERIVATIONS = 32;
const MAX_QUOTED = 80;

/** The elements that can be derived from, and those that only hold a list of them. */
const NAMED = new Set(['peripheral', 'cluster', 'register', 'field', 'enumeratedValues']);
const LISTS = new Set(['peripherals', 'registers', 'fields']);

export function quoted(text: string): string {
  return `"${printable(text.slice(0, MAX_QUOTED))}"`;
}

export class SvdNode {
  private knownChildren?: readonly SvdNode[];
  private knownLineage?: readonly SvdNode[];
  private byName?: Map<string, SvdNode>;
  private valueLists?: Map<string, SvdNode>;

  constructor(
    private readonly file: string,
    readonly element: Element,
    readonly parent?: SvdNode,
  ) {}

  get tag(): string {
    return this.element.name;
  }

  get name(): string {
    return this.ownText('name') ?? '';
  }

  /** Without those that it inherits. */
  get children(): readonly SvdNode[] {
    this.knownChildren ??= this.element.children
      .flatMap((child) => (LISTS.has(child.name) ? child.children : child))
      .filter(({ name }) => NAMED.has(name))
      .map((child) => new SvdNode(this.file, child, this));
    return this.knownChildren;
  }

  /** Itself, then what it is derived from, and so on. */
  get lineage(): readonly SvdNode[] {
    if (this.knownLineage) return this.knownLineage;
    const lineage: SvdNode[] = [this];
    for (let base = this.base(); base; base = base.base()) {
      if (lineage.includes(base)) throw this.error('"derivedFrom" leads in a circle');
      if (lineage.push(base) > MAX_DERIVATIONS) throw this.error(`"derivedFrom" is over ${MAX_DERIVATIONS} deep`);
    }
    this.knownLineage = lineage;
    return lineage;
  }

  /** Its own children of a kind that nothing derives from. */
  entries(tag: string): SvdNode[] {
    return this.element.children.filter(({ name }) => name === tag).map((child) => new SvdNode(this.file, child, this));
  }

  ownText(tag: string): string | undefined {
    return this.element.children.find(({ name }) => name === tag)?.text.trim() || undefined;
  }

  text(tag: string): string | undefined {
    return this.giverOf(tag)?.ownText(tag);
  }

  number(tag: string): bigint | undefined {
    const giver = this.giverOf(tag);
    const text = giver?.ownText(tag);
    if (!giver || !text) return undefined;
    const number = parseNumber(text);
    if (number === undefined) throw giver.error(`<${tag}> is ${quoted(text)}, which is not a number`, tag);
    return number;
  }

  requiredNumber(tag: string): bigint {
    const number = this.number(tag);
    if (number === undefined) throw this.error(`<${tag}> is missing`);
    return number;
  }

  /** On one line. */
  get description(): string | undefined {
    const text = this.text('description');
    // Some vendors write a line break as `\n`.
    return text && printable(text.replace(/(\s|\\n)+/g, ' ').trim());
  }

  /** The file and line of its child `tag`, or else its own. */
  place(tag?: string): string {
    const { line } = this.element.children.find(({ name }) => name === tag) ?? this.element;
    return `${this.file}:${line}`;
  }

  error(problem: string, tag?: string): FormatError {
    return new FormatError(this.place(tag), problem);
  }

  private giverOf(tag: string): SvdNode | undefined {
    return this.lineage.find((node) => node.ownText(tag) !== undefined);
  }

  private base(): SvdNode | undefined {
    const reference = this.element.attributes.derivedFrom?.trim();
    if (!reference) return undefined;
    const names = reference.split('.');
    for (let scope = this.parent; scope; scope = scope.parent) {
      const found =
        scope.descendant(names) ?? (this.tag === 'enumeratedValues' ? scope.valueList(reference) : undefined);
      if (found && found !== this && found.tag === this.tag) return found;
    }
    throw this.error(`"derivedFrom" names ${quoted(reference)}, which the file does not have`);
  }

  private descendant([first, ...rest]: readonly string[], depth = 0): SvdNode | undefined {
    if (depth > MAX_DERIVATIONS) return undefined;
    const child = this.childNamed(first);
    if (child) return rest.length > 0 ? child.descendant(rest, depth + 1) : child;
    // A path may lead through a derived peripheral, to a register that it inherits.
    const base = this.parent?.childNamed(this.element.attributes.derivedFrom ?? '');
    return base?.descendant([first, ...rest], depth + 1);
  }

  /** An array may be named with its `%s`, without it, or by an element. */
  private childNamed(name: string): SvdNode | undefined {
    this.byName ??= new Map(this.children.toReversed().map((child) => [child.name, child]));
    const spellings = [name, `${name}[%s]`, `${name}%s`, name.replace(/\d+(?=\D*$)/, '%s')];
    return spellings.map((spelling) => this.byName?.get(spelling)).find((child) => name && child);
  }

  /** Named values need only as much of their path as makes them unique. */
  private valueList(reference: string): SvdNode | undefined {
    if (!this.valueLists) {
      const lists = new Map<string, SvdNode>();
      const visit = (node: SvdNode, path: readonly string[]) => {
        if (node.tag !== 'enumeratedValues')
          return node.children.forEach((child) => visit(child, [...path, child.name]));
        if (node.element.attributes.derivedFrom) return;
        for (const name of path.map((_, start) => path.slice(start).join('.')))
          if (!lists.has(name)) lists.set(name, node);
      };
      visit(this, []);
      this.valueLists = lists;
    }
    return this.valueLists.get(reference);
  }
}
