// Whether entries of one name stand for the same thing.
import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { isAggregate, qualifiersOf } from '../dwarf/qualified-names';
import { canonicalName } from './canonical-name';
import { type Module, moduleOf } from './module';

/** Each costs the reading of a unit. C++ forbids two meanings for a name, so there it is only a spot check. */
const MAX_COMPARED = { c: 512, other: 8 };
const MAX_TYPE_CHAIN = 16;

/** As many of one module's definitions of a name as are worth comparing. */
export function sample(definitions: Iterable<Die>): Die[] {
  const taken: Die[] = [];
  for (const die of definitions) {
    const limit = die.unit.language === 'c' || isFileLocal(die) ? MAX_COMPARED.c : MAX_COMPARED.other;
    if (taken.push(die) >= limit) break;
  }
  return taken;
}

/** Whether it is in an unnamed namespace. */
export function isFileLocal(die: Die): boolean {
  return qualifiersOf(die).some(({ tag, name }) => tag === DW_TAG.namespace && name === undefined);
}

/** A type, and then what it points to, holds or renames. */
function typeChain(type: Die | undefined): Die[] {
  const chain: Die[] = [];
  for (let link = type; link && chain.length < MAX_TYPE_CHAIN; link = link.type) chain.push(link);
  return chain;
}

/** Leaves out what compilers spell differently, and what depends on whether a unit has a type's definition. */
function outline(type: Die | undefined): string {
  const parts: string[] = [];
  for (const link of typeChain(type)) {
    if (link.tag === DW_TAG.pointer_type || link.tag === DW_TAG.array_type) parts.push(`#${link.tag}`);
    if (link.tag === DW_TAG.base_type) parts.push(`${link.number(DW_AT.encoding)}/${link.number(DW_AT.byte_size)}`);
    if (isAggregate(link.tag)) parts.push(link.name?.replace(/<.*/s, '') ?? '');
  }
  return parts.join(' ');
}

function partText(part: Die): string[] {
  if (part.tag === DW_TAG.enumerator) return [`${part.name}=${part.number(DW_AT.const_value)}`];
  const isStored = part.tag === DW_TAG.inheritance || (part.tag === DW_TAG.member && !part.isDeclaration);
  if (!isStored || part.name?.startsWith('_vptr')) return [];
  const place = part.number(DW_AT.bit_size) ?? part.attribute(DW_AT.data_member_location)?.constant ?? 0;
  return [`${part.name} ${place} ${outline(part.type)}`];
}

/** The same for two types or enumerators that a user would not tell apart. */
export function meaningOf(die: Die): string {
  if (die.tag === DW_TAG.enumerator) return partText(die).join();
  const named = typeChain(die).find(({ tag }) => tag !== DW_TAG.typedef) ?? die;
  // A typedef's structure may be defined in one unit and only declared in the next.
  if (named !== die && named.name !== undefined) return outline(die);
  return [outline(named), named.number(DW_AT.byte_size), ...named.children().flatMap(partText)].join();
}

/** The first entry of each meaning. */
export function distinctMeanings(dies: readonly Die[]): Die[] {
  if (dies.length < 2) return [...dies];
  const byMeaning = new Map<string | undefined, Die>();
  for (const die of dies) {
    const meaning = die.unit.dwarf.unlessDamaged(() => meaningOf(die));
    if (meaning !== undefined && !byMeaning.has(meaning)) byMeaning.set(meaning, die);
  }
  return [...byMeaning.values()];
}

/** Whether a structure's file exports a function or variable through which another module could get hold of one. */
export function isInInterface(structure: Die): boolean {
  const module = moduleOf(structure);
  const name = canonicalName(structure.name ?? '');
  const mentions = (die: Die) =>
    typeChain(die.type).some((link) => isAggregate(link.tag) && canonicalName(link.name ?? '') === name);
  const isExported = (die: Die) => module.symbols.dynamicTable()?.named(die.linkageName ?? die.name ?? '').length;
  const passesIt = (die: Die) =>
    mentions(die) || die.children().some((child) => child.tag === DW_TAG.formal_parameter && mentions(child));
  const isLinkable = (die: Die) =>
    (die.tag === DW_TAG.subprogram || die.tag === DW_TAG.variable) && !die.isDeclaration && die.flag(DW_AT.external);
  const answer = module.unlessDamaged(() =>
    structure.unit.topLevelEntries().some((die) => isLinkable(die) && passesIt(die) && isExported(die)),
  );
  return answer ?? false;
}

/** Where a definition is, in few words: `parser.c`, or `parser.c of libxml.so`. */
export function placeOf(definition: Die | Module): string {
  if (!('unit' in definition)) return definition.name;
  const module = moduleOf(definition);
  const path = definition.declaration.unit.root().name ?? definition.declaredAt?.path;
  const file = path?.split(/[/\\]/).at(-1);
  if (!file) return module.name;
  return module.isProgram ? file : `${file} of ${module.name}`;
}
