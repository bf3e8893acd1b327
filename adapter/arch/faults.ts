// What a CPU, and Linux on it, record of a fault.
import type { Memory } from '../binary/memory';
import type { RegisterValues } from '../registers/register-values';

export type FaultSignalName = 'SIGSEGV' | 'SIGBUS' | 'SIGILL' | 'SIGFPE' | 'SIGTRAP';

/** The thread's last trap, which the kernel copies into every signal frame, whatever the signal. */
export interface SavedTrap {
  readonly signal: FaultSignalName;
  /** Such as `FPE_INTDIV`. A page fault has none, since the address space decides it. */
  readonly code?: string;
  readonly address?: bigint;
  readonly isWrite?: boolean;
  /** The frame shows that this trap is why it was made, and is not left from an earlier one. */
  readonly isCurrent: boolean;
  /** The fields that it was read from, as `trapno 14, cr2 0x8`. */
  readonly fields: string;
}

/** Everything is found from `at`, the address of the saved `pc`. The functions may throw an `UnknownError`. */
export interface SignalFrameLayout {
  readonly spOffset: bigint;
  siginfoAt(at: bigint, memory: Memory): bigint;
  /**
   * For a kernel that fills in `siginfo_t` only for a handler with `SA_SIGINFO`, and otherwise leaves there what the
   * stack held. Nothing when the frame was not made for a trap.
   */
  trap?(at: bigint, memory: Memory): SavedTrap | undefined;
}

export type HardwareFaultKind =
  'bus' | 'protection' | 'fetch' | 'illegal' | 'division' | 'alignment' | 'stack-limit' | 'breakpoint' | 'other';

/** A fault that firmware took, with no kernel to turn it into a signal. */
export interface HardwareFault {
  readonly kind: HardwareFaultKind;
  /** In the architecture's words, with its article: `A precise bus fault`. */
  readonly name: string;
  /** What that means, as a clause. */
  readonly meaning?: string;
  /** Of the data that could not be accessed. */
  readonly address?: bigint;
  /** Of the instruction, where a register has it. Otherwise it is in the exception's frame. */
  readonly pc?: bigint;
  /** The registers are the handler's, and not those of the code that faulted. Nothing when that is not known. */
  readonly isInHandler?: boolean;
  /** The CPU had gone on past the instruction. */
  readonly isImprecise?: boolean;
  /** The CPU could not push the exception's frame, so what is there is not to be believed. */
  readonly hasLostFrame?: boolean;
  /** One sentence for each register. */
  readonly evidence: readonly string[];
}

export interface FaultRules {
  readonly signalFrame?: SignalFrameLayout;
  /** `hasExceptionFrame`: the stack passes through one. Nothing unless a fault is being handled. */
  hardwareFault?(registers: RegisterValues, memory: Memory, hasExceptionFrame: boolean): HardwareFault | undefined;
}
