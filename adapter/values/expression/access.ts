// `*`, `.`, `->` and `[]`, which also reach into standard containers and smart pointers.
import { UserError } from '../../base/errors';
import { closestWord } from '../../base/spelling';
import { counted } from '../../base/text';
import type { Context } from '../context';
import { summariseBriefly } from '../display/summary';
import { derivedObject } from '../dynamic-type';
import { contentsOf, hasFormatter } from '../formatters';
import { entryPart, type Sequence } from '../formatters/contents';
import { deeper, type Depth } from '../limits';
import { activeVariant, referent, withBases } from '../members';
import { completedValue } from '../types/completion';
import { typeName } from '../types/spelling';
import { arrayOf } from '../types/type';
import { checkSized, type Value } from '../value';
import { type Accessor, accessorOf, formattedElement } from './accessors';
import { integerOf } from './conversions';
import { declaredMember, memberNames, memberOfRival } from './member-lookup';
import { order } from './operators';

/** What a pointer, a smart pointer or a holder such as `optional` leads to. Nothing for other types. */
export function innerValue(operand: Value): Value | undefined {
  const value = referent(operand);
  if (value.type.kind === 'pointer') return value.target();
  if (value.type.kind === 'array') return value.element(0);
  const contents = contentsOf(value, 'everywhere');
  if (contents?.kind === 'pointer') return contents.pointer.target();
  if (contents?.kind !== 'holder') return undefined;
  if (!contents.value) throw new UserError(`It holds no value: ${contents.note}.`);
  return contents.value;
}

export function dereference(operand: Value): Value {
  if (operand.type.kind === 'function') return operand;
  const inner = innerValue(operand);
  const hint = operand.type.kind === 'integer' ? ' Cast it first, as in *(int *)address.' : '';
  if (!inner) throw new UserError(`A value of type ${typeName(operand.type)} is not a pointer.${hint}`);
  if (inner.type.kind === 'void') throw new UserError('A void pointer must be cast to another type first.');
  return inner;
}

/** Like Rust, and like GDB, `.` passes through pointers. A member of the dynamic type needs no cast. */
export function member(operand: Value, name: string, context: Context, depth?: Depth): Value {
  const object = referent(operand);
  if (object.storage.child) return object.storage.child(name, true);
  const derived = () => derivedObject(object, 'everywhere');
  const found = declaredMember(object, name, context) ?? declaredMember(derived() ?? object, name, context);
  if (found) return found;
  const inRival = memberOfRival(object, name, context);
  if (inRival) return inRival;
  const inner = object.type.kind === 'array' ? undefined : innerValue(object);
  if (inner) return member(inner, name, context, deeper(depth));

  const { type } = completedValue(object, 'everywhere');
  const names = memberNames(derived() ?? object);
  const guess = closestWord(name, names);
  const isRegister = type.kind === 'struct' && !type.info;
  let advice = '';
  if (isRegister) advice = ` It has ${names.join(', ')}.`;
  else if (guess) advice = ` Did you mean "${guess}"?`;
  const owner = isRegister ? 'This register' : (activeVariant(object)?.name ?? typeName(type));
  throw new UserError(`${owner} has no member "${name}".${advice}`);
}

/** The object itself, or the standard container that its class derives from. */
function containerIn(object: Value): Value | undefined {
  if (hasFormatter(object.type)) return object;
  for (const part of withBases(object, 'everywhere')) if (part !== object && hasFormatter(part.type)) return part;
  return undefined;
}

/** Whether a class that derives from a standard container gives a method a meaning of its own. */
export function redefines(object: Value, method: string): boolean {
  for (const { type } of withBases(object, 'everywhere')) {
    if (hasFormatter(type)) break;
    if (type.kind === 'struct' && type.info?.methods(method).length) return true;
  }
  return false;
}

function checkedIndex(index: Value, count: number): number {
  const position = integerOf(index);
  if (position < 0n || position >= count)
    throw new UserError(`Index ${position} is outside its ${counted(count, 'element')}.`);
  return Number(position);
}

function lookUp({ count, at }: Sequence, key: Value): Value {
  for (let index = 0; index < count; index++) {
    if (order(entryPart(at(index), 0).value, key) === 0) return entryPart(at(index), 1).value;
  }
  throw new UserError(`No entry has the key ${summariseBriefly(key, {})}.`);
}

/** What answers a method of a library's type without running it, if anything does. */
export function accessorFor(object: Value, method: string, argumentCount: number): Accessor | undefined {
  return accessorOf(object, method, argumentCount, lookUp);
}

export function element(operand: Value, index: Value, byPosition: boolean, depth?: Depth): Value {
  const object = completedValue(referent(operand), 'everywhere');
  const { type } = object;
  if (type.kind === 'array' && object.storage.child)
    return object.storage.child(checkedIndex(index, type.count ?? 0), true);
  // As in C, an array in memory may be indexed past its end. Nothing lies past the end of a register.
  const isBounded = type.kind === 'array' && (type.vector !== undefined || object.address === undefined);
  if (isBounded) return object.element(checkedIndex(index, type.count ?? Infinity));
  if (type.kind === 'array' || type.kind === 'pointer') {
    const first = completedValue(dereference(object), 'everywhere');
    // Rust's references to containers are pointers in its debug information.
    const isRustReference = type.kind === 'pointer' && /^(&|alloc::)/.test(type.label?.() ?? '');
    if (isRustReference) return element(first, index, byPosition, deeper(depth));
    const position = Number(BigInt.asIntN(64, integerOf(index)));
    if (position !== 0) checkSized(first.type);
    if (!Number.isSafeInteger(position * first.type.size)) throw new UserError('The index is beyond all memory.');
    return first.part(first.type, position * first.type.size);
  }
  const formatted = formattedElement(object, index, byPosition);
  if (formatted) return formatted;
  const container = containerIn(object);
  if (container && container !== object) {
    if (!redefines(object, 'operator[]')) return element(container, index, byPosition, deeper(depth));
    throw new UserError(`${typeName(type)} has its own operator[], which is not called. Index its base class instead.`);
  }
  const contents = contentsOf(object, 'everywhere');
  if (!contents) throw new UserError(`A value of type ${typeName(type)} cannot be indexed.`);
  switch (contents.kind) {
    case 'text':
      return contents.characters.element(checkedIndex(index, elementCount(object) ?? 0));
    case 'holder':
      return element(dereference(object), index, byPosition, deeper(depth));
    case 'pointer': {
      const isRust = type.kind === 'struct' && type.info?.isRust;
      return element(isRust ? dereference(object) : contents.pointer, index, byPosition, deeper(depth));
    }
    default:
      return contents.kind === 'map' && !byPosition
        ? lookUp(contents, index)
        : contents.at(checkedIndex(index, contents.count));
  }
}

/** The number of elements in an array, a string or a container. */
export function elementCount(object: Value): number | undefined {
  if (object.type.kind === 'array') return object.type.count;
  const contents = contentsOf(containerIn(object) ?? object, 'everywhere');
  if (contents?.kind === 'text') return elementCount(contents.characters);
  return contents && 'count' in contents ? contents.count : undefined;
}

/** `first@count`: an array of the objects that follow `first`. */
export function repeated(first: Value, count: Value): Value {
  const length = integerOf(count);
  const value = completedValue(referent(first), 'everywhere');
  if (length < 0n || length > Number.MAX_SAFE_INTEGER) throw new UserError(`An array cannot have ${length} elements.`);
  if (value.bits || (value.address === undefined && !value.storage.write)) {
    throw new UserError(`This value is ${value.missing?.reason ?? 'not in memory'}, so nothing follows it.`);
  }
  checkSized(value.type);
  return value.part(arrayOf(value.type, Number(length)));
}
