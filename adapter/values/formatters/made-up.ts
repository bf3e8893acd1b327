// Values that are nowhere in the target, such as a row of a matrix or the result of `end()`.
import type { Debuggee } from '../context';
import { structOf, type Type } from '../types/type';
import { Value } from '../value';
import type { Contents, View } from './contents';

const contentsByType = new WeakMap<Type, () => Contents | View>();

export function madeUp(debuggee: Debuggee, typeName: string, contents: () => Contents | View): Value {
  return Value.ofBytes(debuggee, withContents(structOf(typeName, 0, []), contents), new Uint8Array(0));
}

/** Makes every value of this one type object hold `contents`. */
export function withContents<T extends Type>(type: T, contents: () => Contents | View): T {
  contentsByType.set(type, contents);
  return type;
}

export function madeUpContents(type: Type): (() => Contents | View) | undefined {
  return contentsByType.get(type);
}
