import { Unknown } from '../../base/unknown';
import type { DataModel } from '../../binary/integers';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { RegisterDescription } from '../../registers/description';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import type { DecodedInstruction, InstructionSet, VectorUse } from '../instructions';
import { mnemonicOf, parseNumber, registersIn } from '../common/capstone-text';
import { namedElement, SUFFIX_SIZES, vectorFlow, WHOLE_REGISTER } from './vector-flow';

function complete(instruction: DecodedInstruction, address: bigint): DecodedInstruction {
  const branch = /^(?:\w+ )?(?:call|j|loop)\w* (0x[\da-f]+|\d+)$/.exec(instruction.text)?.[1];
  const relative = /(-?\w*)\(%rip\)/.exec(instruction.text)?.[1];
  if (branch) return { ...instruction, target: BigInt(branch) };
  if (relative === undefined) return instruction;
  return { ...instruction, target: BigInt.asUintN(64, address + BigInt(instruction.size) + parseNumber(relative)) };
}

function vectorUse(text: string, description: RegisterDescription): VectorUse {
  const widest = ['zmm', 'ymm'].find((bank) => description.find(`${bank}0`)) ?? 'xmm';
  const registers = registersIn(text, description, (word) => word.replace(/^[xyz]mm/, widest));
  const predicate = /\{%(k\d)\}/.exec(text)?.[1];
  const flow = vectorFlow(text);
  if (!text.includes('mm') || (!predicate && WHOLE_REGISTER.test(text))) return { registers, flow };
  const element = namedElement(mnemonicOf(text));
  return { registers, elementSize: element?.size, elementKind: element?.kind, predicate, flow };
}

/** `#DE` is raised for a zero divisor, and also for a quotient that does not fit. */
function divisor({ text, target }: DecodedInstruction, registers: RegisterValues, memory: Memory): bigint | undefined {
  const match = /^i?div([bwlq]) (?:%(\w+)|(-?\w*)(?:\((?:%(\w+))?(?:, %(\w+)(?:, (\d))?)?\))?)$/.exec(text);
  if (!match) return undefined;
  const [, suffix, register, displacement, base, index, scale = '1'] = match;
  const valueOf = (name?: string) => (name ? readInteger(registers, name) : 0n);
  const [baseValue, indexValue] = [valueOf(register ?? base), valueOf(index)];
  if (baseValue instanceof Unknown || indexValue instanceof Unknown) return undefined;
  if (register) return baseValue;
  const address = target ?? parseNumber(displacement) + baseValue + indexValue * BigInt(scale);
  const value = readUnsigned(memory, BigInt.asUintN(memory.wordSize * 8, address), SUFFIX_SIZES[suffix]);
  return value instanceof Unknown ? undefined : value;
}

const dataFlow = () => (require('./data-flow') as typeof import('./data-flow')).dataFlow;

/** For i386 too. The syntax is AT&T's, as in GDB, LLDB and objdump. */
export function instructionSet({ wordSize }: DataModel): InstructionSet {
  return {
    encoding: {
      alignment: 1,
      longest: 15,
      byteOrder: 'little',
      decoder: { architecture: 'X86', modes: [String(wordSize * 8)], syntax: 'ATT', complete },
    },
    vectorUse,
    divisor,
    dataFlow: wordSize === 8 ? dataFlow : undefined,
  };
}
