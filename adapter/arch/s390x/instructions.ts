import type { RegisterDescription } from '../../registers/description';
import type { InstructionSet, VectorUse } from '../instructions';
import { mnemonicOf, registersIn, withFinalTarget } from '../common/capstone-text';

/** Jumps, compare-and-jumps, relative branches, and the "relative long" loads and stores. */
const PC_RELATIVE = /^(j\w*|cl?g?[ri]j\w*|br(as|c|ct|xh|xl)\w*|(?!srl)\w+rl)$/;

function vectorUse(text: string, description: RegisterDescription): VectorUse {
  const registers = registersIn(text, description);
  const format = /^[vw]f\w+([sdx])bs?$/.exec(mnemonicOf(text))?.[1];
  return format ? { registers, elementSize: 4 << 'sdx'.indexOf(format), elementKind: 'float' } : { registers };
}

export function instructionSet(): InstructionSet {
  return {
    encoding: {
      alignment: 2,
      longest: 6,
      byteOrder: 'big',
      decoder: {
        architecture: 'SYSZ',
        modes: ['BIG_ENDIAN'],
        complete: (instruction) => withFinalTarget(instruction, PC_RELATIVE),
      },
      sizeOf: (first) => [2, 4, 4, 6][first >> 14],
    },
    vectorUse,
  };
}
