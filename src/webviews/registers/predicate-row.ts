import type { RegisterBytes } from './register-bytes';
import type { Row, RowName } from './sheet';

/** A predicate has a bit for each byte of a vector, and a lane obeys the lowest of its bits. A mask has one a lane. */
function bitOfLane({ register }: RegisterBytes, lane: number, laneSize: number): number {
  return register.role === 'mask' ? lane : lane * laneSize;
}

const bitIn = (byte: bigint | undefined, bit: number) =>
  byte === undefined ? undefined : ((byte >> BigInt(bit % 8)) & 1n) === 1n;

/** Nothing when that bit is not known. */
export function isLaneOn(predicate: RegisterBytes, lane: number, laneSize: number): boolean | undefined {
  const bit = bitOfLane(predicate, lane, laneSize);
  return bitIn(predicate.read(bit >> 3, 1), bit);
}

export function predicateRow(bytes: RegisterBytes, title: RowName, laneSize: number, count: number): Row {
  const { name, role, size } = bytes.register;
  const cell: Row['cell'] = (lane) => {
    const on = isLaneOn(bytes, lane, laneSize);
    if (on === undefined) return { text: '?', description: `${name} lane ${lane}: not known`, look: 'zero' };
    const bit = bitOfLane(bytes, lane, laneSize);
    const changed = bitIn(bytes.readBefore(bit >> 3, 1), bit) === !on;
    const look = on ? 'on' : 'off';
    return {
      text: on ? '1' : '0',
      description: `${name} lane ${lane}: ${look}${changed ? ', changed' : ''}`,
      look,
      marks: changed ? ['changed'] : [],
    };
  };
  const assign: Row['assign'] = (lane, typed) => {
    const bit = bitOfLane(bytes, lane, laneSize);
    const withBit = (bits = 0n, at: number) => (bits & ~(1n << BigInt(at))) | (BigInt(typed) << BigInt(at));
    // A mask is a plain integer, with no lanes to index.
    if (role === 'mask')
      return [{ expression: `$${name}`, value: `0x${withBit(bytes.read(0, size), bit).toString(16)}` }];
    return bytes.assignments(bit >> 3, 1, withBit(bytes.read(bit >> 3, 1), bit % 8));
  };
  return {
    ...title,
    count,
    span: laneSize,
    blank: bytes.isBlank(),
    cell,
    values: () => Array.from({ length: count }, (_, lane) => cell(lane).text).filter((text) => text !== '?'),
    cType: 'bool',
    assign: bytes.isWritable ? assign : undefined,
  };
}
