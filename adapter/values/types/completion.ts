import { UserError } from '../../base/errors';
import type { Value } from '../value';
import type { Reach } from './class-info';
import { typeName } from './spelling';
import { arrayOf, type Layout, type Type } from './type';

/** A type is only declared, and its definition is not within reach. */
export class IncompleteType extends UserError {
  constructor(type: Type) {
    super(`${typeName(type)} is only declared: no debug information defines it.`);
  }
}

/** The type with its definition, where the compiler left that to another unit. */
export function completed<T extends Type>(type: T, reach: Reach, address?: bigint): T {
  if (type.kind === 'array' && type.element.size === 0) {
    const element = completed(type.element, reach, address);
    return element === type.element ? type : { ...type, ...arrayOf(element, type.count) };
  }
  if (type.kind !== 'struct' || type.layout) return type;
  const definition = type.info?.definition(reach, address);
  if (!definition) throw new IncompleteType(type);
  return { ...type, ...definition, label: type.label, qualifiers: type.qualifiers };
}

export function completedValue(value: Value, reach: Reach): Value {
  if (value.type.kind === 'struct' ? value.type.layout : value.type.kind !== 'array') return value;
  const type = completed(value.type, reach, value.address);
  return type === value.type ? value : value.part(type);
}

export function layoutOf(type: Type, reach: Reach): Layout {
  const whole = completed(type, reach);
  return whole.kind === 'struct' && whole.layout ? whole.layout() : { members: [] };
}

/** The result, or nothing when it needs a type that is not within reach. */
export function ifComplete<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof IncompleteType) return undefined;
    throw error;
  }
}

/** The name of a class, whatever typedef it was reached through. One with no tag goes by that typedef. */
export function className(type: Type): string {
  const own = type.kind === 'struct' ? (type.info?.name() ?? '') : '';
  return own || (type.label?.() ?? '');
}
