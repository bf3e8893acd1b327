// Arm Architecture Reference Manual for A-profile, C4.1, "A64 instruction set encoding".
import { readInteger } from '../../../registers/register-values';
import {
  bits,
  type EffectRules,
  type Effects,
  effectsOfSequence,
  type Machine,
  type UnknownEffects,
  unknownInstruction,
  valueOf,
} from '../../effects';
import type { Unsteppable } from '../../stub';
import { exclusiveSequence } from './exclusive';
import { loadStoreEffects } from './load-store';
import { instructionAt, vectorsFrom } from './operands';
import { sveEffects } from './sve';
import { afterSystemCall, branchOrSystemEffects, isSystemCall, isTrap } from './system';

function decode(machine: Machine, word: number): Effects | UnknownEffects | undefined {
  const group = bits(word, 28, 25);
  const isPermanentlyUndefined = word >>> 16 === 0;
  if (group >> 1 === 0b100 || (group & 7) === 0b101 || isPermanentlyUndefined) return {};
  if (group >> 1 === 0b101) return branchOrSystemEffects(machine, word);
  if ((group & 0b101) === 0b100) return loadStoreEffects(machine, word);
  if ((group & 7) === 0b111) return { registers: [...vectorsFrom(word, 1), 'fpsr'] };
  return group === 0b0010 ? sveEffects(machine, word) : undefined;
}

function effectsOf(machine: Machine): Effects | UnknownEffects {
  const features = readInteger(machine.registers, 'gcs_features_enabled');
  if (typeof features === 'bigint' && features !== 0n) return { unknown: 'code that uses a guarded control stack' };
  const pc = valueOf(machine, 'pc');
  const effects = (word: number) => decode(machine, word) ?? unknownInstruction(word);
  const first = effects(instructionAt(machine, pc));
  const sequence = exclusiveSequence(machine, pc);
  return sequence ? effectsOfSequence(first, sequence.between.map(effects)) : first;
}

export function unsteppable(machine: Machine): Unsteppable | undefined {
  const pc = valueOf(machine, 'pc');
  const word = instructionAt(machine, pc);
  if (isTrap(word)) return { cause: 'trap', exitAddresses: [] };
  const landing = isSystemCall(word) && machine.isLinux ? afterSystemCall(machine) : undefined;
  if (landing !== undefined) return { cause: 'systemCall', exitAddresses: [landing] };
  const sequence = exclusiveSequence(machine, pc);
  return sequence && { cause: 'exclusive', exitAddresses: sequence.exitAddresses };
}

export const effectRules: EffectRules = {
  of: effectsOf,
  resultRegister: 'x0',
  // Taking an exception writes no memory, so only a change of level matters.
  switchedContext(before, after) {
    const [was, is] = [before, after].map((registers) => bits(Number(valueOf({ registers }, 'cpsr')), 4, 2));
    return was !== is;
  },
};
