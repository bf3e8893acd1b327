// Python's objects as values: in a Python frame, and behind a `PyObject *` of C.
import { UserError } from '../../../base/errors';
import { lazy } from '../../../base/lazy';
import { printable } from '../../../base/text';
import type { Debuggee } from '../../context';
import { constantStorage } from '../../storage';
import { builtinTypes } from '../../types/builtin';
import { arrayOf, integerType, type Member, type StructType, type Type } from '../../types/type';
import { Value } from '../../value';
import { type Child, type Children, type Contents, namedChildren, UnfamiliarLayout, type View } from '../contents';
import { withContents } from '../made-up';
import type { FormatterFinder } from '../reader';
import { attributesOf, elementsOf, entriesOf, type Items } from './containers';
import { hasEvaluator, type Interpreter, interpreterIn } from './interpreter';
import { charactersOf, codesOf, integerOf, objectAt, type PythonObject } from './objects';
import { repr } from './repr';

/** Of a `str` that an expression compares or indexes. */
const MAX_DECODED_LENGTH = 1 << 20;
const KEY_ROOM = { width: 60, string: 60 };

const objectsByType = new WeakMap<Type, () => PythonObject>();

/** The object that a value of a Python frame stands for. */
export function pythonObjectOf({ type }: Value): PythonObject | undefined {
  return objectsByType.get(type)?.();
}

/** Each object has a type of its own, of no size, whose members are its attributes. */
function typeFor(python: Interpreter, address: bigint): StructType {
  const object = lazy(() => objectAt(python, address));
  const member = ([name, value]: [string, bigint]): Member => ({
    name,
    type: typeFor(python, value),
    offset: () => value,
  });
  const type: StructType = {
    kind: 'struct',
    size: 0,
    label: () => printable(object().typeName),
    layout: lazy(() => ({ members: [...attributesOf(object())].map(member) })),
  };
  objectsByType.set(type, object);
  return withContents(type, () => contentsOf(object()));
}

export function pythonValue(python: Interpreter, address: bigint): Value {
  const storage = { ...constantStorage(new Uint8Array(0), python.memory.byteOrder), addressOf: () => address };
  return new Value(python.debuggee, typeFor(python, address), storage);
}

function itemsOf(object: PythonObject): Items<Child> | undefined {
  const { python, kind } = object;
  if (kind === 'dict') {
    const { count, at } = entriesOf(object);
    return {
      count,
      at: (index) => ({
        name: `[${repr(python, at(index).key, KEY_ROOM)}]`,
        value: () => pythonValue(python, at(index).value),
      }),
    };
  }
  if (!['tuple', 'list', 'set', 'frozenset'].includes(kind)) return undefined;
  const { count, at } = elementsOf(object);
  return { count, at: (index) => ({ name: `[${index}]`, value: () => pythonValue(python, at(index)) }) };
}

function childrenOf(object: PythonObject): Children {
  const named = [...attributesOf(object)].map(([name, address]) => ({
    name: printable(name),
    value: () => pythonValue(object.python, address),
  }));
  return { ...namedChildren(named), ...itemsOf(object), named };
}

/** What arithmetic uses. An `int` that does not fit in 128 bits takes no part in it. */
function numberOf(object: PythonObject): Value | undefined {
  const { python, address, kind } = object;
  const { debuggee } = python;
  if (kind === 'float') {
    const { double } = builtinTypes(debuggee.architecture);
    return Value.at(debuggee, double, python.addressOf(address, 'PyFloatObject.ob_fval'));
  }
  if (kind !== 'int' && kind !== 'bool') return undefined;
  const number = integerOf(object);
  if (BigInt.asIntN(128, number) !== number) return undefined;
  return Value.ofInteger(debuggee, integerType('int', 16, true), number);
}

/** In UTF-8, as the strings of an expression are. */
export function utf8Of(object: PythonObject): Uint8Array {
  if (charactersOf(object).count > MAX_DECODED_LENGTH) throw new UserError('It is too long to use in an expression.');
  const codes = codesOf(object, MAX_DECODED_LENGTH);
  if (object.kind !== 'str') return Uint8Array.from(codes);
  return Buffer.from(codes.map((code) => String.fromCodePoint(code)).join(''));
}

function textValue(object: PythonObject): Value {
  const bytes = utf8Of(object);
  const type = arrayOf(integerType('char', 1, false, 'character'), bytes.length);
  return Value.ofBytes(object.python.debuggee, type, bytes);
}

function contentsOf(object: PythonObject): Contents | View {
  const { python, address, kind } = object;
  const view: View = {
    kind: 'view',
    summary: (_, room) => repr(python, address, room),
    children: () => childrenOf(object),
  };
  if (kind === 'str' || kind === 'bytes' || kind === 'bytearray') {
    return {
      ...view,
      kind: 'text',
      get characters() {
        return textValue(object);
      },
    };
  }
  const value = numberOf(object);
  if (!value) return view;
  // A plain `int` follows the format that was asked for, such as hexadecimal.
  const isPlain = object.typeName === 'int';
  return { ...view, ...(isPlain && { summary: (show) => show(() => value, true) }), kind: 'holder', value };
}

function findInterpreter(debuggee: Debuggee): Interpreter | undefined {
  const candidates = debuggee.modules.all.filter(({ isProgram, name }) => isProgram || name.includes('python'));
  const module = candidates.find(hasEvaluator);
  return module && interpreterIn(module, debuggee);
}

/** A structure of C keeps its members for expressions. Only a bare `PyObject` lists what Python sees in it. */
export function pythonLibrary(): FormatterFinder {
  let found: Interpreter | undefined;
  return (type) => (reader) => {
    const { address, debuggee } = reader.value;
    const isBare = type.kind === 'struct' && type.info?.name() === '_object';
    reader.get('ob_type', 'ob_base');
    found ??= findInterpreter(debuggee);
    const python = found;
    if (!python || address === undefined) throw new UnfamiliarLayout('it is not in the memory of a known Python');
    const children = () => {
      const rows = isBare ? childrenOf(objectAt(python, address)) : undefined;
      return rows && rows.count + rows.named.length > 0 ? rows : undefined;
    };
    return { kind: 'view', summary: (_, room) => repr(python, address, room), children };
  };
}
