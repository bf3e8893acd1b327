// The lanes of a vector's access (Intel SDM, volume 2: 2.3.12 for gathers' addresses, 2.8 for masks' effect on faults).
import { known } from '../../base/unknown';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import type { LaneAccess } from '../data-flow';
import type { DecodedInstruction } from '../instructions';
import { type MemoryOperand, memoryOperand, parse, vectorSize } from './operands';

const GATHER = /^vp?(?:gather|scatter)([dq])(d|q|ps|pd)$/;
const VECTOR_MASKED = /^vp?maskmov(d|q|ps|pd)$/;
/** Each lane comes from the same lane in memory, and is of the size that the name ends with. */
const LANE_WISE =
  /^v(?:mov(?:dq[au]|[au])|add|sub|mul|div|min|max|sqrt|andn?|x?or|fn?m(?:add|sub)\d+|p(?:add|sub|mull|m(?:in|ax)[su]|andn?|x?or))(8|16|32|64|ps|pd|[bwdq])$/;
// prettier-ignore
const LANE_SIZES: Readonly<Record<string, number>> = { 8: 1, b: 1, 16: 2, w: 2, 32: 4, d: 4, ps: 4, 64: 8, q: 8, pd: 8 };

function signedLane(registers: RegisterValues, name: string, size: number, lane: number): bigint {
  return BigInt.asIntN(size * 8, known(readInteger(registers, name)) >> BigInt(lane * size * 8));
}

function scalarAddress({ displacement, base, index, scale }: MemoryOperand, registers: RegisterValues): bigint {
  const valueOf = (name?: string) => (name && !vectorSize(name) ? known(readInteger(registers, name)) : 0n);
  return displacement + valueOf(base) + valueOf(index) * scale;
}

export function laneAccess(instruction: DecodedInstruction, registers: RegisterValues): LaneAccess | undefined {
  const { mnemonic, operands } = parse(instruction);
  const gather = GATHER.exec(mnemonic);
  const suffix = gather?.[2] ?? (VECTOR_MASKED.exec(mnemonic) ?? LANE_WISE.exec(mnemonic))?.[1];
  const position = operands.findIndex((operand) => memoryOperand(operand));
  const memory = memoryOperand(operands[position] ?? '?');
  if (!suffix || !memory || memory.segment || memory.base === 'rip' || instruction.text.includes('{1to'))
    return undefined;

  const isWrite = position === operands.length - 1;
  const register = operands[isWrite ? 0 : operands.length - 1].slice(1);
  const laneSize = LANE_SIZES[suffix];
  const mask = /\{%?(k[1-7])\}/.exec(instruction.text)?.[1];
  // Before AVX-512, the top bit of each lane of a vector is the mask.
  const hasVectorMask = !mask && !LANE_WISE.test(mnemonic);
  const vectorMask = hasVectorMask ? operands[gather ? 0 : 1].slice(1) : undefined;
  const indexes = gather && memory.index ? { register: memory.index, laneSize: LANE_SIZES[gather[1]] } : undefined;
  const count = Math.min(
    (vectorSize(register) ?? 0) / laneSize,
    indexes ? (vectorSize(indexes.register) ?? 0) / indexes.laneSize : Infinity,
  );
  const start = scalarAddress(memory, registers);
  const offsetOf = (lane: number) =>
    indexes ? signedLane(registers, indexes.register, indexes.laneSize, lane) * memory.scale : BigInt(lane * laneSize);
  const isActive = (lane: number) => {
    if (mask) return ((known(readInteger(registers, mask)) >> BigInt(lane)) & 1n) === 1n;
    return !vectorMask || signedLane(registers, vectorMask, laneSize, lane) < 0n;
  };
  const lanes = Array.from({ length: count }, (_, lane) => ({
    address: BigInt.asUintN(64, start + offsetOf(lane)),
    isActive: isActive(lane),
  }));
  return { register, indexes, predicate: mask ?? vectorMask, laneSize, memorySize: laneSize, isWrite, lanes };
}
