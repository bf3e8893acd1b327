// What the built-in types' operators give. Those of any other class would have to be run.
import { UserError } from '../../../base/errors';
import { counted } from '../../../base/text';
import {
  attributesOf,
  elementsOf,
  entriesOf,
  type Items,
  MAX_NAMES,
  namespaceAt,
} from '../../formatters/python/containers';
import {
  charactersOf,
  codesOf,
  doubleAt,
  integerOf,
  objectAt,
  type PythonObject,
  withBases,
} from '../../formatters/python/objects';
import type { Numeric } from './numbers';

const MAX_STRING_LENGTH = 1 << 20;

type Plain = bigint | number | string | boolean;

/** An object in the target, or the result of an operator. */
export type Operand = PythonObject | Plain;

export function typeNameOf(operand: Operand): string {
  if (typeof operand === 'object') return operand.typeName;
  if (typeof operand === 'string') return 'str';
  if (typeof operand === 'boolean') return 'bool';
  return typeof operand === 'bigint' ? 'int' : 'float';
}

function unsupported(operand: Operand, what: string): UserError {
  return new UserError(`${what} is not supported for ${typeNameOf(operand)}.`);
}

/** The value of a number or a string. Any other object stays as it is. */
export function plain(operand: Operand): Operand {
  if (typeof operand !== 'object') return operand;
  const { python, address, kind } = operand;
  if (kind === 'int') return integerOf(operand);
  if (kind === 'bool') return integerOf(operand) !== 0n;
  if (kind === 'float') return doubleAt(python, python.addressOf(address, 'PyFloatObject.ob_fval'));
  if (kind !== 'str') return operand;
  if (charactersOf(operand).count > MAX_STRING_LENGTH) throw new UserError('A str is too long to work with.');
  return codesOf(operand, MAX_STRING_LENGTH)
    .map((code) => String.fromCodePoint(code))
    .join('');
}

export function numberOf(operand: Operand, what: string): Numeric {
  const value = plain(operand);
  if (typeof value === 'boolean') return BigInt(value);
  if (typeof value === 'bigint' || typeof value === 'number') return value;
  throw unsupported(operand, what);
}

export function lengthOf(operand: Operand, what = 'len'): number {
  if (typeof operand === 'string') return Array.from(operand).length;
  if (typeof operand === 'object') {
    if (operand.kind === 'dict') return entriesOf(operand).count;
    if (['tuple', 'list', 'set', 'frozenset'].includes(operand.kind)) return elementsOf(operand).count;
    if (['str', 'bytes', 'bytearray'].includes(operand.kind)) return charactersOf(operand).count;
  }
  throw unsupported(operand, what);
}

const isNone = (operand: Operand) => typeof operand === 'object' && operand.kind === 'NoneType';

export function isTrue(operand: Operand): boolean {
  const value = plain(operand);
  if (typeof value === 'object') return !isNone(value) && lengthOf(value, 'A test of truth') > 0;
  return Number.isNaN(value) || Boolean(value);
}

/** Negative, zero or positive, or NaN where a number is. */
export function order(left: Operand, right: Operand, what: string): number {
  const [first, second] = [plain(left), plain(right)];
  if (typeof first === 'string' && typeof second === 'string')
    return Buffer.compare(Buffer.from(first), Buffer.from(second));
  const [a, b] = [numberOf(first, what), numberOf(second, what)];
  if (Number.isNaN(a) || Number.isNaN(b)) return NaN;
  return Number(a > b) - Number(a < b);
}

/** Nothing where only the objects' own `__eq__` could tell. */
export function equals(left: Operand, right: Operand): boolean | undefined {
  // A search would otherwise decode every long string that it passes.
  const isStrAndPlain = typeof left === 'object' && left.kind === 'str' && typeof right !== 'object';
  if (isStrAndPlain && charactersOf(left).count > String(right).length) return false;
  const [first, second] = [plain(left), plain(right)];
  if (typeof first !== 'object' && typeof second !== 'object')
    return typeof first === 'string' || typeof second === 'string'
      ? first === second
      : order(first, second, '==') === 0;
  if (typeof first === 'object' && typeof second === 'object' && first.address === second.address) return true;
  const kinds = [first, second].map((each) => (typeof each === 'object' ? each.kind : 'plain'));
  const mayDiffer = kinds.includes('plain') || kinds.includes('NoneType');
  return mayDiffer && !kinds.includes('object') && !kinds.includes('complex') ? false : undefined;
}

export function isSame(left: Operand, right: Operand): boolean {
  if (typeof left === 'object' && typeof right === 'object') return left.address === right.address;
  if (typeof left === 'boolean' || typeof right === 'boolean') return plain(left) === plain(right);
  if (isNone(left) || isNone(right)) return false;
  throw new UserError('A literal has no identity. Use ==.');
}

/** The position of the object that equals `wanted`, or -1. */
function search({ python }: PythonObject, { count, at }: Items<bigint>, wanted: Operand): number {
  let isUndecided = false;
  for (let index = 0; index < Math.min(count, MAX_NAMES); index++) {
    const isEqual = equals(objectAt(python, at(index)), wanted);
    if (isEqual) return index;
    isUndecided ||= isEqual === undefined;
  }
  if (count > MAX_NAMES) throw new UserError(`It is not among the first ${MAX_NAMES} entries.`);
  if (isUndecided) throw new UserError('It was not found, but some entries can be compared only by running code.');
  return -1;
}

function keyPosition(dict: PythonObject, key: Operand): number {
  const { count, at } = entriesOf(dict);
  return search(dict, { count, at: (index) => at(index).key }, key);
}

export function contains(container: Operand, item: Operand): boolean {
  const [whole, part] = [plain(container), plain(item)];
  if (typeof whole === 'string' && typeof part === 'string') return whole.includes(part);
  if (typeof whole !== 'object') throw unsupported(whole, 'in');
  if (whole.kind === 'dict') return keyPosition(whole, part) >= 0;
  if (!['tuple', 'list', 'set', 'frozenset'].includes(whole.kind)) throw unsupported(whole, 'in');
  return search(whole, elementsOf(whole), part) >= 0;
}

/** A negative index counts from the end. */
export function positionIn(count: number, index: Operand): number {
  const asked = numberOf(index, 'Use as an index');
  if (typeof asked !== 'bigint') throw unsupported(index, 'Use as an index');
  const position = asked < 0n ? asked + BigInt(count) : asked;
  if (position < 0n || position >= count)
    throw new UserError(`Index ${asked} is outside its ${counted(count, 'element')}.`);
  return Number(position);
}

export function subscript(object: Operand, index: Operand): Operand {
  if (typeof object === 'string') return Array.from(object)[positionIn(lengthOf(object), index)];
  if (typeof object !== 'object') throw unsupported(object, 'A subscript');
  const { python, kind } = object;
  if (kind === 'dict') {
    const position = keyPosition(object, plain(index));
    if (position < 0) throw new UserError('No entry has this key.');
    return objectAt(python, entriesOf(object).at(position).value);
  }
  if (kind === 'list' || kind === 'tuple') {
    const { count, at } = elementsOf(object);
    return objectAt(python, at(positionIn(count, index)));
  }
  if (kind === 'str') return subscript(plain(object), index);
  if (kind !== 'bytes' && kind !== 'bytearray') throw unsupported(object, 'A subscript');
  const { start, count } = charactersOf(object);
  return python.unsigned(start + BigInt(positionIn(count, index)), 1);
}

/** From the object's own attributes, or else its class's. A method or a property is given as the class holds it. */
export function attribute(object: Operand, name: string): PythonObject {
  if (typeof object !== 'object') throw unsupported(object, 'An attribute');
  const { python, address, type, kind } = object;
  if (name === '__class__') return objectAt(python, type);
  const own = attributesOf(object).get(name);
  if (own !== undefined) return objectAt(python, own);
  for (const base of withBases(python, kind === 'type' ? address : type)) {
    const found = namespaceAt(python, python.get(base, 'PyTypeObject.tp_dict')).get(name);
    const held = found === undefined ? undefined : objectAt(python, found);
    if (!held) continue;
    if (kind === 'type' || !/^(property|_tuplegetter|.*_descriptor)$/.test(held.typeName.replace(/.*\./, '')))
      return held;
    break;
  }
  throw new UserError(`This ${object.typeName} stores no attribute "${name}", and no code is run to compute one.`);
}
