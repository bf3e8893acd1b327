import type { DataModel } from '../../binary/integers';
import { withFinalTarget } from '../common/capstone-text';
import type { InstructionSet } from '../instructions';

const BRANCHES = /^(j|jalx?|b(?!reak|align|clr|ins|itrev|itswap|mn?z|neg|sel|set|addu)\S*)$/;

export function instructionSet({ wordSize, byteOrder }: DataModel): InstructionSet {
  const order = byteOrder === 'big' ? 'BIG_ENDIAN' : 'LITTLE_ENDIAN';
  return {
    encoding: {
      alignment: 4,
      longest: 4,
      byteOrder,
      decoder: {
        architecture: 'MIPS',
        modes: [wordSize === 8 ? 'MIPS64' : 'MIPS32', order],
        complete: (instruction) => withFinalTarget(instruction, BRANCHES),
      },
    },
    // MIPS16 and microMIPS set the same bit of an address, and are shown as numbers.
    thumb: { alignment: 2, longest: 2, byteOrder, decoder: () => undefined },
  };
}
