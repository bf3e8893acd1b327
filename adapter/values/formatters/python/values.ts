// Python's objects as values: in a Python frame, and behind a `PyObject *` of C.
import { lazy } from '../../../base/lazy';
import { printable } from '../../../base/text';
import type { Debuggee } from '../../context';
import { constantStorage } from '../../storage';
import { integerType, type Member, type StructType, type Type } from '../../types/type';
import { Value } from '../../value';
import { type Child, type Children, type Contents, namedChildren, UnfamiliarLayout, type View } from '../contents';
import { withContents } from '../made-up';
import type { FormatterFinder } from '../reader';
import { attributesOf, elementsOf, entriesOf, type Items } from './containers';
import { hasEvaluator, type Interpreter, interpreterIn } from './interpreter';
import { integerOf, objectAt, type PythonObject } from './objects';
import { repr } from './repr';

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

export function childrenOf(object: PythonObject): Children {
  const named = [...attributesOf(object)].map(([name, address]) => ({
    name: printable(name),
    value: () => pythonValue(object.python, address),
  }));
  return { ...namedChildren(named), ...itemsOf(object) };
}

function contentsOf(object: PythonObject): Contents | View {
  const { python, address, kind } = object;
  const view: View = {
    kind: 'view',
    summary: (_, room) => repr(python, address, room),
    children: () => childrenOf(object),
  };
  // An `int` that C could hold is a number to C's expressions, and follows a format such as hexadecimal.
  const number = kind === 'int' && object.typeName === 'int' ? integerOf(object) : undefined;
  if (number === undefined || BigInt.asIntN(64, number) !== number) return view;
  const value = Value.ofInteger(python.debuggee, integerType('int', 8, true), number);
  return { ...view, kind: 'holder', value, summary: (show) => show(() => value, true) };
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
