// What `corescope report --json` prints for several cores; docs/many-cores.md describes it. Types only: webviews use this file.
import type { CauseKind, CrashReport } from '../crash-report';

export interface CoresReport {
  readonly version: 1;
  /** The smallest group is first. */
  readonly groups: readonly CoreGroup[];
  readonly unreadable: readonly { readonly file: string; readonly error: string }[];
  /** Those that are not about one core alone, each once. */
  readonly warnings: readonly string[];
}

export interface CoreGroup {
  readonly signature: string;
  readonly kind: CauseKind;
  /** Much smaller than the largest group. */
  readonly isRare: boolean;
  /** The ranks of its cores, as in `0-2, 5`. */
  readonly ranks?: string;
  /** By rank, and then by name. */
  readonly cores: readonly GroupedCore[];
  /** The first of `cores`, in more detail. */
  readonly example: Pick<CrashReport, 'cause' | 'faultingThread'> & { readonly file: string };
}

export interface GroupedCore {
  readonly file: string;
  readonly program: string;
  readonly processId?: number;
  readonly rank?: number;
  /** The variable of the environment that gave `rank`. */
  readonly rankVariable?: string;
  readonly host?: string;
  readonly signal?: string;
  readonly summary: string;
  /** The frame that `summary` blames, as in `parse (input.c:12)`. */
  readonly place?: string;
  /** Those that name this core. */
  readonly warnings?: readonly string[];
}
