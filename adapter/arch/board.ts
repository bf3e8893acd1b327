// What it takes to run firmware on a CPU, with no operating system under it.
import type { Memory } from '../binary/memory';
import type { ElfFile } from '../elf/elf-file';
import type { RegisterValues } from '../registers/register-values';
import type { StubRegisters } from './stub';

export interface Firmware {
  readonly file: ElfFile;
  readonly registers: RegisterValues;
  readonly memory: Memory;
}

/** Code that shows, when a thread gets there, that a fault or a trap is not being dealt with. */
export interface FaultSite {
  readonly address: bigint;
  /** It is the start of a handler that never returns, so any trap that comes here is the end of the program. */
  readonly isFinal?: boolean;
  /** It is no handler, but has just chosen one. */
  readonly installsHandler?: boolean;
}

/** One instruction that copies a register which a stub does not give into one that it does. */
export interface RegisterCopy {
  readonly code: Uint8Array;
  readonly destination: string;
}

/** In bits. */
export interface VectorLengths {
  readonly vectorLength?: number;
  readonly streamingVectorLength?: number;
}

export interface BoardRules {
  /** `qemu-system-arm` */
  readonly qemu: string;
  readonly qemuOptions?: readonly string[];
  /** The value of `-cpu` on a board that takes any. `chosen` is the user's, and `models` are those that QEMU has. */
  cpuFor?(
    program: ElfFile,
    chosen: string | undefined,
    lengths: VectorLengths,
    models: () => readonly string[],
  ): string | undefined;
  /** QEMU's boards begin with a few instructions of their own, which jump to a fixed address. */
  readonly hasBootRom?: boolean;
  /** The most telling first. */
  faultSites?(firmware: Firmware): FaultSite[];
  /** What has brought a thread to a handler, if not a fault: `Interrupt 5`. */
  trapName?(registers: RegisterValues): string | undefined;
  /** Does what a reset would do for a program that was loaded elsewhere than the CPU boots from. Gives its first `pc`. */
  prepareStart?(firmware: Firmware): bigint | undefined;
  /** Nothing where it would not be safe to execute at the PC. */
  registerCopy?(
    name: string,
    registers: StubRegisters,
    code: (address: bigint) => Uint8Array,
  ): RegisterCopy | undefined;
}
