import type { RegisterDescription } from '../../registers/description';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import type { DecodedInstruction, Encoding, InstructionSet, VectorUse } from '../instructions';
import { parseNumber, registersIn, withFinalTarget } from '../common/capstone-text';
import { statusRegister } from './status';
import { ELEMENT_KINDS, vectorFlow } from './vector-flow';

const BRANCHES = /^((b|bl|blx)(eq|ne|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?(\.w)?|cbn?z)$/;

/** `pcAhead` is how far past the instruction `pc` reads. */
function encoding(modes: string[], alignment: number, pcAhead: bigint, otherModes?: string[]): Encoding {
  const complete = (instruction: DecodedInstruction, address: bigint) => {
    const literal = /\[pc, #(-?\w+)\]$/.exec(instruction.text)?.[1];
    if (literal === undefined) return withFinalTarget(instruction, BRANCHES);
    return { ...instruction, target: ((address + pcAhead) & ~3n) + parseNumber(literal) };
  };
  // Since Armv6, code is little-endian also where data is not (BE8).
  return { alignment, longest: 4, byteOrder: 'little', decoder: { architecture: 'ARM', modes, otherModes, complete } };
}

function vectorUse(text: string, description: RegisterDescription): VectorUse {
  const whole = (word: string) => {
    const [, view, number] = /^([sd])(\d+)$/.exec(word) ?? [];
    return view && description.find('q0') ? `q${Number(number) >> (view === 's' ? 2 : 1)}` : word;
  };
  const type = /^v\w+\.(bf|[fsuip]?)(\d+)/.exec(text);
  return {
    registers: registersIn(text, description, whole),
    elementSize: type ? Number(type[2]) / 8 : undefined,
    elementKind: type ? ELEMENT_KINDS[type[1] as keyof typeof ELEMENT_KINDS] : undefined,
    flow: vectorFlow(text),
  };
}

function thumbState(registers: RegisterValues) {
  const { name, thumbBit, alwaysThumb } = statusRegister(registers.description);
  if (alwaysThumb) return 'always';
  const status = readInteger(registers, name);
  return typeof status === 'bigint' && status & BigInt(thumbBit) ? 'now' : undefined;
}

export function instructionSet(): InstructionSet {
  return {
    encoding: encoding(['V8'], 4, 8n),
    // The M profile has system registers of its own, and no `blx` to Arm code.
    thumb: {
      ...encoding(['THUMB', 'V8', 'MCLASS'], 2, 4n, ['THUMB', 'V8']),
      sizeOf: (first) => (first >> 11 >= 0b11101 ? 4 : 2),
    },
    thumbState,
    vectorUse,
    dataFlow: () => (require('./data-flow') as typeof import('./data-flow')).dataFlow,
  };
}
