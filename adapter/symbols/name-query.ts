import type { Die } from '../dwarf/die';
import { exactly, kindOfTag, type NameKind, type RowFilter } from '../dwarf/names/name-table';
import { isTransparent, qualifiersOf } from '../dwarf/qualified-names';
import { canonicalName } from './canonical-name';

/** The components of `a::b<c::d>::e`. A leading `::` gives no component. */
export function splitQualified(name: string): string[] {
  const components: string[] = [];
  let start = 0;
  for (let at = 0, depth = 0; at < name.length; at++) {
    if (at === start && /^operator\b/.test(name.slice(at))) break;
    if ('<([{'.includes(name[at])) depth++;
    else if ('>)]}'.includes(name[at]) && name[at - 1] !== '-') depth--;
    else if (depth === 0 && name.startsWith('::', at)) {
      if (at > 0) components.push(name.slice(start, at));
      start = ++at + 1;
    }
  }
  return [...components, name.slice(start)];
}

/** A name that is being looked up. */
export class NameQuery {
  readonly components: readonly string[];
  readonly filter: RowFilter;
  readonly last: string;

  constructor(
    readonly kind: NameKind,
    readonly text: string,
    /** As for a breakpoint: outer qualifiers and template arguments may be left out. */
    private readonly isLoose = false,
  ) {
    this.components = splitQualified(text);
    this.last = this.components[this.components.length - 1];
    this.filter = exactly(kind, this.last);
  }

  /** What qualifies the last component: `a::b` of `a::b::c`. */
  get owner(): string {
    return this.components.slice(0, -1).join('::');
  }

  /** `isInline` says whether a namespace is an inline one although its entry does not say so. */
  matches(die: Die, isInline?: (namespace: Die) => boolean): boolean {
    return kindOfTag(die.tag) === this.kind && this.isLast(die.name) && this.isScopeOf(die, isInline);
  }

  isLast(name: string | undefined): boolean {
    return isSame(this.last, name, this.kind === 'function');
  }

  /** Whether the qualifiers are those of `die`. */
  isScopeOf(die: Die, isInline?: (namespace: Die) => boolean): boolean {
    let left = this.components.length - 1;
    const mayStopEarly = this.isLoose && !this.text.startsWith('::');
    if (left === 0 && mayStopEarly) return true;
    for (const scope of qualifiersOf(die)) {
      if (left > 0 && isSame(this.components[left - 1], scope.name ?? '(anonymous namespace)', this.isLoose)) left--;
      else if (!isTransparent(scope) && !isInline?.(scope)) return left === 0 && mayStopEarly;
    }
    return left === 0;
  }
}

function isSame(wanted: string, name: string | undefined, mayOmitArguments: boolean): boolean {
  if (name === undefined) return false;
  if (name === wanted || canonicalName(name) === canonicalName(wanted)) return true;
  return mayOmitArguments && name.startsWith(`${wanted}<`) && name.endsWith('>') && !/^operator\W*$/.test(wanted);
}
