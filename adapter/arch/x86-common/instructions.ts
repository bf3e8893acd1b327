import { Unknown } from '../../base/unknown';
import type { DataModel } from '../../binary/integers';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { RegisterDescription } from '../../registers/description';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import type { DecodedInstruction, InstructionSet, VectorUse } from '../instructions';
import { mnemonicOf, parseNumber, registersIn } from '../common/capstone-text';

/** Copies and bitwise operations. Their element size matters only under a mask. */
const WHOLE_REGISTER = /^v?(mov([au]p[sd]|dq|nt)|p?(andn?|x?or|test|ternlog))/;
const SUFFIX_SIZES: Readonly<Record<string, number>> = { b: 1, w: 2, l: 4, d: 4, q: 8 };
const FLOAT_SIZES: Readonly<Record<string, number>> = { h: 2, s: 4, d: 8 };

function complete(instruction: DecodedInstruction, address: bigint): DecodedInstruction {
  const branch = /^(?:\w+ )?(?:call|j|loop)\w* (0x[\da-f]+|\d+)$/.exec(instruction.text)?.[1];
  const relative = /(-?\w*)\(%rip\)/.exec(instruction.text)?.[1];
  if (branch) return { ...instruction, target: BigInt(branch) };
  if (relative === undefined) return instruction;
  return { ...instruction, target: BigInt.asUintN(64, address + BigInt(instruction.size) + parseNumber(relative)) };
}

function element(mnemonic: string): Pick<VectorUse, 'elementSize' | 'elementKind'> {
  if (mnemonic.includes('bf16')) return { elementSize: 2, elementKind: 'bfloat' };
  const bits = /^vmovdq[au](\d+)$/.exec(mnemonic)?.[1];
  if (bits) return { elementSize: Number(bits) / 8 };
  const isInteger = /^v?p(?!erm(il|[it]2)?p[sd]$)/.test(mnemonic);
  const float = isInteger ? undefined : /[ps]([hsd])[lqxy]?$/.exec(mnemonic)?.[1];
  if (float) return { elementSize: FLOAT_SIZES[float], elementKind: 'float' };
  // A double quadword is the whole of an XMM register.
  return isInteger && !mnemonic.endsWith('dq') ? { elementSize: SUFFIX_SIZES[mnemonic.slice(-1)] } : {};
}

function vectorUse(text: string, description: RegisterDescription): VectorUse {
  const widest = ['zmm', 'ymm'].find((bank) => description.find(`${bank}0`)) ?? 'xmm';
  const registers = registersIn(text, description, (word) => word.replace(/^[xyz]mm/, widest));
  const predicate = /\{%(k\d)\}/.exec(text)?.[1];
  if (!text.includes('mm') || (!predicate && WHOLE_REGISTER.test(text))) return { registers };
  return { registers, ...element(mnemonicOf(text)), predicate };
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
  };
}
