// What the crash overview and its webview say to each other.
import type { CoresReport, CrashReport } from '../../adapter/dap/messages';

export interface OverviewState<Report = CrashReport> {
  readonly fileName: string;
  /** Absent while the core is first read. */
  readonly outcome?: { readonly report: Report } | { readonly error: string };
  readonly isReading: boolean;
  /** Of a folder, while it is read. */
  readonly progress?: Progress;
  readonly isTrusted: boolean;
  /** Of the entry in launch.json that opens this core. */
  readonly launchName?: string;
  /** The launch keys that the user has set with the pickers, and their values. */
  readonly picked: readonly (readonly [string, string])[];
}

export interface Progress {
  readonly done: number;
  readonly total: number;
}

/** Something that the user can point out. `path` is the one that the core or the debug information gives. */
export type Wanted =
  | { readonly what: 'sysroot' | 'program' }
  | { readonly what: 'library' | 'debugInfo' | 'source'; readonly path: string };

export type OverviewRequest =
  | { readonly type: 'ready' | 'debug' | 'save' | 'copy' | 'reload' | 'forget' | 'openAsText' }
  | { readonly type: 'locate'; readonly wanted: Wanted }
  | { readonly type: 'showFrame'; readonly threadId: number; readonly level?: number }
  | { readonly type: 'openCore'; readonly group: number; readonly core: number }
  | { readonly type: 'openSource'; readonly path: string; readonly line: number };

export interface OverviewMessages {
  incoming: OverviewState;
  outgoing: OverviewRequest;
}

/** The table of a folder's cores. */
export interface FolderMessages {
  incoming: OverviewState<CoresReport>;
  outgoing: OverviewRequest;
}
