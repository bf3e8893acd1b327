// The lanes of SVE's loads and stores: contiguous ones, structures, gathers and scatters.
import { known } from '../../base/unknown';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import { parseNumber } from '../common/capstone-text';
import { type LaneAccess, operandsIn } from '../data-flow';
import type { DecodedInstruction } from '../instructions';

const ACCESS = /^(ld|st)(?:ff|nt)?([1-4])s?([bhwd]) \{ ?(z\d+)\.([bhsd])[^}]*\}, (p\d+)(?:\/z)?, \[(.*)\]$/;
const SIZES: Readonly<Record<string, number>> = { b: 1, h: 2, w: 4, s: 4, d: 8 };

export function laneAccess({ text }: DecodedInstruction, registers: RegisterValues): LaneAccess | undefined {
  const match = ACCESS.exec(text);
  const vector = match && registers.description.find(match[4]);
  if (!match || !vector) return undefined;
  const [, direction, fields, memoryElement, register, element, predicate, place] = match;
  const laneSize = SIZES[element];
  const memorySize = SIZES[memoryElement] * Number(fields);
  const count = vector.type.size / laneSize;
  const [base, offset = '#0', modifier = ''] = operandsIn(place);
  const indexes = [base, offset].find((operand) => operand.startsWith('z'))?.split('.')[0];

  const valueOf = (operand: string, lane: number) => {
    if (operand.startsWith('#')) return parseNumber(operand.slice(1));
    if (operand === 'xzr') return 0n;
    const whole = known(readInteger(registers, operand.split('.')[0]));
    return operand.startsWith('z') ? BigInt.asUintN(laneSize * 8, whole >> BigInt(lane * laneSize * 8)) : whole;
  };
  const offsetOf = (lane: number) => {
    const value = valueOf(offset, lane);
    if (modifier === 'mul vl') return value * BigInt(count * memorySize);
    const shift = BigInt(/#(\d)/.exec(modifier)?.[1] ?? 0);
    if (modifier.startsWith('sxtw')) return BigInt.asIntN(32, value) << shift;
    return (modifier.startsWith('uxtw') ? BigInt.asUintN(32, value) : value) << shift;
  };
  const bits = known(readInteger(registers, predicate));
  const lanes = Array.from({ length: count }, (_, lane) => ({
    address: BigInt.asUintN(64, valueOf(base, lane) + offsetOf(lane) + BigInt(indexes ? 0 : lane * memorySize)),
    isActive: ((bits >> BigInt(lane * laneSize)) & 1n) === 1n,
  }));
  return {
    register,
    indexes: indexes ? { register: indexes, laneSize } : undefined,
    predicate,
    laneSize,
    memorySize,
    isWrite: direction === 'st',
    lanes,
  };
}
