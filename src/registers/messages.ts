// What the register view and its webview say to each other.
import type { RegisterSnapshot, ScalarRegister, WideRegister } from '../../adapter/dap/messages';

/** Menu commands, each registered as `corescope.registers.NAME`. */
export const REGISTER_ACTIONS = [
  'edit',
  'showAs',
  'togglePin',
  'showHistory',
  'copyValue',
  'copyAsC',
  'copyAsCsv',
  'copyAllAsC',
  'copyAllAsCsv',
] as const;
export type RegisterAction = (typeof REGISTER_ACTIONS)[number];

/** The arguments of one `setExpression` request. */
export interface Assignment {
  readonly expression: string;
  readonly value: string;
}

export interface Choice {
  readonly label: string;
  readonly description: string;
}

/** What the history of a register needs of one stop. */
export interface PastStop {
  readonly stop: number;
  readonly place?: string;
  readonly wide: Readonly<Partial<Record<string, Pick<WideRegister, 'size' | 'bytes' | 'unknown'>>>>;
  readonly scalars: Readonly<Partial<Record<string, Pick<ScalarRegister, 'value' | 'detail'>>>>;
}

export interface Stop {
  readonly snapshot: RegisterSnapshot;
  /** The same thread at the stop before this one. */
  readonly previous?: RegisterSnapshot;
  /** In the innermost frame of a live target: the thread's recent stops, oldest first and ending with this one. */
  readonly history?: readonly PastStop[];
}

export type RegisterContent =
  ({ readonly type: 'snapshot' } & Stop) | { readonly type: 'notice'; readonly text: string };

export interface RegisterMessages {
  incoming:
    | RegisterContent
    | { readonly type: 'running' }
    | { readonly type: 'action'; readonly action: RegisterAction }
    | { readonly type: 'typeChosen'; readonly register: string; readonly label: string };
  outgoing:
    | { readonly type: 'ready' }
    | { readonly type: 'copy'; readonly text: string }
    | { readonly type: 'assign'; readonly assignments: readonly Assignment[] }
    | { readonly type: 'chooseType'; readonly register: string; readonly choices: readonly Choice[] };
}
