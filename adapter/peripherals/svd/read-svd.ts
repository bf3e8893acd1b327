// From a CMSIS-SVD file (schema 1.3) to a device.
import { FormatError, UserError } from '../../base/errors';
import { remembered } from '../../base/lazy';
import { counted, printable } from '../../base/text';
import { type Element, readXmlFile } from '../../binary/xml';
import type { Access, Device, DeviceRegister, Field, Part, RegisterGroup } from '../device';
import { accessOf, readActionOf, writeEffectOf } from './behaviour';
import { arrayName, describe, identifier, type Instance, instancesOf } from './dimensions';
import { MAX_REGISTER_BITS, readField } from './fields';
import { quoted, SvdNode } from './node';

const MAX_FILE_MIB = 64;
const MAX_PARTS = 1_000_000;
const MAX_NESTING = 16;
const MAX_WARNINGS = 10;

export interface SvdContents {
  /** Absent when nothing could be read. */
  readonly device?: Device;
  readonly warnings: readonly string[];
}

/** What each level hands down to the registers in it. */
interface Scope {
  readonly address: bigint;
  readonly depth: number;
  readonly bits: bigint;
  readonly access?: Access;
  readonly resetValue?: bigint;
}

/** No part of the file can be kept. */
class TooLarge extends FormatError {}

/** Files do repeat names, as for the alternate uses of one register. Later ones become `NAME_2` and so on. */
function withUniqueNames<T extends { readonly name: string }>(items: readonly T[]): T[] {
  const taken = new Set(items.map(({ name }) => name));
  const counts = new Map<string, number>();
  return items.map((item) => {
    let count = (counts.get(item.name) ?? 0) + 1;
    while (count > 1 && taken.has(`${item.name}_${count}`)) count++;
    counts.set(item.name, count);
    return count === 1 ? item : { ...item, name: `${item.name}_${count}` };
  });
}

/** Its own children, after those that it inherits and does not replace. */
function childrenOf(node: SvdNode): SvdNode[] {
  return node.lineage.reduceRight<SvdNode[]>((inherited, { children }) => {
    const replaced = new Set(children.map(({ name }) => name));
    return [...inherited.filter(({ name }) => !replaced.has(name)), ...children];
  }, []);
}

const overlap = (a: Field, b: Field) => a.position < b.position + b.width && b.position < a.position + a.width;

class SvdReader {
  readonly problems = new Set<string>();
  private parts = 0;
  /** The instances of a register share their fields. */
  private readonly fields = new Map<SvdNode, readonly Field[]>();

  device(root: SvdNode): Device {
    if (root.tag !== 'device') throw root.error(`it starts with ${quoted(root.tag)}, and an SVD file with "device"`);
    // `addressUnitBits` is ignored: every supported CPU addresses bytes, and Espressif's files say 32.
    const scope = this.scopeOf(root, { address: 0n, depth: 0, bits: root.number('width') ?? 32n }, 0n);
    const peripherals = this.members(root, scope).filter((part) => part.kind !== 'register');
    if (root.children.length === 0) throw root.error('it describes no peripherals');
    return { name: printable(root.name), peripherals };
  }

  /** A mistake costs the element that it is in, and no more. */
  private readonly leniently = <T>(node: SvdNode, read: () => T[]): T[] => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof FormatError) || error instanceof TooLarge) throw error;
      const what = node.tag === 'enumeratedValues' ? 'list of values' : node.tag;
      this.problems.add(`${error.message}. The ${what}${node.name && ` ${quoted(node.name)}`} is left out.`);
      return [];
    }
  };

  private count(node: SvdNode, parts: number): void {
    this.parts += parts;
    if (this.parts > MAX_PARTS) throw new TooLarge(node.place(), `it describes over ${MAX_PARTS} registers and fields`);
  }

  private scopeOf(node: SvdNode, outer: Scope, address: bigint): Scope {
    if (outer.depth > MAX_NESTING) throw new TooLarge(node.place(), `clusters are nested over ${MAX_NESTING} deep`);
    return {
      address,
      depth: outer.depth + 1,
      bits: node.number('size') ?? outer.bits,
      access: accessOf(node) ?? outer.access,
      resetValue: node.number('resetValue') ?? outer.resetValue,
    };
  }

  private members(node: SvdNode, scope: Scope): Part[] {
    const tags = node.tag === 'device' ? ['peripheral'] : ['cluster', 'register'];
    const all = childrenOf(node);
    this.count(node, all.length);
    const children = all.filter(({ tag }) => tags.includes(tag));
    return withUniqueNames(children.flatMap((child) => this.leniently(child, () => this.instances(child, scope))));
  }

  private instances(node: SvdNode, outer: Scope): Part[] {
    const address = outer.address + node.requiredNumber(node.tag === 'peripheral' ? 'baseAddress' : 'addressOffset');
    const instances = instancesOf(node);
    this.count(node, instances.length - 1);
    const parts = instances.map((instance) => {
      const scope = this.scopeOf(node, outer, address + instance.offset);
      return node.tag === 'register' ? this.register(node, instance, scope) : this.group(node, instance, scope);
    });
    const name = arrayName(node, instances);
    if (name === undefined) return parts;
    const members = parts.map((part, index) => ({ ...part, name: `[${index}]` }));
    return [{ kind: 'array', name, description: node.description?.replaceAll('%s', 'n'), address, members }];
  }

  private group(node: SvdNode, instance: Instance, scope: Scope): RegisterGroup {
    const members = this.members(node, scope).sort((a, b) => Number(a.address - b.address));
    return {
      kind: 'group',
      name: instance.name,
      description: describe(node, instance),
      address: scope.address,
      members,
    };
  }

  private register(node: SvdNode, instance: Instance, { address, bits, access, resetValue }: Scope): DeviceRegister {
    if (bits < 1n || bits > MAX_REGISTER_BITS) throw node.error(`a register cannot have ${bits} bits`, 'size');
    // A size such as 12 counts the bits that are in use. The bus has only powers of two.
    const size = 2 ** Math.ceil(Math.log2(Math.ceil(Number(bits) / 8)));
    const all = remembered(this.fields, node, () => this.fieldsOf(node));
    const outside = all.find(({ position, width }) => position + width > size * 8);
    if (outside) {
      const { message } = node.error(`the field ${quoted(outside.name)} does not fit in ${size * 8} bits`);
      this.problems.add(`${message}, and is left out.`);
    }
    const alternate = node.ownText('alternateGroup');
    const isNamedTwice = alternate && node.parent?.children.some((other) => other !== node && other.name === node.name);
    return {
      kind: 'register',
      name: isNamedTwice ? `${instance.name}_${identifier(alternate)}` : instance.name,
      description: describe(node, instance),
      address,
      size,
      access,
      // It holds for the register even where the field that says it cannot be shown.
      readAction: [node, ...childrenOf(node)].map(readActionIfAny).find(Boolean),
      writeEffect: writeEffectOf(node),
      resetValue: resetValue === undefined ? undefined : BigInt.asUintN(size * 8, resetValue),
      fields: outside ? all.filter(({ position, width }) => position + width <= size * 8) : all,
    };
  }

  /** A derived register's own fields replace those of the same name or bits. */
  private fieldsOf(register: SvdNode): Field[] {
    const fields = register.lineage.reduceRight<Field[]>((inherited, { children }) => {
      const nodes = children.filter(({ tag }) => tag === 'field');
      const own = nodes.flatMap((node) => this.leniently(node, () => readField(node, this.leniently)));
      this.count(register, own.length);
      const kept = inherited.filter((old) => !own.some((field) => field.name === old.name || overlap(field, old)));
      return [...kept, ...own];
    }, []);
    const named = fields.filter(({ name }) => name.toLowerCase() !== 'reserved');
    return withUniqueNames(named).sort((a, b) => a.position - b.position);
  }
}

function readActionIfAny(node: SvdNode): DeviceRegister['readAction'] {
  try {
    return readActionOf(node);
  } catch (error) {
    // Its `derivedFrom` is broken, which has been reported.
    if (error instanceof FormatError) return node.ownText('readAction') ? 'modify' : undefined;
    throw error;
  }
}

/** Bad input gives warnings, and whatever could be read in spite of it. */
export function readSvd(path: string, parse: () => Element = () => readXmlFile(path, MAX_FILE_MIB)): SvdContents {
  const reader = new SvdReader();
  try {
    const device = reader.device(new SvdNode(printable(path), parse()));
    const warnings = [...reader.problems].slice(0, MAX_WARNINGS);
    const more = reader.problems.size - warnings.length;
    if (more > 0) warnings.push(`${printable(path)} has ${counted(more, 'more mistake')}.`);
    return { device, warnings };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { warnings: [`${error.message.replace(/\.$/, '')}. The SVD file is not used.`] };
  }
}
