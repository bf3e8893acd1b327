// Which A64 instructions a second QEMU can execute. Arm Architecture Reference Manual for A-profile, C4.1.
import { readInteger } from '../../../registers/register-values';
import { bits, type Machine, valueOf } from '../../effects';
import { factsOf, type Form, type SlotInstruction, type SecondQemuRules } from '../../second-qemu';
import { instructionAt } from '../effects/operands';
import { BTYPE, PLAIN_ADDRESSES } from '../interpreter/execution';
import { program, slotOf } from './program';

const EM_AARCH64 = 183;
/** Modes that change what instructions do, and that the second QEMU does not have. */
const MODES = ['svcr', 'fpmr'];

/** `indexed`: memory, and then `Rm` is added to the base. */
const FORMS: readonly Form<'registers' | 'memory' | 'indexed' | undefined>[] = [
  [0x0e000000, 0x0e000000, 'registers'], // Floating point and Advanced SIMD
  [0xbe800000, 0x0c800000, 'indexed'], // LD1 to ST4, post-indexed
  [0x3e000000, 0x1c000000, undefined], // Loads of a literal, CPY and SETG
  [0x0e000000, 0x0c000000, 'memory'], // Other loads and stores of vectors
  [0xff20f800, 0x04205800, undefined], // ADDSVL, ADDSPL and RDSVL
  [0x9e000000, 0x04000000, 'registers'], // SVE
  // A load that may not fault would not show that its page can be read.
  [0xfe00e000, 0xa4006000, undefined], // LDFF1
  [0xfe10e000, 0xa410a000, undefined], // LDNF1
  [0xfe408000, 0x84408000, 'memory'], // LD1R
  [0xbe002000, 0x84002000, undefined], // LDFF1, gathering
  [0x9e000000, 0x84000000, 'memory'], // Other loads and stores of SVE
  [0x1f800000, 0x13800000, 'registers'], // EXTR
  [0x1fe00000, 0x1a000000, 'registers'], // ADC, SBC, RMIF and SETF
  [0x7fe0f800, 0x1ac00800, 'registers'], // UDIV and SDIV
  [0x7fe0e000, 0x1ac04000, 'registers'], // CRC32
  [0x7fff0000, 0x5ac00000, 'registers'], // RBIT, REV, CLZ and CLS
];

function isInOtherMode({ registers }: Machine): boolean {
  return MODES.some((name) => registers.description.find(name) && readInteger(registers, name) !== 0n);
}

function slotInstructionAt(machine: Machine): SlotInstruction | undefined {
  const [pc, status] = [valueOf(machine, 'pc'), valueOf(machine, 'cpsr')];
  const word = instructionAt(machine, pc);
  const [kind, n] = [factsOf(FORMS, word), bits(word, 9, 5)];
  if (!kind || pc % 4n !== 0n || status & BTYPE || isInOtherMode(machine)) return undefined;
  if (kind === 'indexed' && n === bits(word, 20, 16) && n !== 31) return undefined;
  const rn = n === 31 ? 'sp' : `x${n}`;
  const base = kind === 'registers' ? undefined : rn;
  if (base && valueOf(machine, base) >= PLAIN_ADDRESSES) return undefined;
  return { key: word, base, nextPc: pc + 4n, nextStatus: Number(status), slotAt: (address) => slotOf(word, address) };
}

export const secondQemu: SecondQemuRules = {
  elf: { machine: EM_AARCH64, flags: 0, wordSize: 8 },
  statusRegister: 'cpsr',
  flagBits: 0xf0000000,
  program,
  slotInstructionAt,
};
