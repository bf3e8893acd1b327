// A procedure's variables as its source has them.
import { attempt, UnknownError } from '../../../base/unknown';
import { DW_AT, DW_TAG } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import type { Frame } from '../../../unwind/frame';
import type { Context } from '../../context';
import { Corrupt } from '../../formatters/contents';
import { entriesOf, type Local, localsOf } from '../../locals';
import { variableValue } from '../../locations/variables';
import { integerType } from '../../types/type';
import { Value } from '../../value';
import { absent, NO_TARGET, NOT_PRESENT, resolver } from './absence';
import { arrayAt, arrayType, boundsOf, elementTypeOf, isArray, MAX_RANK } from './arrays';
import { declarationOf } from './declarations';
import { rangesOf } from './descriptors';
import { argumentOnStack, correctedForFlang } from './flang';
import { stringOf } from './scalars';

const RESULT = '__result_';

/** The named constants of a scope and the members of its common blocks, which need no frame. */
export function staticEntriesOf(scope: Die): Die[] {
  return entriesOf(scope)
    .flatMap((die) => (die.tag === DW_TAG.common_block ? die.children() : []))
    .concat(entriesOf(scope).filter(({ tag }) => tag === DW_TAG.constant))
    .filter(({ name }) => name !== undefined);
}

export function fortranLocals(declared: readonly Local[], { scope }: Frame): Local[] {
  const locals = declared
    // Flang lists its tables of derived types, and gfortran a string's length, under names that no variable can have.
    .filter(({ name }) => !name.startsWith('.'))
    .map((local) => (local.name.startsWith(RESULT) ? { ...local, name: local.name.slice(RESULT.length) } : local));
  const names = new Set(locals.map(({ name }) => name));
  for (const die of scope.blocks.flatMap(staticEntriesOf)) {
    const { name = '' } = die;
    if (!names.has(name)) locals.push({ name, die });
    names.add(name);
  }
  return locals;
}

/** `BT_CHARACTER` */
const CHARACTER_CODE = 6;

/**
 * gfortran gives an array of deferred-length strings a type with no name and no members. Since version 8, its descriptor
 * is an address, an offset, the element's size, eight bytes with the rank and type, a span, and the dimensions.
 */
const resolveStrings = resolver((descriptor) => {
  const { wordSize } = descriptor.debuggee.memory;
  const word = (index: number, bytes = 0) => descriptor.part(integerType('', wordSize, true), index * wordSize + bytes);
  const byte = (at: number) => Number(descriptor.part(integerType('', 1, false), 3 * wordSize + at).integer());
  if (word(0).unsigned() === 0n) throw new UnknownError(NO_TARGET);
  const [rank, length, span] = [byte(4), Number(word(2).integer()), Number(word(3, 8).integer())];
  if (byte(5) !== CHARACTER_CODE || rank > MAX_RANK || length < 0)
    throw new Corrupt('its descriptor is not one of strings');
  const axes = Array.from({ length: rank }, (_, dimension) => {
    const [stride, lower, upper] = [4, 5, 6].map((index) => Number(word(index + 3 * dimension, 8).integer()));
    return { lower, count: Math.max(0, upper - lower + 1), stride: stride * (span || length) };
  });
  return arrayAt(Value.at(descriptor.debuggee, stringOf(length), word(0).unsigned()), axes, 'allocatable');
});

function isArrayOfDeferredStrings({ type }: Value, die: Die): boolean {
  if (type.kind !== 'struct' || type.layout) return false;
  return die.parent?.children().some(({ name }) => name === `.${die.name}` || name === `_${die.name}`) ?? false;
}

/**
 * An extent that the compiler lost or left out, from the variable that the declaration names, as in `a(lda, *)`. The
 * variable may have changed since the procedure began, so the array is marked.
 */
function withDeclaredExtents(array: Value, die: Die, context: Context): Value {
  const bounds = boundsOf(array.type);
  const shape = bounds.some(({ count }) => count === undefined) ? declarationOf(die)?.shape : undefined;
  if (shape?.length !== bounds.length || !context.frame || die.type?.attribute(DW_AT.data_location)) return array;
  const locals = localsOf(context.frame).filter((local) => local.die.type?.tag === DW_TAG.base_type);
  const used = new Set<string>();
  const filled = bounds.map((each, dimension) => {
    const { upper: name, count } = shape[dimension];
    if (each.count !== undefined || count !== undefined) return { ...each, count: each.count ?? count };
    const local = locals.find((candidate) => candidate.name === name);
    const variable = local && variableValue(local.die, context);
    const upper = variable?.type.kind === 'integer' ? attempt(() => variable.integer()) : undefined;
    if (upper === undefined) return each;
    used.add(name);
    return { ...each, count: Math.max(0, Number(upper) - each.lower + 1) };
  });
  const doubt = used.size > 0 ? `extent from ${[...used].join(', ')}` : undefined;
  return array.part(arrayType(elementTypeOf(array.type), filled)).doubted(doubt);
}

/** Without optimisation, gfortran keeps bounds in stack slots that the code of the procedure's first line fills. */
function withoutUnsetBounds(array: Value, die: Die, { frame }: Context): Value {
  const start = frame?.scope.die?.declaredAt;
  const isStarting = start && frame.position?.path === start.path && frame.position.line <= start.line;
  if (!isStarting || !die.type || !isArray(array.type) || die.type.attribute(DW_AT.data_location)) return array;
  const ranges = rangesOf(die.type);
  const isInSlot = (dimension: number) => {
    const bound = ranges.at(dimension)?.attribute(DW_AT.upper_bound);
    return (bound?.reference?.attribute(DW_AT.location) ?? bound)?.block !== undefined;
  };
  const bounds = array.type.bounds.map((each, dimension) => (isInSlot(dimension) ? { lower: each.lower } : each));
  return array.part(arrayType(elementTypeOf(array.type), bounds));
}

export function fortranVariable(located: Value, die: Die, context: Context): Value {
  const described = argumentOnStack(located, die, context);
  // An optional argument that was left out is passed as a null address.
  if (die.tag === DW_TAG.formal_parameter && described.address === 0n) return absent(described, NOT_PRESENT);
  if (isArrayOfDeferredStrings(described, die))
    return resolveStrings(described.part({ kind: 'opaque', size: 1, label: () => 'character(len=:) (:)' }), context);
  // The value of a named string constant is all there is to show its length.
  const text = die.attribute(DW_AT.const_value)?.string;
  if (text !== undefined && described.type.resolve) return described.part(stringOf(Buffer.byteLength(text)));
  const value = correctedForFlang(described.resolved(context), die, context);
  return withDeclaredExtents(withoutUnsetBounds(value, die, context), die, context);
}
