// A kernel's variables and structures, laid out by the firmware's debug information.
import type { KernelRecord } from '../../arch/tasks';
import { UserError } from '../../base/errors';
import { remembered } from '../../base/lazy';
import { known } from '../../base/unknown';
import { type Memory, readCString, readUnsigned } from '../../binary/memory';
import type { Die } from '../../dwarf/die';
import { staticAddressOf } from '../../symbols/static-variables';
import { typeOf } from '../../values/locations/variables';
import { ifComplete, layoutOf } from '../../values/types/completion';
import type { Type } from '../../values/types/type';
import { type Firmware, MAX_TASKS } from './kernel';

const LONGEST_NAME = 64;
/** Of structures within structures. */
export const MAX_NESTING = 8;

export class Structure implements KernelRecord {
  constructor(
    private readonly memory: Memory,
    readonly type: Type,
    readonly address: bigint,
  ) {}

  get size(): number {
    return this.type.size;
  }

  find(path: string): Structure | undefined {
    return path.split('.').reduce<Structure | undefined>((outer, name) => outer?.member(name), this);
  }

  /** By the first of these paths that this release has. */
  get(...paths: string[]): Structure {
    for (const path of paths) {
      const found = this.find(path);
      if (found) return found;
    }
    throw new UserError(`the kernel's debug information has no member ${paths[0]}`);
  }

  number(path?: string): bigint {
    const { type, address } = path ? this.get(path) : this;
    if ((type.kind !== 'integer' && type.kind !== 'pointer') || type.size < 1 || type.size > 8)
      throw new UserError(`the kernel's ${path ?? 'variable'} is not a number`);
    const value = known(readUnsigned(this.memory, address, type.size));
    return type.kind === 'integer' && type.signed ? BigInt.asIntN(8 * type.size, value) : value;
  }

  /** Of an array of characters. */
  text(): string {
    return known(readCString(this.memory, this.address, Math.min(this.size, LONGEST_NAME)));
  }

  /** What this pointer leads to, or would if it held `address`. */
  target(address = this.number()): Structure {
    if (this.type.kind !== 'pointer') throw new UserError("one of the kernel's pointers has another type");
    return new Structure(this.memory, this.type.target, address);
  }

  /** What is not an array is its own only element. */
  elements(): Structure[] {
    const { type, memory, address } = this;
    if (type.kind !== 'array') return [this];
    return Array.from(
      { length: Math.min(type.count ?? 0, MAX_TASKS) },
      (_, index) => new Structure(memory, type.element, address + BigInt(index * type.element.size)),
    );
  }

  members(): [name: string, member: Structure][] {
    const layout = this.type.kind === 'struct' ? ifComplete(() => layoutOf(this.type, 'everywhere')) : undefined;
    return (layout?.members ?? []).flatMap(({ name, type, offset }): [string, Structure][] =>
      typeof offset === 'number' ? [[name, new Structure(this.memory, type, this.address + BigInt(offset))]] : [],
    );
  }

  private member(wanted: string, depth = 0): Structure | undefined {
    for (const [name, member] of depth < MAX_NESTING ? this.members() : []) {
      const found = name === '' ? member.member(wanted, depth + 1) : undefined;
      if (found ?? name === wanted) return found ?? member;
    }
    return undefined;
  }
}

/** Look-ups by name, each made once. */
export class KernelNames {
  private readonly variables = new Map<string, { readonly found?: Structure }>();

  constructor(private readonly firmware: Firmware) {}

  /** Nothing for a variable that has no one fixed address. */
  variableOf(die: Die): Structure | undefined {
    const { memory } = this.firmware;
    const address = staticAddressOf(die, memory);
    return address === undefined ? undefined : new Structure(memory, typeOf(die, { debuggee: this.firmware }), address);
  }

  find(name: string): Structure | undefined {
    return remembered(this.variables, name, () => {
      const dies = [...this.firmware.modules.names.find('variable', name)];
      return { found: dies.flatMap((die) => this.variableOf(die) ?? []).at(0) };
    }).found;
  }

  get(name: string): Structure {
    const found = this.find(name);
    if (!found) throw new UserError(`no debug information describes ${name}. Build the kernel with -g`);
    return found;
  }
}
