// `dim`: one description that stands for several elements.
import { quoted, type SvdNode } from './node';

const MAX_DIM = 65_536n;

export interface Instance {
  readonly name: string;
  /** What stands for `%s`. */
  readonly index: string;
  /** From the first instance: bytes, or bits for a field. */
  readonly offset: bigint;
}

/** A name as an expression can spell it. */
export function identifier(name: string): string {
  return name.replace(/[[\]]/g, '').replace(/\W/g, '_');
}

export function describe(node: SvdNode, { index }: Instance): string | undefined {
  return index ? node.description?.replaceAll('%s', index) : node.description;
}

/** `dimIndex` is a list, or a range of numbers or of letters. */
function indexesOf(node: SvdNode, count: number): string[] {
  const counting = (spell: (at: number) => string) => Array.from({ length: count }, (_, at) => spell(at));
  const text = node.text('dimIndex');
  if (!text) return counting(String);
  const [, first, last] = /^(\d+|[A-Za-z])\s*-\s*(\d+|[A-Za-z])$/.exec(text) ?? [];
  if (first && Number(last) - Number(first) + 1 === count) return counting((at) => String(Number(first) + at));
  if (first && /\D\D/.test(first + last) && last.charCodeAt(0) - first.charCodeAt(0) + 1 === count)
    return counting((at) => String.fromCharCode(first.charCodeAt(0) + at));
  const listed = text.split(',').map((index) => identifier(index.trim()));
  if (!first && listed.length === count) return listed;
  throw node.error(`<dimIndex> is ${quoted(text)}, but <dim> is ${count}`, 'dimIndex');
}

/** The one instance of a plain element, or all those of a list (`NAME%s`) or an array (`NAME[%s]`). */
export function instancesOf(node: SvdNode): Instance[] {
  const { name } = node;
  if (!name) throw node.error('<name> is missing');
  const hasPlaceholder = name.includes('%s');
  if (!hasPlaceholder && !node.ownText('dim')) return [{ name: identifier(name), index: '', offset: 0n }];
  const count = node.requiredNumber('dim');
  if (count < 1n || count > MAX_DIM) throw node.error(`<dim> must be from 1 to ${MAX_DIM}`, 'dim');
  const step = count === 1n ? 0n : node.requiredNumber('dimIncrement');
  const pattern = hasPlaceholder ? name : `${name}%s`;
  return indexesOf(node, Number(count)).map((index, at) => ({
    name: identifier(pattern.replaceAll('%s', index)),
    index,
    offset: BigInt(at) * step,
  }));
}

/** The array's name, if the instances make one. Those that do not count from 0 are a list, whatever their name. */
export function arrayName({ name }: SvdNode, instances: readonly Instance[]): string | undefined {
  const isArray = name.endsWith('[%s]') && instances.every(({ index }, at) => index === String(at));
  return isArray ? identifier(name.slice(0, -'[%s]'.length)) : undefined;
}
