// Which of the entries that an index leads to are the wanted definitions, and which of those is best.
import { remembered } from '../base/lazy';
import { decodeUnsigned } from '../binary/integers';
import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { MAX_QUALIFIERS, qualifiedName } from '../dwarf/qualified-names';
import { NameQuery } from './name-query';

/** The operators that start the location of a static variable. */
const DW_OP = { addr: 0x03, addrx: 0xa1, GNU_addr_index: 0xfb } as const;

/** Those that end the location of a thread-local one. */
const THREAD_LOCAL_OPS = { form_tls_address: 0x9b, GNU_push_tls_address: 0xe0 } as const;
/** And those that give its offset before that. */
const OFFSET_OPS = { const4u: 0x0c, const8u: 0x0e, constx: 0xa2, GNU_const_index: 0xfc } as const;
const MAX_BLOCK_DEPTH = 64;

/** One place to look: it gives the entries that may be the wanted ones. */
export type SearchScope = (query: NameQuery) => Iterable<Die>;

/** The definitions in each place in turn, best first. `aliases` are tried where the name itself has run out. */
export function* search(
  query: NameQuery,
  places: Iterable<SearchScope>,
  aliases = (): NameQuery[] => [],
): Generator<Die> {
  const seen = new Set<Die>();
  function* unseen(dies: Iterable<Die>) {
    for (const die of dies) if (!seen.has(die) && seen.add(die)) yield die;
  }
  for (const place of places) {
    yield* unseen(bestFirst(query, place));
    for (const alias of aliases()) yield* unseen(bestFirst(alias, place));
  }
}

function* bestFirst(query: NameQuery, place: SearchScope): Generator<Die> {
  const lesser: Die[][] = [[], [], []];
  const isInline = inlineNamespacesOf(place);
  for (const die of place(query)) {
    const rank = die.unit.dwarf.unlessDamaged(() => (query.matches(die, isInline) ? rankOf(die, query) : undefined));
    if (rank === 0) yield die;
    else if (rank !== undefined) lesser[rank - 1].push(die);
  }
  yield* lesser.flat();
  if (query.owner && query.components.length <= MAX_QUALIFIERS) yield* unindexedMembers(query, place);
}

/** The copies of a namespace in type units and in dwz's partial units lose the mark of an inline one. */
function inlineNamespacesOf(place: SearchScope): (scope: Die) => boolean {
  const answers = new Map<string, boolean>();
  const ask = (name: string) => {
    for (const other of place(new NameQuery('namespace', name))) {
      const isOriginal = other.unit.root().tag === DW_TAG.compile_unit;
      if (isOriginal && qualifiedName(other) === name) return other.flag(DW_AT.export_symbols);
    }
    return false;
  };
  return (scope) => {
    if (scope.tag !== DW_TAG.namespace || scope.unit.root().tag === DW_TAG.compile_unit) return false;
    const name = qualifiedName(scope) ?? '';
    return remembered(answers, name, () => ask(name));
  };
}

/** 0 is best. A public definition comes before a file's own, and those before one that has no storage or code. */
function rankOf(die: Die, { kind, last }: NameQuery): number | undefined {
  if (kind === 'type' && die.own(DW_AT.signature)) return undefined;
  if (kind !== 'variable' && kind !== 'function') return 0;
  if (!(kind === 'function' ? die.ranges().length > 0 : hasValue(die))) return 3;
  if (die.name !== last) return 2;
  return die.flag(DW_AT.external) ? 0 : 1;
}

/** False for a variable that the compiler optimised out, or that the linker dropped and left at 0 or at a tombstone. */
export function hasValue(variable: Die): boolean {
  const location = variable.attribute(DW_AT.location);
  if (!location) return variable.attribute(DW_AT.const_value) !== undefined;
  const { block, unit } = location;
  if (block?.[0] !== DW_OP.addr || block.length !== 1 + unit.addressSize) return true;
  const address = decodeUnsigned(block.subarray(1), unit.list.section.byteOrder);
  return address !== 0n && BigInt.asIntN(8 * unit.addressSize, address) !== -1n;
}

/** Before version 5, a static member is a member that is only declared. */
export function isStaticMember(die: Die): boolean {
  return die.tag === DW_TAG.member && die.isDeclaration;
}

/** A class's typedefs and constants, and a function's static variables, are found through what holds them. */
function unindexedMembers(query: NameQuery, place: SearchScope): Die[] {
  if (query.kind !== 'type' && query.kind !== 'variable') return [];
  const isWanted = (die: Die) =>
    query.kind === 'type'
      ? die.tag === DW_TAG.typedef
      : (die.tag === DW_TAG.variable || isStaticMember(die)) && hasStaticValue(die);
  for (const kind of ['type', 'function'] as const) {
    for (const owner of bestFirst(new NameQuery(kind, query.owner), place)) {
      const members = owner.unit.dwarf.unlessDamaged(() =>
        declaredIn(owner).filter((die) => isWanted(die) && query.isLast(die.name)),
      );
      if (members?.length || kind === 'type') return members ?? [];
    }
  }
  return [];
}

/** An entry's children, and then those of the blocks in it. */
function declaredIn(owner: Die, depth = 0): Die[] {
  const children = owner.children();
  const blocks = depth < MAX_BLOCK_DEPTH ? children.filter(({ tag }) => tag === DW_TAG.lexical_block) : [];
  return [...children, ...blocks.flatMap((block) => declaredIn(block, depth + 1))];
}

/** Whether a variable's location is a fixed address, and nothing more. */
export function hasFixedAddress(variable: Die): boolean {
  const location = variable.attribute(DW_AT.location)?.block;
  if (!location || !Object.values<number>(DW_OP).includes(location[0])) return false;
  if (location[0] === DW_OP.addr) return location.length === 1 + variable.unit.addressSize;
  return location.findIndex((byte, at) => at > 0 && byte < 0x80) === location.length - 1;
}

export function hasStaticValue(variable: Die): boolean {
  const location = variable.attribute(DW_AT.location)?.block;
  const has = (operators: Record<string, number>, at: number) =>
    Object.values<number | undefined>(operators).includes(location?.at(at));
  if (has(DW_OP, 0) || (has(OFFSET_OPS, 0) && has(THREAD_LOCAL_OPS, -1))) return true;
  return variable.isDeclaration && variable.attribute(DW_AT.const_value) !== undefined;
}
