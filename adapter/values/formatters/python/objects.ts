// What kind of object lies at an address, and the values of those that hold no others.
import { UserError } from '../../../base/errors';
import { decodeUnsigned } from '../../../binary/integers';
import { Corrupt } from '../contents';
import type { Interpreter } from './interpreter';

/** `Py_TPFLAGS_*` of Include/object.h. */
export const TYPE_FLAG = { inlineValues: 1n << 2n, managedDict: 1n << 4n, heapType: 1n << 9n, isType: 1n << 31n };

const KINDS = [
  ...['NoneType', 'NotImplementedType', 'ellipsis', 'bool', 'int', 'float', 'complex', 'str', 'bytes', 'bytearray'],
  ...['tuple', 'list', 'dict', 'set', 'frozenset', 'range', 'type', 'module', 'function', 'method', 'code', 'cell'],
  ...['builtin_function_or_method', 'BaseException'],
] as const;

export type Kind = (typeof KINDS)[number] | 'object';

const MAX_BASES = 100;
const MAX_DIGITS = 4096;
const MAX_NAME_LENGTH = 4096;

export interface PythonObject {
  readonly python: Interpreter;
  readonly address: bigint;
  readonly type: bigint;
  readonly typeName: string;
  /** The built-in type that it is, or derives from. */
  readonly kind: Kind;
}

export function hasFlag(python: Interpreter, type: bigint, flag: bigint): boolean {
  return (python.get(type, 'PyTypeObject.tp_flags') & flag) !== 0n;
}

export function nameOfType(python: Interpreter, type: bigint): string {
  return python.cString(python.get(type, 'PyTypeObject.tp_name'));
}

/** A type, then those that it takes its layout from. */
export function* withBases(python: Interpreter, type: bigint): Generator<bigint> {
  for (let base = type, count = 0; base !== 0n; base = python.get(base, 'PyTypeObject.tp_base'), count++) {
    if (count === MAX_BASES) throw new Corrupt('its base classes form a loop');
    yield base;
  }
}

function kindOf(python: Interpreter, type: bigint): Kind {
  for (const base of withBases(python, type)) {
    // A class of the program's may have any name.
    if (hasFlag(python, base, TYPE_FLAG.heapType)) continue;
    const name = nameOfType(python, base);
    const kind = KINDS.find((candidate) => candidate === name);
    if (kind) return kind;
  }
  return 'object';
}

/** Throws `Corrupt` unless its type is a type. */
export function objectAt(python: Interpreter, address: bigint): PythonObject {
  const type = python.get(address, 'PyObject.ob_type');
  const isReadable = (at: bigint) => python.memory.read(at, 1).length > 0 || isLeftOut(python, at);
  const metatype = isReadable(type) ? python.get(type, 'PyObject.ob_type') : 0n;
  if (!isReadable(metatype) || !hasFlag(python, metatype, TYPE_FLAG.isType))
    throw new Corrupt('it is not a Python object');
  return { python, address, type, typeName: nameOfType(python, type), kind: kindOf(python, type) };
}

const isLeftOut = ({ memory }: Interpreter, address: bigint) => memory.whyMissing(address).reason !== 'unreadable';

export function objectIn({ python, address }: PythonObject, path: string): PythonObject {
  return objectAt(python, python.get(address, path));
}

export function ofKind(object: PythonObject, kind: Kind): PythonObject {
  if (object.kind !== kind) throw new Corrupt(`a ${kind} was expected, not a ${object.typeName}`);
  return object;
}

/** Include/cpython/longintrepr.h. Since 3.12, the sign is in the low bits of a tag and not in the size. */
export function integerOf({ python, address }: PythonObject): bigint {
  const isTagged = python.has('PyLongObject.long_value.lv_tag');
  const size = python.signed(address, isTagged ? 'PyLongObject.long_value.lv_tag' : 'PyVarObject.ob_size');
  const count = Math.abs(isTagged ? Math.floor(size / 8) : size);
  if (count > MAX_DIGITS) throw new UserError(`An int of ${count} words is too long to show.`);
  const digit = python.field(isTagged ? 'PyLongObject.long_value.ob_digit' : 'PyLongObject.ob_digit');
  const bits = digit.size === 2 ? 15n : 30n;
  let magnitude = 0n;
  for (let index = count - 1; index >= 0; index--)
    magnitude = (magnitude << bits) | python.unsigned(address + BigInt(digit.offset + index * digit.size), digit.size);
  const isNegative = isTagged ? size % 4 === 2 : size < 0;
  return isNegative ? -magnitude : magnitude;
}

export function doubleAt(python: Interpreter, address: bigint): number {
  const bytes = Buffer.from(python.bytes(address, 8));
  return python.memory.byteOrder === 'little' ? bytes.readDoubleLE() : bytes.readDoubleBE();
}

/** Where the characters of a `str`, `bytes` or `bytearray` lie. */
export interface Characters {
  readonly start: bigint;
  readonly count: number;
  readonly size: number;
}

/** PEP 393 has the forms of a `str`. */
export function charactersOf({ python, address, kind }: PythonObject): Characters {
  if (kind === 'bytes')
    return { start: python.addressOf(address, 'PyBytesObject.ob_sval'), count: python.count(address), size: 1 };
  if (kind === 'bytearray')
    return { start: python.get(address, 'PyByteArrayObject.ob_start'), count: python.count(address), size: 1 };
  const state = (name: string) => Number(python.get(address, `PyASCIIObject.state.${name}`));
  const [count, size] = [python.count(address, 'PyASCIIObject.length'), state('kind')];
  if (![1, 2, 4].includes(size)) throw new Corrupt(`its characters have ${size} bytes`);
  if (!state('compact')) return { start: python.get(address, 'PyUnicodeObject.data'), count, size };
  const header = python.field(state('ascii') ? 'PyASCIIObject' : 'PyCompactUnicodeObject');
  return { start: address + BigInt(header.size), count, size };
}

/** The first `limit` code points, or bytes. */
export function codesOf(object: PythonObject, limit: number): number[] {
  const { python } = object;
  const { start, count, size } = charactersOf(object);
  const length = Math.min(count, limit);
  const bytes = python.bytes(start, length * size);
  if (size === 1) return [...bytes];
  return Array.from({ length }, (_, index) => {
    const code = Number(decodeUnsigned(bytes.subarray(index * size, (index + 1) * size), python.memory.byteOrder));
    if (code > 0x10ffff) throw new Corrupt('a character is beyond Unicode');
    return code;
  });
}

/** A `str` that names something. */
export function textOf(object: PythonObject): string {
  return String.fromCodePoint(...codesOf(ofKind(object, 'str'), MAX_NAME_LENGTH));
}
