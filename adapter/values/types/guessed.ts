// Symbols that have no debug information. Their types are guessed from their sizes, and say so.
import type { Architecture } from '../../arch/architecture';
import { builtinTypes } from './builtin';
import { arrayOf, integerType, type Type } from './type';

export function guessedFunction(architecture: Architecture, isResolver: boolean): Type {
  const result = { ...builtinTypes(architecture).size, style: 'register', guessed: true } as const;
  const label = () => '<function without debug information>';
  return { kind: 'function', size: 1, label, result, parameters: [], rest: 'unknown', isResolver, guessed: true };
}

/** `size` is 0 when it is not known. */
export function guessedData(size: number): Type {
  const label = () => '<data without debug information>';
  if ([1, 2, 4, 8].includes(size)) return { ...integerType('', size, false, 'register'), label, guessed: true };
  return { ...arrayOf(integerType('unsigned char', 1, false, 'byte'), size || undefined), label, guessed: true };
}
