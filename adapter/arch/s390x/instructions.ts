import type { RegisterDescription } from '../../registers/description';
import type { Element, InstructionSet, VectorUse } from '../instructions';
import { mnemonicOf, registersIn, withFinalTarget } from '../common/capstone-text';
import { namesMatching, uniformFlow } from '../common/vector-operands';

/** Jumps, compare-and-jumps, relative branches, and the "relative long" loads and stores. */
const PC_RELATIVE = /^(j\w*|cl?g?[ri]j\w*|br(as|c|ct|xh|xl)\w*|(?!srl)\w+rl)$/;

function elementOf(mnemonic: string): Element | undefined {
  const format = /^[vw]f\w+([sdx])bs?$/.exec(mnemonic)?.[1];
  if (format) return { size: 4 << 'sdx'.indexOf(format), kind: 'float' };
  const [, operation, size] = /^v(a|s|ml|mal|lc|lp|m[xn]l?)(b|hw?|f|g)$/.exec(mnemonic) ?? [];
  if (!size) return undefined;
  return { size: 1 << 'bhfg'.indexOf(size[0]), kind: /^m[xn]l$/.test(operation) ? 'unsigned' : 'signed' };
}

function vectorUse(text: string, description: RegisterDescription): VectorUse {
  const registers = registersIn(text, description);
  const mnemonic = mnemonicOf(text);
  const element = elementOf(mnemonic);
  const flow = uniformFlow(namesMatching(text, /^v\d+$/), element, {
    hasResult: !mnemonic.startsWith('vst'),
    movesLanes: /^v(lr|sel|pdi|mr[hl][bhfg]|rep[bhfg])$/.test(mnemonic),
    isScalar: mnemonic.startsWith('w'),
  });
  return { registers, elementSize: element?.size, elementKind: element?.kind, flow };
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
