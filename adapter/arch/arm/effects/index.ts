import type { ByteOrder } from '../../../binary/integers';
import type { RegisterValues } from '../../../registers/register-values';
import {
  type EffectRules,
  type Effects,
  effectsOfSequence,
  type Machine,
  type UnknownEffects,
  unknownInstruction,
  valueOf,
} from '../../effects';
import type { Unsteppable } from '../../stub';
import { statusRegister } from '../status';
import { a32Effects } from './a32';
import { exclusiveSequence } from './exclusive';
import {
  EXCEPTION_NUMBER,
  fetchInstruction,
  type Instruction,
  isInThumbState,
  Operands,
  passesCondition,
  statusOf,
} from './instruction';
import { afterSystemCall, isSupervisorCall, isSystemCall, isTrap, systemCall } from './system';
import { t32Effects } from './t32';

/** On a Cortex-M, these follow `sp` and the use of floating point. */
const SHADOWED = ['msp', 'psp', 'control'];
/** QEMU emulates these functions whole, and does not map their code. */
const KERNEL_HELPERS = 0xffff0000n;
const MODE = 0x1f;

function nextInstruction(machine: Machine, order: ByteOrder) {
  const isThumb = isInThumbState(machine);
  const fetch = (address: bigint) => fetchInstruction(machine.code, order, address, isThumb);
  const instruction = fetch(valueOf(machine, 'pc'));
  const isExecuted = passesCondition(instruction, statusOf(machine));
  return { instruction, isExecuted, sequence: isExecuted ? exclusiveSequence(instruction, fetch) : undefined };
}

function decode(machine: Machine, instruction: Instruction): Effects | UnknownEffects {
  if (isSystemCall(machine, instruction)) return systemCall(machine);
  const decoder = instruction.isThumb ? t32Effects : a32Effects;
  const effects = isSupervisorCall(instruction) ? undefined : decoder(new Operands(machine, instruction));
  return effects ?? unknownInstruction(instruction.word);
}

function effectsOf(machine: Machine, order: ByteOrder): Effects | UnknownEffects {
  const { instruction, isExecuted, sequence } = nextInstruction(machine, order);
  if (machine.isLinux && instruction.address >= KERNEL_HELPERS) return { unknown: "the kernel's helper" };
  if (!isExecuted) return {};
  const first = decode(machine, instruction);
  const between = sequence?.between.map((inner) => decode(machine, inner));
  const effects = between ? effectsOfSequence(first, between) : first;
  return 'unknown' in effects ? effects : { ...effects, registers: [...(effects.registers ?? []), ...SHADOWED] };
}

export function unsteppable(machine: Machine, order: ByteOrder): Unsteppable | undefined {
  const { instruction, isExecuted, sequence } = nextInstruction(machine, order);
  if (sequence) return { cause: 'exclusive', exitAddresses: sequence.exitAddresses };
  if (isExecuted && isTrap(instruction)) return { cause: 'trap', exitAddresses: [] };
  const landing = isExecuted && isSystemCall(machine, instruction) ? afterSystemCall(machine, instruction) : undefined;
  return landing === undefined ? undefined : { cause: 'systemCall', exitAddresses: [landing] };
}

function contextOf(registers: RegisterValues): number {
  return statusOf({ registers }) & (statusRegister(registers.description).alwaysThumb ? EXCEPTION_NUMBER : MODE);
}

export function effectRules(codeOrder: ByteOrder): EffectRules {
  return {
    of: (machine) => effectsOf(machine, codeOrder),
    resultRegister: 'r0',
    switchedContext: (before, after) => contextOf(before) !== contextOf(after),
  };
}
