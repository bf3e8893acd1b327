// Capstone 5 has no Xtensa, so instructions are only told apart (the ISA Reference Manual, "Code Density Option").
import type { Decoder, InstructionSet } from '../instructions';

const FIRST_NARROW = 8;
/** From here on, the length depends on the chip's extensions. */
const FIRST_RESERVED = 14;

const decoder: Decoder = (bytes) => {
  const op0 = bytes[0] & 0xf;
  const size = op0 < FIRST_NARROW ? 3 : 2;
  if (op0 >= FIRST_RESERVED || bytes.length < size) return undefined;
  return { size, text: '(not decoded)' };
};

export function instructionSet(): InstructionSet {
  return { encoding: { alignment: 1, longest: 3, byteOrder: 'little', decoder } };
}
