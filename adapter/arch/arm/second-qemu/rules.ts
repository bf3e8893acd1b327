// Which A32 and T32 instructions a second QEMU can execute. Arm Architecture Reference Manual for A-profile, F3 and F4.
import { bits, type Machine, valueOf } from '../../effects';
import { factsOf, type Form, type SlotInstruction, type SecondQemuRules } from '../../second-qemu';
import { ALWAYS, type Instruction, passesCondition, PC, registerName, statusOf } from '../effects/instruction';
import { IT_BITS, statusRegister } from '../status';
import { nextInBlock, plainInstruction } from '../interpreter/execution';
import { program, slotOf } from './program';

const EM_ARM = 40;
const EF_ARM_EABI_VER5 = 0x05000000;

/** The core registers that an instruction names. None may be the PC, and the base may have no second use. */
interface Uses {
  /** The lowest bit of each field of four. */
  readonly fields?: readonly number[];
  /** Any others, a bit for each. */
  readonly others?: (word: number) => number;
  readonly base?: (word: number) => number;
  readonly isSound?: (word: number) => boolean;
}

const rn = (word: number): number => bits(word, 19, 16);
const fields = (...lowestBits: number[]): Uses => ({ fields: lowestBits });
const MULTIPLE: Uses = { base: rn, others: (word) => bits(word, 15, 0) };
/** From the first register of `VLD1` to `VLD4` to the last, by type. */
const LIST_LENGTHS = [4, 7, 4, 4, 3, 5, 3, 1, 2, 3, 2];
const STRUCTURES: Uses = {
  base: rn,
  // An `Rm` of 13 or 15 says how the base is written back, and is no register.
  others: (word) => (1 << bits(word, 3, 0)) & 0x5fff,
  // QEMU lets a list run past `d31`, into state that the second QEMU is not given.
  isSound(word) {
    const length = bits(word, 23) ? 2 * bits(word, 9, 8) + 2 : LIST_LENGTHS[bits(word, 11, 8)];
    return bits(word, 22) * 16 + bits(word, 15, 12) + length <= 32;
  },
};
const EXTRA_TRANSFER: Uses = {
  base: rn,
  others(word) {
    const isDual = !bits(word, 20) && bits(word, 6);
    return ((isDual ? 3 : 1) << bits(word, 15, 12)) | (bits(word, 22) ? 0 : 1 << bits(word, 3, 0));
  },
};

/** The same in both instruction sets. */
const COPROCESSOR: readonly Form<Uses | undefined>[] = [
  [0x0f000000, 0x0f000000, undefined], // SVC
  [0xfc000c00, 0xfc000800, {}], // Armv8's additions, such as VSEL
  [0xfc000e00, 0xfc000c00, {}], // Dot products
  [0xf0000000, 0xf0000000, undefined], // MCR2, LDC2 and their like
  [0x0c000f00, 0x0c000800, undefined], // Coprocessor 8
  [0x0f000c10, 0x0e000800, {}], // VFP arithmetic
  [0x0fff0fff, 0x0ef10a10, {}], // VMRS
  [0x0fff0fff, 0x0ee10a10, fields(12)], // VMSR
  [0x0fe00f10, 0x0ee00a10, undefined], // The same with other registers than FPSCR
  [0x0f000c10, 0x0e000810, fields(12)], // Moves of a word
  [0x0fe00c00, 0x0c400800, fields(12, 16)], // Moves of two words
  [0x0e000c00, 0x0c000800, { base: rn }], // VLDR, VSTR, VLDM and VSTM
];

const A32_UNCONDITIONAL: readonly Form<Uses | undefined>[] = [
  [0xfe000000, 0xf2000000, {}], // Advanced SIMD
  [0xff100000, 0xf4000000, STRUCTURES], // VLD1 to VST4
];

const A32: readonly Form<Uses | undefined>[] = [
  [0x0f0000f0, 0x00000090, fields(16, 12, 8, 0)], // Multiplications
  [0x0e0000f0, 0x00000090, undefined], // Exclusives
  [0x0e000090, 0x00000090, EXTRA_TRANSFER], // Halfwords, signed bytes and doublewords
  [0x0fff0ff0, 0x016f0f10, fields(12, 0)], // CLZ
  [0x0f900000, 0x01000000, undefined], // MSR, BX, BKPT and their like
  [0x0e000010, 0x00000010, fields(16, 12, 8, 0)], // Operands shifted by a register
  [0x0fb00000, 0x03000000, fields(12)], // MOVW and MOVT
  [0x0faf0030, 0x06af0030, fields(12, 0)], // Extensions, REV and RBIT
  [0x0fd0f0f0, 0x0710f010, fields(16, 8, 0)], // SDIV and UDIV
  [0x0e000010, 0x06000010, fields(16, 12, 8, 0)], // Other media instructions
  [0x0e400000, 0x08000000, MULTIPLE], // LDM and STM
];

/** Outside an IT block, which would change what these do to the flags. */
const T16: readonly Form<Uses | undefined>[] = [
  [0xfc00, 0x4000, {}], // Data processing
  [0xffc0, 0xba80, undefined], // HLT
  [0xff00, 0xba00, {}], // REV
  [0xf000, 0xc000, { base: (word) => bits(word, 10, 8), others: (word) => bits(word, 7, 0) }], // LDM and STM
];

const T32: readonly Form<Uses | undefined>[] = [
  [0xef000000, 0xef000000, {}], // Advanced SIMD
  [0xff100000, 0xf9000000, STRUCTURES], // VLD1 to VST4
  [0xff8ff080, 0xfa0ff080, fields(8, 0)], // Extensions
  [0xff00f000, 0xfa00f000, fields(16, 8, 0)], // Shifts by a register, CLZ, REV and their like
  [0xfff000f0, 0xfb000010, fields(16, 12, 8, 0)], // MLS
  [0xfff00000, 0xfb600000, fields(16, 12, 8, 0)], // SMMLS
  [0xff800000, 0xfb000000, fields(16, 8, 0)], // Other multiplications, where an `Ra` of 15 means none
  [0xffd0f0f0, 0xfb90f0f0, fields(16, 8, 0)], // SDIV and UDIV
  [0xff800000, 0xfb800000, fields(16, 12, 8, 0)], // Long multiplications
  [0xf8008000, 0xf0000000, fields(16, 8)], // Data processing with an immediate, and bit fields
  [0xfe000000, 0xea000000, fields(16, 8, 0)], // Data processing with a shifted register
  [0xff400000, 0xe9400000, { fields: [12, 8], base: rn }], // LDRD and STRD
  [0xff600000, 0xe8600000, { fields: [12, 8], base: rn }], // The same, post-indexed
  [0xffc00000, 0xe8800000, MULTIPLE], // LDM and STM
  [0xffc00000, 0xe9000000, MULTIPLE], // LDMDB and STMDB
];

function usesOf({ isThumb, size, word }: Instruction, status: number): Uses | undefined {
  if (size === 2) return status & IT_BITS ? undefined : factsOf(T16, word);
  const a32 = word >>> 28 > ALWAYS ? A32_UNCONDITIONAL : A32;
  return factsOf(isThumb ? T32 : a32, word) ?? factsOf(COPROCESSOR, word);
}

function slotInstructionAt(machine: Machine): SlotInstruction | undefined {
  // A Cortex-M cannot run the program, which is A32.
  if (statusRegister(machine.registers.description).alwaysThumb) return undefined;
  const status = statusOf(machine);
  const instruction = plainInstruction(machine.code, valueOf(machine, 'pc'), status);
  const uses = instruction && passesCondition(instruction, status) && usesOf(instruction, status);
  if (!uses || uses.isSound?.(instruction.word) === false) return undefined;
  const { address, size, isThumb, word } = instruction;
  const named = (uses.fields ?? []).reduce((list, low) => list | (1 << bits(word, low + 3, low)), 0);
  const [used, base] = [named | (uses.others?.(word) ?? 0), uses.base?.(word)];
  if (bits(used, PC) || base === PC || (base !== undefined && bits(used, base))) return undefined;
  return {
    key: isThumb ? -word : word,
    base: base === undefined ? undefined : registerName(base),
    nextPc: address + BigInt(size),
    nextStatus: nextInBlock(status),
    slotAt: (slot) => slotOf(instruction, slot),
  };
}

export const secondQemu: SecondQemuRules = {
  elf: { machine: EM_ARM, flags: EF_ARM_EABI_VER5, wordSize: 4 },
  statusRegister: 'cpsr',
  // N, Z, C, V, Q and GE.
  flagBits: 0xf80f0000,
  program,
  slotInstructionAt,
};
