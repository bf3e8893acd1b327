// What Flang leaves out before version 20: strides, declared lower bounds, and every type that is not intrinsic, for
// which it writes `integer`.
import { DW_AT, DW_TAG } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import type { Unit } from '../../../dwarf/unit';
import { integerType, type Type } from '../../types/type';
import type { Value } from '../../value';
import { arrayAt, axesOf, elementTypeOf, isArray } from './arrays';
import { declarationOf } from './declarations';
import { stringOf } from './scalars';

const UNDESCRIBED = 'Flang does not describe this type';
const MAYBE_UNDESCRIBED = 'type guessed';
const BOUND_GUESSED = 'lower bound guessed';

/** Values of `CFI_cdesc_t.type`, from Flang's ISO_Fortran_binding.h. */
const CFI_TYPE = { char: 40, struct: 42, char32: 44 };

export const isFlang = ({ producer = '' }: Unit) => /\bflang\b/i.test(producer);

export function isEarlyFlang({ producer = '' }: Unit): boolean {
  return Number(/\bflang\S* version (\d+)/i.exec(producer)?.[1]) < 20;
}

/** `CFI_cdesc_t` is an address, `elem_len`, eight bytes that hold the type, and three words for each dimension. */
function wordIn(descriptor: Value, words: number, bytes = 0): number {
  const { wordSize } = descriptor.debuggee.memory;
  return Number(descriptor.part(integerType('', wordSize, true), words * wordSize + bytes).integer());
}

export const strideInDescriptor = (descriptor: Value, dimension: number) => wordIn(descriptor, 4 + 3 * dimension, 8);

const isPlaceholder = (type: Type) => type.kind === 'integer' && type.size === 4 && type.style === undefined;
const undescribed = (size: number): Type => ({
  kind: 'opaque',
  size,
  label: () => '?',
  show: () => `<${UNDESCRIBED}>`,
});

export function elementInDescriptor(descriptor: Value, described: Type): Type {
  if (!isPlaceholder(described)) return described;
  const size = Math.max(0, wordIn(descriptor, 1));
  const code = Number(
    descriptor.part(integerType('', 1, false), 2 * descriptor.debuggee.memory.wordSize + 5).integer(),
  );
  if (code === CFI_TYPE.char) return stringOf(size);
  if (code === CFI_TYPE.char32) return stringOf(Math.floor(size / 4), 4);
  return code === CFI_TYPE.struct || size !== 4 ? undescribed(size) : described;
}

/** With no source, only the size of a saved variable's symbol shows that it holds integers. */
function fillsSymbol({ address, type, debuggee }: Value): boolean | undefined {
  const symbol = address === undefined ? undefined : debuggee.modules.symbolAt(address);
  return symbol?.address === address && symbol?.linkageName.startsWith('_Q') ? symbol.size === type.size : undefined;
}

function withType(value: Value, die: Die): Value {
  const { type } = value;
  const element = type.kind === 'pointer' ? type.target : elementTypeOf(type);
  if (!isPlaceholder(element)) return value;
  const declared = declarationOf(die)?.type;
  const isInteger = declared === undefined ? fillsSymbol(value) : declared === 'integer';
  if (isInteger === undefined) return value.doubted(MAYBE_UNDESCRIBED);
  return isInteger ? value : value.part(undescribed(0));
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
export function correctedForFlang(value: Value, die: Die): Value {
  if (!isEarlyFlang(die.declaration.unit)) return value;
  const hasDescriptor = die.type?.tag === DW_TAG.array_type && die.type.attribute(DW_AT.data_location) !== undefined;
  return withLowerBounds(hasDescriptor ? value : withType(value, die), die, hasDescriptor);
}
