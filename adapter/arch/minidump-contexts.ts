// The CONTEXT records of minidumps, as register sets: Windows' winnt.h, and Breakpad's minidump_cpu_*.h.
import { decodeUnsigned } from '../binary/integers';
import { padding, type RegisterImage, registerSet, type Slot, slotsOf } from '../registers/register-set';
import { names, numbered, shared } from '../registers/tables';
import { fullTags, fxsaveSlots } from './x86-common/fxsave';

/** Registers that lie together, and are valid when `ContextFlags` has any bit of `flags`. */
interface Part {
  readonly flags: number;
  readonly offset: number;
  readonly slots: readonly Slot[];
  /** Some writers set the flag and leave these zero, so all zeros means that they were not saved. */
  readonly isOftenBlank?: boolean;
  /** Registers that follow from the part's bytes. */
  readonly implied?: (bytes: Uint8Array) => RegisterImage[];
}

export interface MinidumpCpu {
  /** `e_machine` */
  readonly machine: number;
  readonly flagsOffset: number;
  readonly parts: (flags: number) => readonly Part[];
}

const part = (flags: number, offset: number, slots: readonly Slot[]): Part => ({ flags, offset, slots });
const floats = (flags: number, offset: number, slots: readonly Slot[]): Part => ({
  flags,
  offset,
  slots,
  isOftenBlank: true,
});
const words = (list: string, size: number) => slotsOf(names(list), size, { rest: 'zero' });
/** The upper halves of these words are not defined. */
const halves = (list: string) => words(list, 2).flatMap((slot) => [slot, padding(2)]);

const PART_FLAGS = 0xff;
/** Control and integer, on every CPU. */
const GENERAL_FLAGS = 3;

const X86 = { control: 1, integer: 2, segments: 4, floatingPoint: 8, extended: 0x20 };
/** LLDB puts the segment bases after a shorter record. */
const LLDB_SEGMENT_BASES = { flag: 0x80000000, offset: 720 };

const i386Parts = shared((): Part[] => [
  floats(X86.floatingPoint, 28, [
    ...halves('fctrl fstat ftag'),
    ...words('fioff', 4),
    ...words('fiseg fop', 2),
    ...words('fooff', 4),
    ...halves('foseg'),
    ...slotsOf(numbered('st', 8), 10),
  ]),
  part(X86.segments, 140, halves('gs fs es ds')),
  part(X86.integer, 156, words('edi esi ebx edx ecx eax', 4)),
  part(X86.control, 180, [...words('ebp eip', 4), ...halves('cs'), ...words('eflags esp', 4), ...halves('ss')]),
  { ...floats(X86.extended, 204, fxsaveSlots(4)), implied: fullTags },
]);

const x86_64Parts = shared((): Part[] => [
  part(X86.control, 56, [...words('cs', 2), padding(8), ...words('ss', 2), ...words('eflags', 4)]),
  part(X86.segments, 58, words('ds es fs gs', 2)),
  part(X86.integer, 120, [
    ...words('rax rcx rdx rbx', 8),
    padding(8),
    ...words('rbp rsi rdi', 8),
    ...slotsOf(numbered('r', 8, 8), 8),
  ]),
  part(X86.control, 152, words('rsp', 8)),
  part(X86.control, 248, words('rip', 8)),
  { ...floats(X86.floatingPoint, 256, fxsaveSlots(8)), implied: fullTags },
  part(LLDB_SEGMENT_BASES.flag, LLDB_SEGMENT_BASES.offset, words('fs_base gs_base', 8)),
]);

const ARM = { control: 1, integer: 2, floatingPoint: 4 };
/** Breakpad has no flag for the control registers of Arm, nor for those of its older AArch64 record. */
const ARM_CONTROL = ARM.control | ARM.integer;
const OLD_AARCH64 = 0x80000000;

const armParts = shared((): Part[] => [
  part(ARM.integer, 4, slotsOf(numbered('r', 13), 4)),
  part(ARM_CONTROL, 56, words('r13 r14 r15 cpsr', 4)),
  floats(ARM.floatingPoint, 72, [...words('fpscr', 4), padding(4), ...slotsOf(numbered('d', 32), 8)]),
]);

const aarch64Parts = shared((isOld: boolean): Part[] => {
  const vectors = slotsOf(numbered('v', 32), 16);
  const general = [
    part(ARM.integer, 8, slotsOf(numbered('x', 29), 8)),
    part(ARM_CONTROL, 240, words('x29 x30 sp pc', 8)),
  ];
  return isOld
    ? [
        ...general,
        part(ARM_CONTROL, 272, words('cpsr', 4)),
        floats(ARM.floatingPoint, 276, [...words('fpsr fpcr', 4), ...vectors]),
      ]
    : [
        ...general,
        part(ARM_CONTROL, 4, words('cpsr', 4)),
        floats(ARM.floatingPoint, 272, [...vectors, ...words('fpcr fpsr', 4)]),
      ];
});

const AARCH64: MinidumpCpu = {
  machine: 183,
  flagsOffset: 0,
  parts: (flags) => aarch64Parts((flags & OLD_AARCH64) !== 0),
};
const I386: MinidumpCpu = { machine: 3, flagsOffset: 0, parts: () => i386Parts() };

/** By `ProcessorArchitecture`. A name stands for a CPU whose minidumps are not read. */
export const MINIDUMP_CPUS: Partial<Record<number, MinidumpCpu | string>> = {
  0: I386,
  1: 'MIPS',
  3: 'PowerPC',
  5: { machine: 40, flagsOffset: 0, parts: () => armParts() },
  6: 'Itanium',
  9: { machine: 62, flagsOffset: 48, parts: () => x86_64Parts() },
  10: I386,
  12: AARCH64,
  0x8001: 'SPARC',
  0x8002: '64-bit PowerPC',
  0x8003: AARCH64,
  0x8004: '64-bit MIPS',
  0x8005: 'RISC-V',
  0x8006: '64-bit RISC-V',
};

/** The parts of a context that its flags say are valid, as far as its bytes go. */
export function contextImages(cpu: MinidumpCpu, context: Uint8Array): RegisterImage[] {
  const stated = Number(decodeUnsigned(context.subarray(cpu.flagsOffset, cpu.flagsOffset + 4), 'little'));
  // Some writers for macOS name only the CPU.
  const flags = stated && !(stated & PART_FLAGS) ? stated | GENERAL_FLAGS : stated;
  return cpu.parts(flags).flatMap(({ flags: needed, offset, slots, isOftenBlank, implied }) => {
    const set = registerSet('CONTEXT', 'little', slots);
    const bytes = context.subarray(offset, offset + set.supplySize);
    if (!(flags & needed) || (isOftenBlank && !bytes.some(Boolean))) return [];
    return [{ set, bytes }, ...(implied?.(bytes) ?? [])];
  });
}
