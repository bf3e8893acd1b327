// With `-gsimple-template-names`, Clang names every instance of a template alike, and only its children tell them apart.
import { UserError } from '../../base/errors';
import { DW_AT, DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { isAggregate, isTransparent, qualifiedName, qualifiersOf } from '../../dwarf/qualified-names';
import {
  DW_TAG_GNU_TEMPLATE_TEMPLATE_PARAMETER,
  lacksArguments,
  mayLackArguments,
  templateParameters,
} from '../../dwarf/template-parameters';
import { canonicalName } from '../../symbols/canonical-name';
import { splitQualified } from '../../symbols/name-query';
import { deeper, type Depth } from '../limits';
import { typeName } from './spelling';
import type { Type } from './type';

const DW_AT_GNU_TEMPLATE_NAME = 0x2110;
/** Arguments share their types, so a damaged file could spell a name of any length. */
const MAX_NAME_LENGTH = 1 << 20;

type ReadType = (die: Die | undefined) => Type;

function argumentText(parameter: Die, read: ReadType): string {
  if (parameter.tag === DW_TAG_GNU_TEMPLATE_TEMPLATE_PARAMETER)
    return parameter.attribute(DW_AT_GNU_TEMPLATE_NAME)?.string ?? '?';
  const type = read(parameter.type);
  if (parameter.tag === DW_TAG.template_type_parameter) return typeName(type).replaceAll('(void)', '()');
  const value = parameter.attribute(DW_AT.const_value)?.constant;
  if (value === undefined || type.kind !== 'integer') return '?';
  if (type.style === 'boolean') return String(value !== 0n);
  // As the demangler writes them, since a dynamic type is found by its vtable's name.
  return type.enumerators || type.style ? `(${typeName(type)})${value}` : String(value);
}

const argumentLists = new WeakMap<Die, string>();
/** The walk goes through the labels of types, which cannot carry it along. */
let depth: Depth | undefined;

function argumentList(die: Die, read: ReadType): string {
  const outer = depth;
  try {
    let list = argumentLists.get(die);
    if (list !== undefined) return list;
    depth = deeper(outer);
    const texts =
      isAggregate(die.tag) && lacksArguments(die)
        ? templateParameters(die).map((child) => argumentText(child, read))
        : undefined;
    list = texts ? `<${texts.join(', ')}>`.replace(/>>$/, '> >') : '';
    if (list.length > MAX_NAME_LENGTH)
      throw new UserError(`A type's name has more than ${MAX_NAME_LENGTH} characters.`);
    argumentLists.set(die, list);
    return list;
  } finally {
    depth = outer;
  }
}

/** An entry's qualified name, with the template arguments of every class in it. */
export function fullName(die: Die, read: ReadType): string | undefined {
  const name = qualifiedName(die);
  if (name === undefined || !mayLackArguments(die.unit)) return name;
  const isInName = (scope: Die) => scope.tag !== DW_TAG.enumeration_type || !isTransparent(scope);
  const scopes = [die, ...qualifiersOf(die).filter(isInName)].reverse();
  const lists = scopes.map((scope) => argumentList(scope, read));
  if (!lists.some(Boolean)) return name;
  return splitQualified(name)
    .map((component, index) => component + (lists.at(index) ?? ''))
    .join('::');
}

/** The template arguments in a name, which are the same whichever outer scopes it leaves out. */
function argumentsIn(name: string): string {
  const lists = splitQualified(name).flatMap((component) => /<.*/s.exec(component) ?? []);
  return canonicalName(lists.join('').replace(/\b(__cxx11|__(ndk)?\d)::/g, ''));
}

/** What `search` finds under a name, and then the entries that have this name once their arguments are spelled out. */
export function* instancesNamed(
  name: string,
  search: (name: string) => Iterable<Die>,
  nameOf: (die: Die) => string | undefined,
): Generator<Die> {
  yield* search(name);
  if (!name.includes('<')) return;
  const components = splitQualified(name).map((component) => component.replace(/(?<!^operator\W*)<.*/s, ''));
  const wanted = argumentsIn(name);
  for (const die of search((name.startsWith('::') ? '::' : '') + components.join('::'))) {
    if (argumentsIn(nameOf(die) ?? '') === wanted) yield die;
  }
}
