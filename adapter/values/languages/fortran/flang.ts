// What Flang leaves out before version 20: strides, declared lower bounds, and every type that is not intrinsic, for
// which it writes `integer`.
import { DW_AT, DW_TAG } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import type { Unit } from '../../../dwarf/unit';
import type { Context } from '../../context';
import { variableAddress } from '../../locations/variables';
import { pointerTo, type Type } from '../../types/type';
import { Value } from '../../value';
import { arrayAt, arrayType, axesOf, boundsOf, elementTypeOf, isArray } from './arrays';
import { declarationOf } from './declarations';
import { derivedType, isDescriptor, resolveDescriptor, undescribed } from './flang-runtime';

const TYPE_GUESSED = 'type guessed';
const BOUND_GUESSED = 'lower bound guessed';
const DW_OP_FBREG = 0x91;

export const isFlang = ({ producer = '' }: Unit) => /\bflang\b/i.test(producer);

export function isEarlyFlang({ producer = '' }: Unit): boolean {
  return Number(/\bflang\S* version (\d+)/i.exec(producer)?.[1]) < 20;
}

export const isPlaceholder = (type: Type) => type.kind === 'integer' && type.size === 4 && type.style === undefined;

/** When it optimises, Flang gives the stack slot that holds an argument's address as the place of the argument. */
export function argumentOnStack(described: Value, die: Die, { frame }: Context): Value {
  const { address, debuggee, type } = described;
  const code = die.tag === DW_TAG.formal_parameter ? die.attribute(DW_AT.location)?.block : undefined;
  const isSlot = code?.[0] === DW_OP_FBREG && code.findIndex((byte, at) => at > 0 && byte < 0x80) === code.length - 1;
  if (!isSlot || !isEarlyFlang(die.declaration.unit) || address === undefined || typeof frame?.cfa !== 'bigint')
    return described;
  const declaration = declarationOf(die);
  if (address < frame.cfa || declaration?.isByValue) return described;
  const argument = described.part(pointerTo(type, debuggee.memory.wordSize)).target();
  return declaration ? argument : argument.doubted('place guessed');
}

/** With no source, only the size of a saved variable's symbol shows that it holds integers. */
function fillsSymbol({ address, type, debuggee }: Value): boolean | undefined {
  const symbol = address === undefined ? undefined : debuggee.modules.symbolAt(address);
  return symbol?.address === address && symbol?.linkageName.startsWith('_Q') ? symbol.size === type.size : undefined;
}

/** The type whose table the unit lists as `.dt.name`, if there is only one. */
function derivedTypeNamed(name: string, unit: Unit, context: Context): Type | undefined {
  const scopes = unit.topLevelEntries().flatMap((die) => (die.tag === DW_TAG.module ? [die, ...die.children()] : die));
  const tables = scopes.flatMap((scope) => scope.children()).filter((die) => die.name === `.dt.${name}`);
  const [address, ...others] = new Set(tables.map((die) => variableAddress(die, context)));
  if (address === undefined || others.length > 0) return undefined;
  return derivedType(Value.at(context.debuggee, undescribed(0), address));
}

function withType(value: Value, die: Die, context: Context): Value {
  const { type } = value;
  if (!isPlaceholder(type.kind === 'pointer' ? type.target : elementTypeOf(type))) return value;
  const declaration = declarationOf(die);
  if (declaration?.type === 'integer') return value;
  const mayBeDescriptor = !isArray(type) && (declaration?.type !== 'type' || type.kind === 'pointer');
  // A derived type starts with a descriptor too, if its first component is allocatable or a pointer.
  const doubt = declaration ? undefined : TYPE_GUESSED;
  if (mayBeDescriptor && isDescriptor(value)) return resolveDescriptor(value.part(undescribed(0))).doubted(doubt);
  if (!declaration) {
    const isInteger = die.linkageName === undefined ? undefined : fillsSymbol(value);
    if (isInteger === undefined) return value.doubted(TYPE_GUESSED);
    return isInteger ? value : value.part(undescribed(0));
  }
  const isPlain = declaration.type === 'type' && type.kind !== 'pointer';
  const derived = isPlain ? derivedTypeNamed(declaration.typeName, die.declaration.unit, context) : undefined;
  return value.part(derived ? arrayType(derived, boundsOf(type)) : undescribed(1));
}

function withLowerBounds(value: Value, die: Die, hasDescriptor: boolean): Value {
  const { type } = value;
  if (!isArray(type) || type.attribute) return value;
  const shape = declarationOf(die)?.shape;
  const axes = axesOf(type).map(({ lower: described, count }, dimension) => {
    const declared = shape?.length === type.bounds.length ? shape[dimension] : undefined;
    // A source that gives another extent is not the one that was compiled.
    const agrees = hasDescriptor || count === undefined || declared?.count === undefined || declared.count === count;
    const lower = agrees ? declared?.lower : undefined;
    return { lower: lower ?? described, count, doubt: lower === undefined ? BOUND_GUESSED : undefined };
  });
  return arrayAt(value.part(elementTypeOf(type)), axes);
}

/** The variable, with what its declaration or its symbol adds, and a mark on what stays open. */
export function correctedForFlang(value: Value, die: Die, context: Context): Value {
  if (!isEarlyFlang(die.declaration.unit)) return value;
  const hasDescriptor = die.type?.tag === DW_TAG.array_type && die.type.attribute(DW_AT.data_location) !== undefined;
  return withLowerBounds(hasDescriptor ? value : withType(value, die, context), die, hasDescriptor);
}
