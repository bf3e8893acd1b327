// "Target Descriptions", an appendix of GDB's manual.
import { FormatError } from '../../base/errors';
import { printable } from '../../base/text';
import type { BitField, RegisterType } from '../../registers/register';
import { codeAddress, dataAddress, float, lanes, signed, union, unsigned } from '../../registers/tables';
import { type Element, parseXml } from '../../binary/xml';

const MAX_DOCUMENTS = 64;
const MAX_REGISTERS = 16_384;
/** ZA at its largest. */
const MAX_REGISTER_SIZE = 65_536;
/** The views and lanes types within one type, counted as often as they are used. */
const MAX_TYPE_PARTS = 1024;

export interface StubRegister {
  /** In lower case. */
  readonly name: string;
  readonly number: number;
  readonly type: RegisterType;
  /** In a `g` packet, from a stub that does not send registers one after another. */
  readonly offset?: number;
  /** It is a view of other registers, and takes no room of its own. */
  readonly isView?: boolean;
}

export interface TargetDescription {
  readonly architecture?: string;
  /** In order of number, which is their order in a `g` packet. */
  readonly registers: readonly StubRegister[];
}

function predefinedType(id: string): RegisterType | undefined {
  const integer = /^(u?)int(8|16|24|32|64|128)$/.exec(id);
  if (integer) return (integer[1] ? unsigned : signed)(Number(integer[2]) / 8);
  if (id === 'ieee_half') return float('half');
  if (id === 'ieee_single') return float('single');
  if (id === 'ieee_double') return float('double');
  if (id === 'bfloat16') return float('bfloat');
  if (id === 'i387_ext') return float('x87');
  return id === 'bool' ? unsigned(1) : undefined;
}

function partsOf(type: RegisterType): number {
  if (type.kind === 'lanes') return 1 + partsOf(type.lane);
  return type.kind === 'union' ? Object.values(type.views).reduce((sum, view) => sum + partsOf(view), 1) : 1;
}

const isCount = (value: number, most: number): boolean => Number.isInteger(value) && value >= 0 && value <= most;
const childrenNamed = (element: Element, wanted: string) => element.children.filter(({ name }) => name === wanted);

/** The types that a description defines. One that makes no sense is left out, and its registers show as numbers. */
class Types {
  private readonly types = new Map<string, RegisterType>();
  private readonly enumerations = new Map<string, Record<number, string>>();

  find(id = ''): RegisterType | undefined {
    return this.types.get(id) ?? predefinedType(id);
  }

  define(element: Element): void {
    const { id = '' } = element.attributes;
    if (element.name === 'enum') {
      const values = childrenNamed(element, 'evalue').map(({ attributes: { value, name = '' } }) => [
        Number(value),
        printable(name),
      ]);
      this.enumerations.set(id, Object.fromEntries(values) as Record<number, string>);
      return;
    }
    const type = this.typeOf(element);
    if (type && type.size > 0 && isCount(type.size, MAX_REGISTER_SIZE) && partsOf(type) <= MAX_TYPE_PARTS) {
      this.types.set(id, type);
    }
  }

  private typeOf(element: Element): RegisterType | undefined {
    const { type, count, size } = element.attributes;
    const fields = childrenNamed(element, 'field').filter(({ attributes }) => attributes.name);
    if (element.name === 'vector') {
      const lane = this.find(type);
      return lane && Number.isInteger(Number(count)) ? lanes(lane.size * Number(count), lane) : undefined;
    }
    if (element.name === 'union') return this.unionOf(fields);
    // A structure that states its size is made of bit fields, as flags are.
    const bits = fields.flatMap((field) => this.bitField(field, Number(size) * 8) ?? []);
    return { kind: 'flags', size: Number(size), fields: bits };
  }

  private unionOf(fields: readonly Element[]): RegisterType {
    const views = fields.slice(0, MAX_TYPE_PARTS).flatMap(({ attributes: { name = '', type } }) => {
      const view = this.find(type);
      return view ? [[printable(name), view] as const] : [];
    });
    return union(Math.max(0, ...views.map(([, view]) => view.size)), Object.fromEntries(views));
  }

  private bitField({ attributes }: Element, bits: number): BitField | undefined {
    const { name = '', start, end = start, type = '' } = attributes;
    const [position, last] = [Number(start), Number(end)];
    if (!isCount(last, bits - 1) || !isCount(position, last)) return undefined;
    return { name: printable(name), position, width: last - position + 1, values: this.enumerations.get(type) };
  }
}

function registerOf({ attributes }: Element, nextNumber: number, types: Types, document: string): StubRegister {
  const { name, bitsize, regnum = nextNumber, type: id, offset, value_regnums: viewed } = attributes;
  const size = Math.ceil(Number(bitsize) / 8);
  if (!name || !isCount(size, MAX_REGISTER_SIZE) || !isCount(Number(regnum), 2 ** 31)) {
    throw new FormatError(document, `the register "${printable(name ?? '')}" lacks a sensible name, size or number`);
  }
  let declared: RegisterType | undefined;
  if (id === 'code_ptr') declared = codeAddress(size);
  else if (id === 'data_ptr') declared = dataAddress(size);
  else declared = types.find(id);
  const plain = size <= 16 ? unsigned(size) : lanes(size, unsigned(1));
  return {
    name: name.toLowerCase(),
    number: Number(regnum),
    type: declared?.size === size ? declared : plain,
    // These two are LLDB's.
    ...(offset && isCount(Number(offset), 2 ** 31) && { offset: Number(offset) }),
    ...(viewed && { isView: true }),
  };
}

/** Reads `target.xml` and what it includes. Throws a `FormatError` for a description that cannot be used. */
export function readTargetDescription(fetch: (name: string) => string | undefined): TargetDescription | undefined {
  const top = fetch('target.xml');
  if (top === undefined) return undefined;
  const types = new Types();
  const registers: StubRegister[] = [];
  let architecture: string | undefined;
  let documents = 0;

  function visitDocument(name: string, text: string | undefined): void {
    const document = printable(name);
    if (text === undefined) throw new FormatError(document, 'it is included, but the stub does not have it');
    if (++documents > MAX_DOCUMENTS) throw new FormatError(document, `more than ${MAX_DOCUMENTS} files are included`);
    visit(parseXml(name, text), document);
  }

  function visit(element: Element, document: string): void {
    const { name, attributes } = element;
    if (name === 'target' || name === 'feature') element.children.forEach((child) => visit(child, document));
    else if (name === 'xi:include') visitDocument(attributes.href ?? '', fetch(attributes.href ?? ''));
    else if (name === 'architecture') architecture = element.text.trim();
    else if (name === 'reg') registers.push(registerOf(element, (registers.at(-1)?.number ?? -1) + 1, types, document));
    else if (['vector', 'union', 'struct', 'flags', 'enum'].includes(name)) types.define(element);
    if (registers.length > MAX_REGISTERS) throw new FormatError(document, `more than ${MAX_REGISTERS} registers`);
  }

  visitDocument('target.xml', top);
  return { architecture, registers: registers.sort((a, b) => a.number - b.number) };
}
