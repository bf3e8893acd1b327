// What the reader of one RTOS gives.
import type { TaskContext, TaskHost } from '../../arch/tasks';
import type { Target } from '../../targets/target';

export type Firmware = Pick<Target, 'architecture' | 'process' | 'memory' | 'modules'>;

export const MAX_TASKS = 1000;

export interface TaskStack {
  /** The lowest address, which it grows towards. */
  readonly start: bigint;
  readonly end?: bigint;
  /** What the kernel keeps in its lowest four bytes, where it checks them. */
  readonly sentinel?: bigint;
}

export interface Task {
  /** Of its control block. */
  readonly address: bigint;
  readonly name: string;
  /** What it is while no CPU runs it. */
  readonly state: string;
  readonly priority: number;
  readonly stack?: TaskStack;
  /** Stale while a CPU runs it. Absent when it cannot be read. */
  readonly context?: TaskContext;
  /** Where the kernel last saved it, which is known even when what is there is damaged. */
  readonly savedAt?: bigint;
}

export interface TaskList {
  readonly tasks: readonly Task[];
  /** The address of each CPU's task. */
  readonly current: readonly bigint[];
  /** Why `tasks` may be only some of them. */
  readonly damage?: string;
}

export interface Kernel {
  readonly name: string;
  /** The byte that it may fill a new stack with. */
  readonly fill: number;
  /** Functions that are on the CPU's stack only before the first task runs. */
  readonly startUp: RegExp;
  /** Nothing before the scheduler starts. */
  read(host: TaskHost): TaskList | undefined;
}
