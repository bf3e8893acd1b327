// Eigen's dense types, and those views of them whose elements lie in memory.
import { UserError } from '../../base/errors';
import { referent } from '../members';
import { builtinTypes } from '../types/builtin';
import { className } from '../types/completion';
import { typeName } from '../types/spelling';
import type { Type } from '../types/type';
import { Value } from '../value';
import { spelledArguments, spelledNumber, withoutArguments } from './class-names';
import { type Contents, Corrupt, type Grid, integerIn, UnfamiliarLayout } from './contents';
import { madeUp } from './made-up';
import type { FormatterFinder, Reader } from './reader';
import { checkedCount, counted } from './sequences';

/** Of views of views. */
const MAX_VIEW_NESTING = 16;
const DYNAMIC = -1n;
const ROW_MAJOR = 1n;

type Dimension = Grid['dimensions'][number];

interface Dense {
  readonly first: Value;
  readonly rows: Dimension;
  readonly columns: Dimension;
  /** By its type, and not only by its size now. */
  readonly isVector: boolean;
}

const templateOf = (type: Type) => withoutArguments(className(type)).replace('Eigen::', '');

/** The rows, the columns and the options in the name of a `Matrix` or an `Array`. */
function plainArguments(name: string): bigint[] {
  const numbers = spelledArguments(name.replace(/ const$/, ''))
    .slice(1, 4)
    .flatMap((text) => spelledNumber(text) ?? []);
  if (numbers.length < 3) throw new UnfamiliarLayout('it is not of a plain matrix');
  return numbers;
}

/** A `variable_if_dynamic`. */
function sizeIn(holder: Reader): bigint {
  const size =
    holder.find('m_value')?.value.integer() ?? spelledNumber(spelledArguments(className(holder.value.type)).at(1));
  if (size === undefined) throw new UnfamiliarLayout('a size is not recorded');
  return size;
}

/** Strides are in elements, and 0 stands for the natural one. */
function laidOut(first: Value, [rows, columns]: bigint[], options: bigint, innerStride = 0n, outerStride = 0n) {
  const isRowMajor = (options & ROW_MAJOR) !== 0n;
  const inner = innerStride || 1n;
  const outer = outerStride || inner * (isRowMajor ? columns : rows);
  const dimension = (count: bigint, stride: bigint) => ({
    count: checkedCount(count),
    stride: Number(stride) * first.type.size,
  });
  checkedCount(rows * columns);
  return {
    first,
    rows: dimension(rows, isRowMajor ? outer : inner),
    columns: dimension(columns, isRowMajor ? inner : outer),
  };
}

function plain(object: Reader): Dense {
  const [fixedRows, fixedColumns, options] = plainArguments(className(object.value.type));
  const storage = object.get('m_storage');
  const size = (fixed: bigint, name: string) => (fixed === DYNAMIC ? storage.get(name).value.integer() : fixed);
  const sizes = [size(fixedRows, 'm_rows'), size(fixedColumns, 'm_cols')];
  const inPlace = storage.find('m_data.array')?.value;
  const elements = inPlace ?? counted(storage.get('m_data'), sizes[0] * sizes[1]);
  const dense = laidOut(elements.element(0), sizes, options);
  if (dense.rows.count * dense.columns.count * dense.first.type.size > elements.type.size)
    throw new Corrupt('its size exceeds its capacity');
  return { ...dense, isVector: fixedRows === 1n || fixedColumns === 1n };
}

/** What every view has from `MapBase`. */
function mapBase(object: Reader) {
  const holders = [object.get('m_rows'), object.get('m_cols')];
  const sizes = holders.map(sizeIn);
  const isVector = holders.some((holder, index) => sizes[index] === 1n && !holder.find('m_value'));
  return { sizes, isVector, first: counted(object.get('m_data'), sizes[0] * sizes[1]).element(0) };
}

function mapped(object: Reader): Dense {
  const [, , options] = plainArguments(spelledArguments(className(object.value.type)).at(0) ?? '');
  const { first, sizes, isVector } = mapBase(object);
  const [inner, outer] = ['m_stride.m_inner', 'm_stride.m_outer'].map((path) => sizeIn(object.get(path)));
  return { ...laidOut(first, sizes, options, inner, outer), isVector };
}

function denseOf(object: Reader, depth = 0): Dense {
  if (depth > MAX_VIEW_NESTING) throw new Corrupt('its views are nested too deeply');
  const viewed = (name: string) => denseOf(object.of(referent(object.get(name).value)), depth + 1);
  switch (templateOf(object.value.type)) {
    case 'Matrix':
    case 'Array':
      return plain(object);
    case 'Map':
    case 'Ref':
      return mapped(object);
    case 'Block':
    case 'VectorBlock': {
      const { first, sizes, isVector } = mapBase(object);
      const { rows, columns } = viewed('m_xpr');
      const [rowCount, columnCount] = sizes.map(checkedCount);
      return { first, isVector, rows: { ...rows, count: rowCount }, columns: { ...columns, count: columnCount } };
    }
    case 'Transpose': {
      const dense = viewed('m_matrix');
      return { ...dense, rows: dense.columns, columns: dense.rows };
    }
    default:
      throw new UnfamiliarLayout('its elements are computed');
  }
}

function along(first: Value, { count, stride }: Dimension): Contents & { kind: 'list' } {
  const at = (index: number) => first.part(first.type, index * stride);
  return { kind: 'list', count, at, grid: { first, dimensions: [{ count, stride }] } };
}

function dense(object: Reader): Contents {
  const { first, rows, columns, isVector } = denseOf(object);
  const { debuggee, type } = first;
  const number = (count: number) => () =>
    Value.ofInteger(debuggee, builtinTypes(debuggee.architecture).difference, BigInt(count));
  const vector = isVector ? along(first, columns.count === 1 ? rows : columns) : undefined;
  const coefficient = (row: Value, column?: Value) => {
    if (column)
      return first.part(
        type,
        integerIn(row, rows.count) * rows.stride + integerIn(column, columns.count) * columns.stride,
      );
    if (!vector) throw new UserError('A matrix takes a row and a column.');
    return vector.at(integerIn(row, vector.count));
  };
  const methods = {
    rows: number(rows.count),
    cols: number(columns.count),
    size: number(rows.count * columns.count),
    'operator()': coefficient,
    coeff: coefficient,
  };
  if (vector) return { ...vector, methods };
  const rowAt = (index: number) =>
    madeUp(debuggee, `${typeName(type)}[${columns.count}]`, () =>
      along(first.part(type, index * rows.stride), columns),
    );
  const allRows: Contents = {
    kind: 'list',
    count: rows.count,
    at: rowAt,
    grid: { first, dimensions: [rows, columns] },
  };
  return { ...allRows, methods, sizeText: `${rows.count}×${columns.count}` };
}

export function eigenLibrary(): FormatterFinder {
  return (type) => (/^(Matrix|Array|Map|Ref|Block|VectorBlock|Transpose)$/.test(templateOf(type)) ? dense : undefined);
}
