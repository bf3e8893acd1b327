// An object's real class, from its vtable (Itanium C++ ABI, 2.5.2).
import { Unknown } from '../base/unknown';
import { readUnsigned } from '../binary/memory';
import { canonicalName } from '../symbols/canonical-name';
import { type Vtable, vtableOfObject } from '../symbols/vtables';
import { hasLayout, isSameClass, withBases } from './members';
import type { Reach } from './types/class-info';
import { className, layoutOf } from './types/completion';
import { Value } from './value';

/** Nothing when that depends on a class whose definition is not at hand. */
function hasVtable(object: Value): boolean | undefined {
  let answer: false | undefined = false;
  for (const part of withBases(object, 'nearby')) {
    if (!hasLayout(part)) answer = undefined;
    else if (layoutOf(part.type, 'nearby').members.some(({ isVtablePointer }) => isVtablePointer)) return true;
  }
  return answer;
}

function vtableOf(object: Value): Vtable | undefined {
  const { type, address, debuggee } = object;
  if (type.kind !== 'struct' || !type.info || type.info.isRust || !address || hasVtable(object) === false)
    return undefined;
  return vtableOfObject(address, debuggee.modules, debuggee.memory);
}

/** The name of the class that an object really has, when that is not its declared one. It needs no definition. */
export function derivedClassName(object: Value): string | undefined {
  const name = vtableOf(object)?.className;
  return name && hasVtable(object) && canonicalName(name) !== canonicalName(className(object.type)) ? name : undefined;
}

/** Whether a cast can name the class of the whole object. One that is local to a function has no such name. */
export function canNameClassOf(whole: Value): boolean {
  return !vtableOf(whole)?.symbol.linkageName.startsWith('_ZTVZ');
}

/** The object of a derived class that this one is part of, if its vtable says so. */
export function derivedObject(object: Value, reach: Reach): Value | undefined {
  const { type, address, debuggee } = object;
  const vtable = vtableOf(object);
  if (!vtable || address === undefined || canonicalName(vtable.className) === canonicalName(className(type)))
    return undefined;
  const wholeType = type.kind === 'struct' && type.info?.classWithVtable(vtable, reach);
  const toTop = readUnsigned(debuggee.memory, vtable.address - BigInt(2 * debuggee.memory.wordSize));
  if (!wholeType || toTop instanceof Unknown) return undefined;
  const whole = Value.at(debuggee, wholeType, address + toTop).doubted(object.doubt);
  // Stale memory can hold the vtable of an unrelated class.
  for (const part of withBases(whole, reach)) {
    if (isSameClass(part.type, type) && part.address === address) return whole;
  }
  return undefined;
}
