// Turns a snapshot into the sheet of each tab.
import type { HeldVariable, RegisterSnapshot, ScalarRegister, WideRegister } from '../../../adapter/dap/messages';
import type { Stop } from '../../registers/messages';
import type { Cell } from '../grid/table';
import { LaneRow } from './lane-row';
import type { LaneType } from './lane-types';
import { isLaneOn, predicateRow } from './predicate-row';
import { RegisterBytes } from './register-bytes';
import { bankOf } from './settings';
import { laneHeadings, type Row, type RowName, type Sheet, unknownRow } from './sheet';

export interface RowType {
  readonly type: LaneType;
  readonly evidence?: string;
}

export interface VectorChoices {
  readonly bank: string;
  /** Of the headings. */
  readonly type: LaneType;
  readonly predicate?: string;
  readonly rowType: (register: string) => RowType;
}

export const SCALAR_HEADINGS = ['Value', 'Meaning'];

export const isPredicate = ({ role }: WideRegister) => role === 'predicate' || role === 'mask';

const inBank = ({ wide }: RegisterSnapshot, bank: string) =>
  wide.filter(({ name, role }) => role === 'vector' && bankOf(name) === bank);

/** In bytes. */
export const bankSize = (snapshot: RegisterSnapshot, bank: string) =>
  Math.max(0, ...inBank(snapshot, bank).map(({ size }) => size));

function named({ name, variables }: { name: string; variables?: readonly HeldVariable[] }): RowName {
  if (!variables) return { name };
  const text = variables.map((held) => (held.isCopy ? `= ${held.name}` : held.name)).join(', ');
  const sentences = variables.map((held) => `${held.isCopy ? 'Has the same bytes as' : 'Holds'} ${held.name}`);
  return { name, caption: { text, description: sentences.join('. ') } };
}

/** A vector, or a predicate as the lanes of a vector of `vectorSize` bytes obey it. */
export function wideRow(
  bytes: RegisterBytes,
  title: RowName,
  { type, evidence }: RowType,
  vectorSize: number,
  marksOf?: (lane: number) => string[],
): Row {
  const { register } = bytes;
  if (bytes.isUnknown) return unknownRow(title, register.unknown ?? '');
  if (isPredicate(register)) return predicateRow(bytes, title, type.size, Math.floor(vectorSize / type.size));
  if (type.size > register.size) return unknownRow(title, `narrower than one ${type.size * 8}-bit lane`);
  const count = Math.floor(register.size / type.size);
  const offsetOf = (lane: number) => bytes.laneOffset(lane, type.size);
  return new LaneRow({ ...title, bytes, type, typeEvidence: evidence, count, offsetOf, marksOf });
}

/** The lanes that are shown may be wider or narrower than the instruction's. */
function holdsFault({ faultingLane }: WideRegister, offset: number, size: number): boolean {
  return (
    faultingLane !== undefined &&
    offset < faultingLane.offset + faultingLane.size &&
    faultingLane.offset < offset + size
  );
}

export function vectorSheet({ snapshot, previous }: Stop, choices: VectorChoices): Sheet {
  const bytesOf = (register: WideRegister) => new RegisterBytes(register, snapshot, previous);
  const predicates = snapshot.wide.filter(isPredicate);
  const governing = predicates
    .filter(({ name }) => name === choices.predicate)
    .map(bytesOf)
    .at(0);
  const vectorSize = bankSize(snapshot, choices.bank);
  const rows = [...inBank(snapshot, choices.bank), ...predicates].map((register) => {
    const rowType = choices.rowType(register.name);
    const { size } = rowType.type;
    const bytes = bytesOf(register);
    const marksOf = (lane: number) => {
      if (holdsFault(register, bytes.laneOffset(lane, size), size)) return ['faulting'];
      return governing && isLaneOn(governing, lane, size) === false ? ['inactive'] : [];
    };
    return wideRow(bytes, named(register), rowType, vectorSize, marksOf);
  });
  const { size } = choices.type;
  return {
    label: 'Vector registers',
    headings: laneHeadings(Math.floor(vectorSize / size)),
    span: size,
    rows,
    hasLanes: true,
  };
}

/** As in `za1hs2`: the letter of each element size. */
export const sizeLetter = (size: number) => 'bhsdq'[Math.log2(size)];

/** A matrix holds as many tiles as an element has bytes, and their rows are interleaved. */
export function matrixSheet(stop: Stop, matrix: WideRegister, type: LaneType, tile: number, vertical: boolean): Sheet {
  const bytes = new RegisterBytes(matrix, stop.snapshot, stop.previous);
  const count = bytes.rowSize / type.size;
  const offset = (row: number, column: number) => (row * type.size + tile) * bytes.rowSize + column * type.size;
  const slice = (index: number) =>
    new LaneRow({
      name: `${matrix.name}${tile}${vertical ? 'v' : 'h'}${sizeLetter(type.size)}${index}`,
      bytes,
      type,
      count,
      offsetOf: (lane) => (vertical ? offset(lane, index) : offset(index, lane)),
    });
  const rows = bytes.isUnknown
    ? [unknownRow(matrix, matrix.unknown ?? '')]
    : Array.from({ length: count }, (_, index) => slice(index));
  return { label: `Slices of ${matrix.name}${tile}`, headings: laneHeadings(count), span: type.size, rows };
}

/** A snapshot gives only a register's text. An integer's is in hexadecimal, unless it is one digit. */
function scalarCType(value: string): string {
  if (!/^(0x[\da-f]+|\d)$/.test(value)) return 'long double';
  return BigInt(value) >> 64n ? 'unsigned __int128' : 'uint64_t';
}

export function scalarRow(
  scalar: ScalarRegister,
  writable: boolean,
  before = scalar.value,
  title = named(scalar),
): Row {
  const { name, value, detail = '' } = scalar;
  if (value === undefined) return unknownRow(title, detail);
  const changed = before !== value;
  const isZero = Number(value) === 0;
  const description = `${name} = ${value}${changed ? `, changed from ${before}` : ''}`;
  const cells: Cell[] = [
    { text: value, description, marks: changed ? ['changed'] : [], look: isZero ? 'zero' : undefined },
    { text: detail, description: detail, look: 'note' },
  ];
  return {
    ...title,
    count: detail ? 2 : 1,
    span: 1,
    blank: isZero && !changed,
    cell: (index) => cells[index],
    textLength: (index) => (index === 0 ? value.length : 0),
    values: () => [value],
    cType: scalarCType(value),
    assign: writable ? (_, typed) => [{ expression: `$${name}`, value: typed }] : undefined,
  };
}

export function generalSheet({ snapshot, previous }: Stop): Sheet {
  const before = new Map(previous?.scalars.map(({ name, value }) => [name, value]));
  const rows = snapshot.scalars.map((scalar) => scalarRow(scalar, snapshot.writable, before.get(scalar.name)));
  return { label: 'General registers', headings: SCALAR_HEADINGS, span: 1, rows };
}
