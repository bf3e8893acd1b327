import type { RegisterDescription } from '../../registers/description';
import type { InstructionSet, VectorUse } from '../instructions';
import { mnemonicOf, registersIn, withFinalTarget } from '../common/capstone-text';
import {
  ELEMENT_SIZES,
  elementKind,
  predicateLaneSize,
  vectorFlow,
  WHOLE_REGISTER,
  withListsSpelledOut,
} from './vector-flow';

const PC_RELATIVE = /^(bl?|bc?\.\w+|[ct]bn?z|adr|ldr|ldrsw)$/;

function vectorUse(text: string, description: RegisterDescription): VectorUse {
  const vector = description.find('z0') ? 'z' : 'v';
  const whole = (word: string) =>
    word
      .replace(/^[vbhsdq](?=\d+$)/, vector)
      .replace(/^w(?=\d+$)/, 'x')
      .replace(/^za\w*$/, 'za');
  const registers = registersIn(withListsSpelledOut(text), description, whole);
  const flow = vectorFlow(text);
  if (WHOLE_REGISTER.test(text)) return { registers, flow };
  const element = /\b(?:[vzp]\d+|za\w*)\.\d*([bhsdq])\b/.exec(text) ?? / ([bhsdq])\d+\b/.exec(text);
  // A governing predicate has no element size of its own. One that is stored or loaded is only data.
  const predicate = /, (p\d+)(?=\/[mz]|,|$)/.exec(text)?.[1];
  return {
    registers,
    elementSize: element ? ELEMENT_SIZES[element[1]] : undefined,
    elementKind: element ? elementKind(mnemonicOf(text)) : undefined,
    predicate,
    flow,
  };
}

export function instructionSet(): InstructionSet {
  return {
    encoding: {
      alignment: 4,
      longest: 4,
      byteOrder: 'little',
      decoder: {
        architecture: 'ARM64',
        modes: [],
        complete: (instruction) => withFinalTarget(instruction, PC_RELATIVE),
      },
    },
    vectorUse,
    predicateLaneSize,
    dataFlow: () => (require('./data-flow') as typeof import('./data-flow')).dataFlow,
  };
}
