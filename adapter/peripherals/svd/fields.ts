// A register's fields and their named values.
import type { Field, NamedValue } from '../device';
import { accessOf, readActionOf, writeEffectOf } from './behaviour';
import { describe, instancesOf } from './dimensions';
import { quoted, type SvdNode } from './node';
import { parsePattern } from './numbers';
import { printable } from '../../base/text';

export const MAX_REGISTER_BITS = 64;

/** There are three ways to say it. The nearest in the lineage that uses any of them decides. */
function bitsOf(node: SvdNode): { position: number; width: number } {
  for (const giver of node.lineage) {
    const range = giver.ownText('bitRange');
    if (range) {
      const [, high, low] = /^\[\s*(\d+)\s*:\s*(\d+)\s*\]$/.exec(range) ?? [];
      if (!high) throw giver.error(`<bitRange> is ${quoted(range)}, and not of the form [7:0]`, 'bitRange');
      return { position: Number(low), width: Number(high) - Number(low) + 1 };
    }
    if (giver.ownText('lsb') ?? giver.ownText('msb')) {
      const position = Number(giver.requiredNumber('lsb'));
      return { position, width: Number(giver.requiredNumber('msb')) - position + 1 };
    }
    if (giver.ownText('bitOffset') ?? giver.ownText('bitWidth')) {
      const base = giver.lineage.length > 1 ? bitsOf(giver.lineage[1]) : undefined;
      const own = (tag: string) => (giver.ownText(tag) ? Number(giver.number(tag)) : undefined);
      const position = own('bitOffset') ?? base?.position;
      if (position !== undefined) return { position, width: own('bitWidth') ?? base?.width ?? 1 };
    }
  }
  throw node.error('nothing says which bits the field has');
}

function namedValues(list: SvdNode): NamedValue[] {
  const usage = (['read', 'write'] as const).find((way) => way === list.text('usage'));
  const entries = list.lineage.map((giver) => giver.entries('enumeratedValue')).find(({ length }) => length > 0);
  return (entries ?? []).flatMap((entry) => {
    const named = { name: printable(entry.name), description: entry.description, usage };
    const text = entry.text('value');
    if (!text) return /^(true|1)$/.test(entry.text('isDefault') ?? '') ? [named] : [];
    const pattern = parsePattern(text);
    if (!pattern) throw entry.error(`<value> is ${quoted(text)}, which is not a number`, 'value');
    return [{ ...named, ...pattern }];
  });
}

/** The field, or all those of a list. `leniently` reads a part whose failure need not cost the whole. */
export function readField(node: SvdNode, leniently: <T>(node: SvdNode, read: () => T[]) => T[]): Field[] {
  const { position, width } = bitsOf(node);
  const lists = node.lineage.find(({ children }) => children.length > 0)?.children ?? [];
  const values = lists.flatMap((list) => leniently(list, () => namedValues(list)));
  const behaviour = { access: accessOf(node), readAction: readActionOf(node), writeEffect: writeEffectOf(node) };
  return instancesOf(node).map((instance) => {
    const first = position + Number(instance.offset);
    if (width < 1 || first + width > MAX_REGISTER_BITS)
      throw node.error(`no register has bits ${first + width - 1} down to ${first}`);
    return { name: instance.name, description: describe(node, instance), position: first, width, values, ...behaviour };
  });
}
