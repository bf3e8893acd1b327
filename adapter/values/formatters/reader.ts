import { known } from '../../base/unknown';
import { alignUp } from '../../binary/integers';
import { readUnsigned } from '../../binary/memory';
import { findMember } from '../members';
import { alignmentOf } from '../types/alignment';
import type { Reach } from '../types/class-info';
import { completed, completedValue } from '../types/completion';
import type { Type } from '../types/type';
import { Value } from '../value';
import { type Contents, type View, UnfamiliarLayout } from './contents';

/** Throws `UnfamiliarLayout` to leave the object to the next formatter. */
export type Formatter = (object: Reader) => Contents | View;

/** A library's formatter for a type, if it has one. */
export type FormatterFinder = (type: Type) => Formatter | undefined;

/** An object as a formatter reads it. A path is member names joined by dots, and may pass through base classes. */
export class Reader {
  readonly value: Value;

  constructor(
    value: Value,
    readonly reach: Reach,
    private readonly contentsOf: (value: Value, reach: Reach) => Contents | undefined,
  ) {
    this.value = completedValue(value, reach);
  }

  get wordSize(): number {
    return this.value.debuggee.memory.wordSize;
  }

  of(value: Value): Reader {
    return new Reader(value, this.reach, this.contentsOf);
  }

  /** For a member that is itself of a library's type. */
  contents(): Contents {
    const contents = this.contentsOf(this.value, this.reach);
    if (!contents) throw new UnfamiliarLayout('it holds a type that has no formatter');
    return contents;
  }

  /** The first of these paths that exists. Libraries rename their members between versions. */
  find(...paths: string[]): Reader | undefined {
    for (const path of paths) {
      const step = (value: Value | undefined, name: string) => value && findMember(value, name, this.reach);
      const found = path.split('.').reduce(step, this.value);
      if (found) return this.of(found);
    }
    return undefined;
  }

  get(...paths: string[]): Reader {
    const found = this.find(...paths);
    if (!found) throw new UnfamiliarLayout(`it has no member ${paths[0]}`);
    return found;
  }

  /** An integer, or the address in a pointer. */
  number(...paths: string[]): bigint {
    return this.get(...paths).value.unsigned();
  }

  argument(index: number): Type | bigint | undefined {
    const { type } = this.value;
    return type.kind === 'struct' ? type.info?.templateArguments().at(index) : undefined;
  }

  typeArgument(index: number): Type {
    const type = this.argument(index);
    if (typeof type !== 'object') throw new UnfamiliarLayout('its template arguments are not recorded');
    return completed(type, this.reach);
  }

  /** The type that this pointer points to. */
  targetType(): Type {
    const { type } = this.value;
    if (type.kind !== 'pointer') throw new UnfamiliarLayout('it uses a class as a pointer');
    return completed(type.target, this.reach);
  }

  /** The word that lies `index` words from `address`. Nodes are read so, because compilers often omit their types. */
  word(address: bigint, index = 0): bigint {
    return known(readUnsigned(this.value.debuggee.memory, address + BigInt(index * this.wordSize)));
  }

  at(type: Type, address: bigint): Value {
    return Value.at(this.value.debuggee, type, address);
  }

  alignment(type: Type): number {
    return alignmentOf(type, this.value.debuggee.architecture, this.reach);
  }

  /** Reads the `type` that follows `headerSize` bytes of links in a node. */
  payload(type: Type, headerSize: number, alignment = this.alignment(type)): (node: bigint) => Value {
    const offset = BigInt(alignUp(headerSize, alignment));
    return (node) => this.at(type, node + offset);
  }
}
