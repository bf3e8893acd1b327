// Reading what Capstone prints.
import type { RegisterDescription } from '../../registers/description';
import type { DecodedInstruction } from '../instructions';

/** BigInt() takes no sign before `0x`. */
export function parseNumber(text: string): bigint {
  return text.startsWith('-') ? -BigInt(text.slice(1)) : BigInt(text);
}

/** For CPUs whose branches end with their target's address. `branches` matches the mnemonics. */
export function withFinalTarget(instruction: DecodedInstruction, branches: RegExp): DecodedInstruction {
  const match = /^(\S+) (?:[^[]*, )?#?(0x[\da-f]+|\d+)$/.exec(instruction.text);
  return match && branches.test(match[1]) ? { ...instruction, target: BigInt(match[2]) } : instruction;
}

export function mnemonicOf(text: string): string {
  return text.split(' ', 1)[0];
}

/** The thread's registers among the operands, each once. `rename` maps a view to the register that it is part of. */
export function registersIn(text: string, description: RegisterDescription, rename = (word: string) => word): string[] {
  const words = text.slice(mnemonicOf(text).length).match(/(?<![\w.#])[a-z]\w*/g) ?? [];
  return [...new Set(words.flatMap((word) => description.find(rename(word))?.name ?? []))];
}
