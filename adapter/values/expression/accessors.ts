// The methods and operators of formatted types that are answered by reading memory, so that they work on a core.
import { UserError } from '../../base/errors';
import type { Context } from '../context';
import { summariseBriefly } from '../display/summary';
import { contentsOf, displayOf, hasFormatter } from '../formatters';
import {
  type Child,
  type Children,
  type Contents,
  integerIn,
  type Position,
  type Sequence,
} from '../formatters/contents';
import { madeUp } from '../formatters/made-up';
import { inArray, iterator, positionOf, reversed } from '../formatters/positions';
import { listOf } from '../formatters/sequences';
import { referent, withBases } from '../members';
import { builtinTypes } from '../types/builtin';
import { className } from '../types/completion';
import { Value } from '../value';
import { addressOf, integerOf, scalar } from './conversions';
import type { BinaryOperator } from './syntax';

/** How many rows are searched for one that is named by a key. */
const MAX_SEARCHED_ROWS = 10_000;

export type Accessor = (...args: Value[]) => Value;
type Accessors = Partial<Record<string, Accessor>>;

/** `index` places into a container whose size is known, so that its ends are too. */
function within(elements: Sequence, begin: Position | undefined, index: number): Position {
  const element = () => (index >= 0 && index < elements.count ? elements.at(index) : undefined);
  return {
    key: begin ? begin.key + BigInt(index) : (element()?.address ?? 0n),
    hasRandomAccess: begin !== undefined,
    element,
    moved: (steps) => within(elements, begin, index + Number(steps)),
  };
}

function iteratorValue({ debuggee }: Value, position: Position): Value {
  return madeUp(debuggee, 'iterator', () => iterator(position));
}

function iteratorAccessors(object: Value, contents: Contents & Sequence): Accessors {
  const list = contents.kind === 'list' ? contents : undefined;
  const at = (index: number) => within(contents, list?.array ? inArray(list.array.element(0)) : list?.begin?.(), index);
  const [begin, end] = [0, contents.count].map((index) => () => iteratorValue(object, at(index)));
  const [rend, rbegin] = [0, contents.count].map((index) => () => iteratorValue(object, reversed(at(index))));
  return { begin, end, rbegin, rend, cbegin: begin, cend: end, crbegin: rbegin, crend: rend };
}

function listAccessors(object: Value, list: Contents & { kind: 'list' | 'tuple' }): Accessors {
  const edge = (index: number) => () => {
    if (list.count === 0) throw new UserError('It is empty.');
    return list.at(index);
  };
  const [front, back] = [edge(0), edge(list.count - 1)];
  const first = list.array?.element(0) ?? list.grid?.first;
  return {
    front,
    back,
    top: /::stack</.test(className(object.type).replace(/<.*/, '<')) ? back : front,
    at: (index) => list.at(integerIn(scalar(index), list.count)),
    data: first && (() => addressOf(first)),
  };
}

function commonAccessors(object: Value, contents: Contents, lookUp: (map: Sequence, key: Value) => Value): Accessors {
  const { debuggee } = object;
  switch (contents.kind) {
    case 'text': {
      const { characters } = contents;
      return { ...commonAccessors(object, listOf(characters), lookUp), c_str: () => addressOf(characters.element(0)) };
    }
    case 'list':
      return { ...listAccessors(object, contents), ...iteratorAccessors(object, contents) };
    case 'map':
      return { at: (key) => lookUp(contents, key), ...iteratorAccessors(object, contents) };
    case 'pointer':
      return { get: () => contents.pointer };
    case 'holder': {
      const value = () => {
        if (!contents.value) throw new UserError(`It holds no value: ${contents.note}.`);
        return contents.value;
      };
      const { bool } = builtinTypes(debuggee.architecture);
      return {
        value,
        get: value,
        load: value,
        has_value: () => Value.ofInteger(debuggee, bool, BigInt(!!contents.value)),
      };
    }
    case 'tuple':
      return {};
  }
}

/** The object, or the base of it that has a formatter, unless a class on the way has its own method of this name. */
function formattedPart(object: Value, method: string): Value | undefined {
  if (object.type.kind !== 'struct' || object.type.info?.isRust) return undefined;
  for (const part of withBases(object, 'everywhere')) {
    if (hasFormatter(part.type)) return part;
    if (part.type.kind === 'struct' && part.type.info?.methods(method).length) break;
  }
  return undefined;
}

/** What stands in for a method, if anything does. `lookUp` finds a map's value by its key. */
export function accessorOf(
  object: Value,
  name: string,
  argumentCount: number,
  lookUp: (map: Sequence, key: Value) => Value,
): Accessor | undefined {
  const part = formattedPart(object, name);
  if (!part) return undefined;
  const contents = contentsOf(part, 'everywhere');
  const own = (contents ?? displayOf(part, 'everywhere'))?.methods;
  const accessors: Accessors = { ...(contents && commonAccessors(part, contents, lookUp)), ...own };
  const accessor = Object.hasOwn(accessors, name) ? accessors[name] : undefined;
  // One that takes a row and a column also takes an index alone.
  const fits = accessor && argumentCount <= accessor.length && argumentCount >= Math.min(1, accessor.length);
  return fits ? accessor : undefined;
}

/** A real iterator can be passed to a function, so a target that has the code for it makes its own. */
export function prefersCall(object: Value, name: string, { callFunction }: Context): boolean {
  if (!callFunction || !/^c?r?(begin|end)$/.test(name)) return false;
  const methods = object.type.kind === 'struct' ? object.type.info?.methods(name) : undefined;
  return methods?.some((method) => method.address() !== undefined) ?? false;
}

function ownPosition(value: Value): Position | undefined {
  const contents = value.type.kind === 'struct' ? contentsOf(value, 'everywhere') : undefined;
  return contents?.kind === 'holder' ? contents.position : undefined;
}

function anyPosition(value: Value): Position | undefined {
  return value.type.kind === 'pointer' ? inArray(value.target()) : positionOf(contentsOf(value, 'everywhere'));
}

/**
 * An operator with an iterator on either side. A comparison gives the sign of left − right. Nothing for other
 * operands, and for the iterators of vectors, which are taken as pointers.
 */
export function iteratorOperation(operator: BinaryOperator, left: Value, right: Value): Value | number | undefined {
  if (!ownPosition(left) && !ownPosition(right)) return undefined;
  const [a, b] = [anyPosition(left), anyPosition(right)];
  if (a && !b && operator === '+') return iteratorValue(left, a.moved(integerOf(right)));
  if (a && !b && operator === '-') return iteratorValue(left, a.moved(-integerOf(right)));
  if (!a && b && operator === '+') return iteratorValue(right, b.moved(integerOf(left)));
  if (!a || !b || !/^([=!]=|[<>]=?|-)$/.test(operator)) throw new UserError(`An iterator has no such "${operator}".`);
  const distance = a.key - b.key;
  const doubtful = [a, b].find(({ caveat }) => caveat !== undefined);
  if (doubtful && !doubtful.element()) throw new UserError(`An iterator is ${doubtful.caveat}.`);
  if (doubtful && distance !== 0n && (a.key === 0n || b.key === 0n))
    throw new UserError('The memory does not show whether this iterator is at the end.');
  if (operator === '==' || operator === '!=') return Number(distance);
  if (!a.hasRandomAccess || !b.hasRandomAccess)
    throw new UserError(`"${operator}" needs iterators with random access.`);
  if (operator !== '-') return Number(distance);
  return Value.ofInteger(left.debuggee, builtinTypes(left.debuggee.architecture).difference, distance);
}

/** The row that is shown as `[key]`. A string may be shown without its quotes. */
function rowWithKey({ count, at }: Children, key: Value): Child {
  const isNumber = key.type.kind === 'integer' && !key.type.enumerators;
  const shown = isNumber ? String(key.integer()) : summariseBriefly(key, {});
  const names = [`[${shown}]`, `[${shown.replace(/^"(.*)"$/, '$1')}]`];
  const guess = Number(shown);
  if (isNumber && guess >= 0 && guess < count && names.includes(at(guess).name)) return at(guess);
  for (let index = 0; index < Math.min(count, MAX_SEARCHED_ROWS); index++) {
    if (names.includes(at(index).name)) return at(index);
  }
  throw new UserError(`It shows no element ${names[0]}.`);
}

/** `[]` on an iterator, or on the rows of a view: `[key]` as it is shown, `[#3]` by position and `[#"name"]` by name. */
export function formattedElement(object: Value, operand: Value, byPosition: boolean): Value | undefined {
  const index = referent(operand);
  const position = byPosition ? undefined : ownPosition(object);
  if (position) {
    const element = position.moved(integerOf(index)).element();
    if (!element) throw new UserError('That is past the end.');
    return element;
  }
  if (!byPosition && formattedPart(object, 'operator[]')) return undefined;
  const children = displayOf(object, 'everywhere')?.children?.();
  if (!children) return undefined;
  if (!byPosition) return rowWithKey(children, index).value();
  if (index.type.kind !== 'array') return children.at(integerIn(scalar(index), children.count)).value();
  const name = Buffer.from(index.bytes().subarray(0, -1)).toString();
  const row = children.named.find((child) => child.name === name);
  if (!row) throw new UserError(`It shows no row "${name}".`);
  return row.value();
}
