// Arrays and strings whose place, bounds or length are known only for one object (DWARF 5, 2.18, 5.5 and 5.11).
import { known, Unknown, UnknownError } from '../../../base/unknown';
import { DW_AT, DW_ATE, DW_TAG } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import type { Context } from '../../context';
import { Corrupt } from '../../formatters/contents';
import { ObjectAttributes } from '../../locations/object-attributes';
import { typeOf } from '../../locations/variables';
import type { Type } from '../../types/type';
import { Value } from '../../value';
import { NO_TARGET, NOT_ALLOCATED, NOT_ASSOCIATED } from './absence';
import { arrayAt, type Axis, MAX_RANK } from './arrays';
import { isEarlyFlang, isPlaceholder } from './flang';
import { elementInDescriptor, strideInDescriptor } from './flang-runtime';
import { stringOf } from './scalars';

export const rangesOf = (die: Die) => die.children().filter(({ tag }) => tag === DW_TAG.subrange_type);

export function attributeOf(die: Die): Type['attribute'] {
  if (die.attribute(DW_AT.allocated)) return 'allocatable';
  return die.attribute(DW_AT.associated) ? 'pointer' : undefined;
}

function dataOf(die: Die, type: Type, described: Value, attributes: ObjectAttributes): Value {
  const address = attributes.number(die, DW_AT.data_location);
  if (address === undefined) return described.part(type);
  return Value.at(described.debuggee, type, BigInt.asUintN(described.debuggee.memory.wordSize * 8, known(address)));
}

function checkExists(die: Die, attributes: ObjectAttributes): void {
  if (known(attributes.number(die, DW_AT.allocated)) === 0n) throw new UnknownError(NOT_ALLOCATED);
  if (known(attributes.number(die, DW_AT.associated)) === 0n) throw new UnknownError(NOT_ASSOCIATED);
}

function axisOf(range: Die, number: (attribute: number) => bigint | Unknown | undefined, hasDescriptor: boolean): Axis {
  // Without a descriptor the elements are packed, so the first ones can be read whatever the extent is.
  const extent = (attribute: number) => {
    const stated = number(attribute);
    return stated instanceof Unknown && !hasDescriptor ? undefined : known(stated);
  };
  const lower = known(number(DW_AT.lower_bound)) ?? 1n;
  const upper = extent(DW_AT.upper_bound);
  const count = upper === undefined ? extent(DW_AT.count) : upper - lower + 1n;
  const stride = range.attribute(DW_AT.byte_stride) && known(number(DW_AT.byte_stride));
  return {
    lower: Number(lower),
    count: count === undefined ? undefined : Math.max(0, Number(count)),
    stride: stride === undefined ? undefined : Number(stride),
  };
}

function axesOfEntry(die: Die, attributes: ObjectAttributes): Axis[] {
  const hasDescriptor = die.attribute(DW_AT.data_location) !== undefined;
  const generic = die.children().find(({ tag }) => tag === DW_TAG.generic_subrange);
  const ranges = rangesOf(die);
  const rank = generic ? Number(known(attributes.number(die, DW_AT.rank)) ?? 0) : ranges.length;
  if (rank < 0 || rank > MAX_RANK) throw new Corrupt(`its rank is ${rank}`);
  return Array.from({ length: rank }, (_, dimension) => {
    const range = generic ?? ranges[dimension];
    const pushed = generic && BigInt(dimension);
    const axis = axisOf(range, (attribute) => attributes.number(range, attribute, pushed), hasDescriptor);
    // An assumed-rank array whose actual argument has an assumed size (Fortran 2018, 18.5.3) ends at -1.
    const isOpen = generic && dimension === rank - 1 && attributes.number(range, DW_AT.upper_bound, pushed) === -1n;
    return isOpen && axis.lower > 0 ? { ...axis, count: undefined } : axis;
  });
}

export function characterSize(string: Die): number {
  return string.number(DW_AT.encoding) === DW_ATE.UCS ? 4 : 1;
}

function stringType(die: Die, attributes: ObjectAttributes): Type {
  const bytes = attributes.stored(die, DW_AT.string_length, die.number(DW_AT.string_length_byte_size));
  if (typeof bytes !== 'bigint') return stringOf(undefined, characterSize(die));
  if (bytes < 0n || bytes > Number.MAX_SAFE_INTEGER) throw new Corrupt(`its length is ${bytes}`);
  return stringOf(Math.floor(Number(bytes) / characterSize(die)), characterSize(die));
}

export function resolveString(die: Die, described: Value, context: Context): Value {
  const attributes = new ObjectAttributes(described, context);
  checkExists(die, attributes);
  if (attributes.number(die, DW_AT.data_location) === 0n) throw new UnknownError(NO_TARGET);
  const type = stringType(die, attributes);
  return dataOf(
    die,
    die.attribute(DW_AT.data_location) ? { ...type, attribute: 'pointer' } : type,
    described,
    attributes,
  );
}

/** `dynamicType` stands in for the declared type of a polymorphic array's elements. */
export function resolveArray(die: Die, described: Value, context: Context, dynamicType?: Type): Value {
  const attributes = new ObjectAttributes(described, context);
  checkExists(die, attributes);
  let axes = axesOfEntry(die, attributes);
  let element = dynamicType ?? typeOf(die.type, context);
  // The length of a string, or a character array's extent, is that of every element.
  if (element.resolve) element = element.resolve(described.part(element), context).type;
  if (die.attribute(DW_AT.data_location) && isEarlyFlang(die.unit)) {
    axes = axes.map((axis, dimension) => ({
      ...axis,
      stride: axis.stride ?? strideInDescriptor(described, dimension),
    }));
    if (isPlaceholder(element)) element = elementInDescriptor(described);
  }
  const first = dataOf(die, element, described, attributes);
  if (element.kind === 'integer' && element.style === 'character' && axes.length === 1)
    return first.part(stringOf(axes[0].count, element.size));
  return arrayAt(first, axes, attributeOf(die));
}
