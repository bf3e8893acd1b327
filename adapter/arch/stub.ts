import type { ElfFile } from '../elf/elf-file';
import type { BoardRules } from './board';
import type { OfferedRegisters } from './core-layout';
import type { EffectRules, Machine } from './effects';
import type { FrameRules } from './frames';
import type { Interpreter } from './interpreter';
import type { SecondQemuRules } from './second-qemu';

/** Names, with sizes in bytes. */
export type RegisterList = readonly (readonly [name: string, size: number])[];

export interface BreakpointSite extends Pick<Machine, 'registers' | 'code'> {
  readonly address: bigint;
  /** Where symbols say. */
  readonly isThumb?: boolean;
}

/** An instruction that goes wrong when it is single-stepped, so the thread runs to breakpoints instead. */
export interface Unsteppable {
  /**
   * `exclusive`: a step would clear the reservation, and the sequence would never succeed.
   * `trap`: its signal would look like the end of the step.
   * `systemCall`: QEMU's user mode would execute the next instruction too.
   */
  readonly cause: 'exclusive' | 'trap' | 'systemCall';
  readonly exitAddresses: readonly bigint[];
}

/** A thread's registers under the stub's own names. */
export interface StubRegisters {
  read(name: string): bigint;
  write(name: string, value: bigint): void;
}

export interface QemuRules {
  /** `qemu-aarch64` */
  readonly command: string;
  /** The value of `-cpu` for a program that needs more than QEMU's default. `models` are the CPUs that this QEMU has. */
  cpuFor?(program: ElfFile, models: () => readonly string[]): string | undefined;
  /** As `withVectorLength`, for SME's streaming mode. */
  withStreamingLength?(cpu: string | undefined, bytes: number): string;
  /** The value of `-cpu` that gives vectors of this many bytes. */
  withVectorLength?(cpu: string | undefined, bytes: number): string;
  /** The name under which QEMU has a register at this stop, where that is not the register's own. */
  misplaced?(name: string, registers: StubRegisters): string | undefined;
}

/** What it takes to make a Linux system call again under QEMU's user mode. */
export interface SystemCallRules {
  /** The registers for the call's number and for its result. */
  readonly number: string;
  readonly result: string;
  /** Registers that a call leaves alone and that QEMU keeps side by side, in its order. */
  readonly preserved: readonly string[];
  /** Where QEMU keeps `result`, in words from the first of them. */
  readonly distance: number;
  /** The calls that a signal's handler always ends, whatever `SA_RESTART` says: sleeps, polls and waits for signals. */
  readonly endedByHandlers: readonly number[];
  /** In bytes, if the instruction before the PC makes a system call. */
  sizeOfCallBefore(machine: Pick<Machine, 'registers' | 'code'>): number | undefined;
}

/** `endedByHandlers`, by the kernel's include/uapi/asm-generic/unistd.h. */
export const GENERIC_WAITS = [22, 72, 73, 101, 115, 133, 137];

/** What is known of the program at the other end. */
export interface StubIdentity {
  readonly isQemu: boolean;
  /** From before GDB 15, the first that can be told by its features. */
  readonly isOldGdbserver: boolean;
  /** `AT_HWCAP` */
  readonly capabilities?: bigint;
}

/** How a GDB stub presents a CPU. */
export interface StubRules {
  /** Matches `<architecture>` in a target description. */
  readonly architectureName: RegExp;
  /** What a `g` reply of this many bytes holds, from a stub that has no target description. */
  undescribed(size: number): RegisterList;
  /** A register that says how much of the stub's vector registers is in use at this stop. */
  readonly vectorLength?: {
    readonly register: string;
    resize(offered: OfferedRegisters, value: number): OfferedRegisters;
  };
  /** A square matrix, which a stub may send at its greatest size. Its rows have `unit` bytes for each of `lengthRegister`. */
  readonly matrix?: { readonly register: string; readonly lengthRegister: string; readonly unit: number };
  /** What to call a register that this stub has under the name of another. */
  trueName?(name: string, stub: StubIdentity): string | undefined;
  /** On a big-endian target, the size of the parts of a register that are each big-endian, if not the whole. */
  swapUnit?(name: string, stub: StubIdentity): number | undefined;
  /** Whether this stub is known to send something other than the register's value. */
  isMisreported?(name: string, stub: StubIdentity): boolean;
  /** Where an address written to the PC also chooses an instruction set: makes that choice, and gives the plain address. */
  enter?(address: bigint, registers: StubRegisters): bigint;
  /** The `kind` of a `Z0` packet. */
  breakpointKind(site: BreakpointSite): number;
  /** A hardware watchpoint stops the thread before the access is made. */
  readonly stopsBeforeAccess?: boolean;
  unsteppable?(machine: Machine): Unsteppable | undefined;
  /** Where the next instruction leads, on a CPU whose stubs may be unable to step. */
  successors?(machine: Machine): bigint[];
  readonly systemCalls?: SystemCallRules;
  readonly qemu?: QemuRules;
  /** Needed to start, load and watch over firmware. Loaded on first use. */
  board?(frames: FrameRules): BoardRules;
  /** Needed to record, and to watch reads by stepping. */
  readonly effects?: EffectRules;
  /** These two only make recording quicker. */
  readonly interpreter?: Interpreter;
  readonly secondQemu?: SecondQemuRules;
}

/** Registers of one size. */
export function sized(names: readonly string[], size: number): RegisterList {
  return names.map((name) => [name, size]);
}
