// Objects that need not exist.
import { Unknown, UnknownError } from '../../../base/unknown';
import type { Context } from '../../context';
import type { Type } from '../../types/type';
import { Value } from '../../value';

export const NOT_ALLOCATED = new Unknown('not allocated');
export const NOT_ASSOCIATED = new Unknown('not associated');
/** Compilers describe an allocatable scalar as a pointer. */
export const NO_TARGET = new Unknown('not allocated or not associated');
export const NOT_PRESENT = new Unknown('not present');

/** An object that has only its declared type. */
export function absent({ debuggee, type }: Value, why: Unknown): Value {
  return Value.unknown(debuggee, { ...type, resolve: undefined }, why);
}

/** Resolves a descriptor, or says why that cannot be done. */
export function resolver(resolve: (described: Value, context: Context) => Value): NonNullable<Type['resolve']> {
  return (described, context = { debuggee: described.debuggee }) => {
    try {
      return resolve(described, context).doubted(described.doubt);
    } catch (error) {
      if (error instanceof UnknownError) return absent(described, error.unknown);
      throw error;
    }
  };
}
