// `object[index]` as Python means it.
import { UserError } from '../../../base/errors';
import { counted } from '../../../base/text';
import { summariseBriefly } from '../../display/summary';
import { integerOf as integerIn } from '../../expression/conversions';
import { elementsOf, entriesOf, MAX_NAMES } from '../../formatters/python/containers';
import { stringLiteral } from '../../formatters/python/literals';
import { charactersOf, integerOf, objectAt, type PythonObject } from '../../formatters/python/objects';
import { pythonObjectOf, pythonValue, utf8Of } from '../../formatters/python/values';
import { madeUp } from '../../formatters/made-up';
import { arrayOf, integerType, isCharacter } from '../../types/type';
import { Value } from '../../value';

/** A negative index counts from the end. */
function positionIn(count: number, index: Value): number {
  const asked = integerIn(index);
  const position = asked < 0n ? asked + BigInt(count) : asked;
  if (position < 0n || position >= count)
    throw new UserError(`Index ${asked} is outside its ${counted(count, 'element')}.`);
  return Number(position);
}

/** Strings and integers are compared by value, and anything else by identity. */
function matcherOf(key: Value): (candidate: PythonObject) => boolean {
  const isText = (text: Uint8Array) => (candidate: PythonObject) =>
    candidate.kind === 'str' &&
    charactersOf(candidate).count <= text.length &&
    Buffer.compare(utf8Of(candidate), text) === 0;
  if (key.type.kind === 'array') return isText(key.bytes().subarray(0, -1));
  // `'a'` is a character to the parser.
  if (isCharacter(key.type)) return isText(key.bytes());
  const object = pythonObjectOf(key);
  if (object?.kind === 'str') return isText(utf8Of(object));
  if (object && object.kind !== 'int') return ({ address }) => address === object.address;
  const number = object ? integerOf(object) : integerIn(key);
  return (candidate) => (candidate.kind === 'int' || candidate.kind === 'bool') && integerOf(candidate) === number;
}

function lookUp(dict: PythonObject, key: Value): Value {
  const { python } = dict;
  const { count, at } = entriesOf(dict);
  const matches = matcherOf(key);
  for (let index = 0; index < Math.min(count, MAX_NAMES); index++) {
    if (matches(objectAt(python, at(index).key))) return pythonValue(python, at(index).value);
  }
  const searched = count > MAX_NAMES ? ` among the first ${MAX_NAMES}` : '';
  throw new UserError(`No entry${searched} has the key ${summariseBriefly(key, {})}.`);
}

function characterOf(object: PythonObject, index: Value): Value {
  const { python, kind } = object;
  const { debuggee } = python;
  const { start, count, size } = charactersOf(object);
  const code = python.unsigned(start + BigInt(positionIn(count, index) * size), size);
  if (kind !== 'str' || code > 0x10ffffn) return Value.ofInteger(debuggee, integerType('int', 8, true), code);
  const bytes = Buffer.from(String.fromCodePoint(Number(code)));
  const characters = Value.ofBytes(debuggee, arrayOf(integerType('char', 1, false, 'character'), bytes.length), bytes);
  return madeUp(debuggee, 'str', () => ({
    kind: 'text',
    characters,
    summary: () => stringLiteral([Number(code)], false),
  }));
}

export function subscript(value: Value, index: Value): Value | undefined {
  const object = pythonObjectOf(value);
  switch (object?.kind) {
    case 'dict':
      return lookUp(object, index);
    case 'list':
    case 'tuple': {
      const { count, at } = elementsOf(object);
      return pythonValue(object.python, at(positionIn(count, index)));
    }
    case 'str':
    case 'bytes':
    case 'bytearray':
      return characterOf(object, index);
    default:
      return undefined;
  }
}
