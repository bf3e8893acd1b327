// Where an RTOS leaves the registers of a task that is not running.
import type { Memory } from '../binary/memory';
import type { RegisterValues } from '../registers/register-values';
import type { Saved } from './frames';

/** A structure of the kernel's, laid out by debug information. A path is names of members, joined by dots. */
export interface KernelRecord {
  readonly address: bigint;
  find(path: string): KernelRecord | undefined;
  /** Of an integer or a pointer. Throws an `UnknownError` if the memory is not there. */
  number(path?: string): bigint;
}

/** Where the members of a structure are, from its start. */
export interface StructureLayout {
  readonly size: number;
  readonly offsets: ReadonlyMap<string, number>;
}

export interface TaskHost {
  readonly memory: Memory;
  /** The CPU's own, at this stop. */
  readonly registers: RegisterValues;
  isCode(address: bigint): boolean;
  symbol(name: string): { readonly address: bigint; readonly size: number } | undefined;
  layoutOf(structure: string): StructureLayout | undefined;
}

export interface TaskContext {
  /** By register name. `{ register }` is the CPU's own, and those that are not listed were not saved. */
  readonly saved: Readonly<Record<string, Saved>>;
  /** Its `pc` is a return address. */
  readonly isInCall?: boolean;
}

/** How one of FreeRTOS's ports would read what `pxTopOfStack` points to. Nothing where that cannot be its context. */
export type FreeRtosPort = (top: bigint) => (TaskContext & { readonly isDoubtful?: boolean }) | undefined;

/** Its functions may throw an `UnknownError`. */
export interface TaskRules {
  /** Debug information does not describe a port's assembly, so these are all that the firmware may have been built with. */
  freeRtosPorts(host: TaskHost, taskBlock?: KernelRecord): readonly FreeRtosPort[];
  /** `thread` is a `struct k_thread`. Nothing when what it holds is not a context. */
  zephyrContext(host: TaskHost, thread: KernelRecord): TaskContext | undefined;
  /** What Zephyr's trap handler saved, if it is the caller that waits with this `pc` and `sp`. */
  zephyrTrap?(host: TaskHost, pc: bigint, sp: bigint): TaskContext | undefined;
  /** Whether the CPU is in the handler that switches tasks, where the kernel may already name the next. */
  isSwitching?(registers: RegisterValues): boolean;
}
