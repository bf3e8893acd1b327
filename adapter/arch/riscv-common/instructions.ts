import { hex } from '../../base/text';
import type { DecodedInstruction, InstructionSet } from '../instructions';
import { parseNumber, registersIn } from '../common/capstone-text';

/** Capstone prints how far a branch goes, where every other tool prints its target. */
function complete(instruction: DecodedInstruction, address: bigint, bits: number): DecodedInstruction {
  const match = /^((?:c\.)?(?:j|jal|b(?:eq|ne|lt|ge|gt|le)[uz]?) (?:.*, )?)(-?(?:0x[\da-f]+|\d+))$/.exec(
    instruction.text,
  );
  if (!match) return instruction;
  const target = BigInt.asUintN(bits, address + parseNumber(match[2]));
  return { ...instruction, text: match[1] + hex(target), target };
}

export function instructionSet(wordSize = 8): InstructionSet {
  const bits = wordSize * 8;
  return {
    encoding: {
      alignment: 2,
      longest: 4,
      byteOrder: 'little',
      decoder: {
        architecture: 'RISCV',
        modes: [`RISCV${bits}`, 'RISCVC'],
        complete: (decoded, address) => complete(decoded, address, bits),
      },
      sizeOf: (first) => ((first & 3) === 3 ? 4 : 2),
    },
    vectorUse: (text, description) => ({ registers: registersIn(text, description) }),
  };
}
