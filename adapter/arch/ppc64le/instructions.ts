import type { RegisterDescription } from '../../registers/description';
import type { InstructionSet, VectorUse } from '../instructions';
import { mnemonicOf, registersIn, withFinalTarget } from '../common/capstone-text';

/** All branches but those to the link, count and target registers, and decimal arithmetic. */
const BRANCHES = /^b(?!cd|\w*(lr|ctr|tar))/;

function vectorUse(text: string, description: RegisterDescription): VectorUse {
  const registers = registersIn(text, description, (word) => word.replace(/^v(?=\d)/, 'vr'));
  const precision = /^(?:xv\w+([sd])p|v\w+fp)\.?$/.exec(mnemonicOf(text));
  return precision ? { registers, elementSize: precision[1] === 'd' ? 8 : 4, elementKind: 'float' } : { registers };
}

export function instructionSet(): InstructionSet {
  return {
    encoding: {
      alignment: 4,
      longest: 4,
      byteOrder: 'little',
      decoder: {
        architecture: 'PPC',
        modes: ['64'],
        complete: (instruction) => withFinalTarget(instruction, BRANCHES),
      },
    },
    vectorUse,
  };
}
