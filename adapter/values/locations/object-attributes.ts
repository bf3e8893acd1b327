// Attributes of a type that are computed from one object of it, such as the bounds in a descriptor.
import { known, type Unknown } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import type { Die } from '../../dwarf/die';
import type { Context } from '../context';
import { integerType } from '../types/type';
import type { Value } from '../value';
import { computedAttribute, type DescribedObject, storedAttribute } from './variables';

/** Where an object that lies in registers or in pieces is made to appear. No program has memory here. */
const STAND_IN = { address: 0x100n, size: 0x400n };

function placed(object: Value): DescribedObject {
  const { address, storage, offset, debuggee } = object;
  const { memory } = debuggee;
  if (address !== undefined) return { address, memory };
  const read: Memory['read'] = (start, length) => {
    const within = start - STAND_IN.address;
    if (within < 0n || within >= STAND_IN.size) return memory.read(start, length);
    return known(storage.read(offset + Number(within), length));
  };
  return { address: STAND_IN.address, memory: Object.create(memory, { read: { value: read } }) as Memory };
}

/** Each method gives nothing for an attribute that the entry does not have. */
export class ObjectAttributes {
  private readonly object: DescribedObject;

  constructor(
    object: Value,
    private readonly context: Context,
  ) {
    this.object = placed(object);
  }

  /** A constant, a variable or an expression, with its sign. `pushed` is on the expression's stack at the start. */
  number(die: Die, name: number, pushed?: bigint): bigint | Unknown | undefined {
    const attribute = die.attribute(name);
    if (!attribute) return undefined;
    const number =
      attribute.class === 'constant'
        ? attribute.constant
        : computedAttribute(die, name, this.context, this.object, pushed);
    return typeof number === 'bigint' ? BigInt.asIntN(this.object.memory.wordSize * 8, number) : number;
  }

  /** An integer for which the attribute gives a variable or a location. */
  stored(die: Die, name: number, size = this.object.memory.wordSize): bigint | Unknown | undefined {
    if (!die.attribute(name)) return undefined;
    return storedAttribute(die, name, integerType('', Math.max(1, Math.min(size, 8)), true), this.context, this.object);
  }
}
