import type { DataModel } from '../binary/integers';
import type { ElfFile } from '../elf/elf-file';
import type { Device } from '../peripherals/device';
import type { RegisterDescription } from '../registers/description';
import type { CallingConvention } from './calls';
import type { CoreLayout } from './core-layout';
import type { DataAbi } from './data-abi';
import type { FaultRules } from './faults';
import type { FrameRules } from './frames';
import type { InstructionSet } from './instructions';
import type { Linkage } from './linkage';
import type { SystemCallAbi } from './linux/blocking-calls';
import type { SignalAbi } from './linux/signal-abi';
import type { StubRules } from './stub';
import type { TaskRules } from './tasks';

/** All that the engine knows of one CPU in one byte order and word size. Each aspect is a file in its folder. */
export interface Architecture extends DataModel {
  /** As `.regset` files and reports spell it. */
  readonly name: string;
  readonly core: CoreLayout;
  readonly frames: FrameRules;
  readonly instructions: InstructionSet;
  readonly data: DataAbi;
  /** Needed to find a fault that a handler caught. Loaded on first use. */
  readonly faults?: () => FaultRules;
  /** The peripherals that every CPU with these registers has. */
  readonly device?: (registers: RegisterDescription) => Device | undefined;
  /** Needed to list the tasks of an RTOS. Loaded on first use. */
  readonly tasks?: () => TaskRules;
  readonly linkage?: Linkage;
  readonly signals?: SignalAbi;
  /** Needed to say what a thread waits for. */
  readonly systemCalls?: SystemCallAbi;
  /** Needed to call functions and show return values. */
  readonly calls?: CallingConvention;
  /** Needed to debug through a GDB stub. */
  readonly stub?: StubRules;
}

/** What a CPU's folder exports. */
export interface CpuDefinition {
  readonly name: string;
  /** The variant that a file is for, or the usual one without a file. Throws a `UserError` for an unknown variant. */
  architecture(file?: ElfFile): Architecture;
}

/** One entry in the list of CPUs. */
export interface Cpu extends CpuDefinition {
  /** `e_machine` in the ELF header. */
  readonly machine: number;
}
