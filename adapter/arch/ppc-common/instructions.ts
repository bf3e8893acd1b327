import type { DataModel } from '../../binary/integers';
import type { RegisterDescription } from '../../registers/description';
import type { Element, InstructionSet, VectorUse } from '../instructions';
import { mnemonicOf, registersIn, withFinalTarget } from '../common/capstone-text';
import { namesMatching, uniformFlow } from '../common/vector-operands';

/** All branches but those to the link, count and target registers, and decimal arithmetic. */
const BRANCHES = /^b(?!cd|\w*(lr|ctr|tar))/;

const INTEGER_SIZES: Readonly<Record<string, number>> = { b: 1, h: 2, w: 4, d: 8 };

function elementOf(mnemonic: string): Element | undefined {
  // A conversion has two types.
  const float = /^(?:x[vs](?!cv)\w+([sd])p|v\w+fp)\.?$/.exec(mnemonic);
  if (float) return { size: float[1] === 'd' || mnemonic.startsWith('xs') ? 8 : 4, kind: 'float' };
  const [, sign, size, ending] = /^v(?:add|sub|max|min|avg|mul)([su])([bhwd])([ms]?)$/.exec(mnemonic) ?? [];
  // Arithmetic modulo the lane's size serves signed numbers too.
  return size ? { size: INTEGER_SIZES[size], kind: sign === 's' || ending === 'm' ? 'signed' : 'unsigned' } : undefined;
}

function vectorUse(text: string, description: RegisterDescription): VectorUse {
  const registers = registersIn(text, description, (word) => word.replace(/^v(?=\d)/, 'vr'));
  const mnemonic = mnemonicOf(text);
  const element = elementOf(mnemonic);
  const flow = uniformFlow(namesMatching(text, /^vs?\d+$/), element, {
    hasResult: !mnemonic.startsWith('st'),
    movesLanes: /^(vmr|vor|xxlor|xxswapd|xxpermdi|xxsel|xxmrg|vmrg|xxsplt|vsplt)/.test(mnemonic),
    isScalar: mnemonic.startsWith('xs'),
  });
  return { registers, elementSize: element?.size, elementKind: element?.kind, flow };
}

export function instructionSet({ wordSize, byteOrder }: DataModel): InstructionSet {
  return {
    encoding: {
      alignment: 4,
      longest: 4,
      byteOrder,
      decoder: {
        architecture: 'PPC',
        modes: [String(wordSize * 8), byteOrder === 'big' ? 'BIG_ENDIAN' : 'LITTLE_ENDIAN'],
        complete: (instruction) => withFinalTarget(instruction, BRANCHES),
      },
    },
    vectorUse,
  };
}
