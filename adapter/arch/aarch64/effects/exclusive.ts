import { bits, type Machine, signedBits } from '../../effects';
import { instructionAt } from './operands';

/** Instructions from a load-exclusive to its store. The architecture promises progress only within 128 bytes. */
const LONGEST_SEQUENCE = 32;

export interface ExclusiveSequence {
  /** The instructions between the load and the store. */
  readonly between: readonly number[];
  readonly exitAddresses: readonly bigint[];
}

function isExclusive(word: number, isLoad: number): boolean {
  const isCompareAndSwapPair = bits(word, 21) && !bits(word, 31);
  return bits(word, 29, 23) === 0b0010000 && bits(word, 22) === isLoad && !isCompareAndSwapPair;
}

/** In instructions, for `B`, `B.cond`, `CBZ` and `TBZ`. */
export function branchDistance(word: number): number | undefined {
  if (bits(word, 31, 26) === 0b000101) return signedBits(word, 25, 0);
  if (bits(word, 31, 24) === 0b01010100 || bits(word, 30, 25) === 0b011010) return signedBits(word, 23, 5);
  return bits(word, 30, 25) === 0b011011 ? signedBits(word, 18, 5) : undefined;
}

const isCallOrReturn = (word: number): boolean => bits(word, 31, 26) === 0b100101 || bits(word, 31, 25) === 0b1101011;

/** The sequence that begins at `pc`, if a load-exclusive is there and its store follows. */
export function exclusiveSequence(machine: Machine, pc: bigint): ExclusiveSequence | undefined {
  if (!isExclusive(instructionAt(machine, pc), 1)) return undefined;
  const between: number[] = [];
  const targets: number[] = [];
  for (let index = 1; index < LONGEST_SEQUENCE; index++) {
    const word = instructionAt(machine, pc + BigInt(4 * index));
    if (isCallOrReturn(word)) break;
    if (isExclusive(word, 0)) {
      const exits = [index + 1, ...targets.filter((target) => target < 0 || target > index)];
      return { between, exitAddresses: exits.map((exit) => pc + BigInt(4 * exit)) };
    }
    const distance = branchDistance(word);
    if (distance !== undefined) targets.push(index + distance);
    between.push(word);
  }
  return undefined;
}
