import { bits, signedBits } from '../../effects';
import { ALWAYS, type Instruction } from './instruction';

/** Instructions from a load-exclusive to its store. The architecture promises progress only within 128 bytes. */
const LONGEST_SEQUENCE = 32;

export interface ExclusiveSequence {
  /** The instructions between the load and the store. */
  readonly between: readonly Instruction[];
  readonly exitAddresses: readonly bigint[];
}

function isExclusive({ isThumb, word }: Instruction, isLoad: number): boolean {
  if (bits(word, 20) !== isLoad) return false;
  if (!isThumb) return (word & 0x0f8002f0) === 0x01800290 && word >>> 28 <= ALWAYS; // LDREX, STREX
  return bits(word, 31, 21) === 0b11101000010 || (bits(word, 31, 21) === 0b11101000110 && bits(word, 6) === 1);
}

/** In bytes from the PC as the instruction reads it, for `B` and `CBZ`. */
export function thumbBranchDistance(word: number): number | undefined {
  if (word >>> 12 === 0b1101 && bits(word, 11, 8) < ALWAYS) return signedBits(word, 7, 0) * 2;
  if (word >>> 11 === 0b11100) return signedBits(word, 10, 0) * 2;
  if (word >>> 12 === 0b1011 && (word & 0x0500) === 0x0100) return bits(word, 9) * 64 + bits(word, 7, 3) * 2; // CBZ, CBNZ
  if (word >>> 27 !== 0b11110 || bits(word, 15, 14) !== 0b10) return undefined;
  const [sign, j1, j2, low] = [bits(word, 26), bits(word, 13), bits(word, 11), bits(word, 10, 0) * 2];
  if (!bits(word, 12)) {
    const isBranch = bits(word, 25, 22) < ALWAYS;
    return isBranch ? (-sign << 20) | (j2 << 19) | (j1 << 18) | (bits(word, 21, 16) << 12) | low : undefined;
  }
  return (-sign << 24) | ((j1 ^ sign ^ 1) << 23) | ((j2 ^ sign ^ 1) << 22) | (bits(word, 25, 16) << 12) | low;
}

function branchTarget({ address, isThumb, word }: Instruction): bigint | undefined {
  if (!isThumb) return bits(word, 27, 24) === 0b1010 ? address + BigInt(8 + signedBits(word, 23, 0) * 4) : undefined;
  const distance = thumbBranchDistance(word);
  return distance === undefined ? undefined : address + BigInt(4 + distance);
}

/** Calls, `BX`, and loads of the PC from the stack. */
function leavesUnforeseeably({ isThumb, word }: Instruction): boolean {
  if (isThumb) {
    const isCall = word >>> 27 === 0b11110 && bits(word, 15, 14) === 0b11;
    // BX and BLX, then POP in 16 bits and in 32.
    return isCall || word >>> 8 === 0x47 || word >>> 8 === 0xbd || (word >>> 16 === 0xe8bd && bits(word, 15) === 1);
  }
  const isCall = bits(word, 27, 24) === 0b1011 || word >>> 25 === 0b1111101;
  return isCall || bits(word, 27, 8) === 0x12fff || (word & 0x0e108000) === 0x08108000; // BX and BLX, then LDM
}

/** The sequence that begins with `first`, if that is a load-exclusive and its store follows. */
export function exclusiveSequence(
  first: Instruction,
  fetch: (address: bigint) => Instruction,
): ExclusiveSequence | undefined {
  if (!isExclusive(first, 1)) return undefined;
  const between: Instruction[] = [];
  for (let end = first.address + BigInt(first.size); between.length < LONGEST_SEQUENCE;) {
    const instruction = fetch(end);
    end += BigInt(instruction.size);
    if (leavesUnforeseeably(instruction)) break;
    if (isExclusive(instruction, 0)) {
      const targets = between.flatMap((inner) => branchTarget(inner) ?? []);
      return { between, exitAddresses: [end, ...targets.filter((target) => target < first.address || target > end)] };
    }
    between.push(instruction);
  }
  return undefined;
}
