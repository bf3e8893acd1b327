// What an array's panel and its webview say to each other.
import type { ArraySource, CustomRequests } from '../../adapter/dap/messages';

export type ArrayCommand = 'corescope/arrayElements' | 'corescope/arrayScan';
/** The panel adds which array is meant. */
export type ArrayArguments<Command extends ArrayCommand> = Omit<
  CustomRequests[Command]['arguments'],
  keyof ArraySource
>;

export type ArrayContent = { readonly expression: string; readonly lengths: readonly string[] } & (
  | { readonly type: 'array'; readonly array: CustomRequests['corescope/array']['body'] }
  | { readonly type: 'notice'; readonly text: string }
);

export interface ArrayMessages {
  incoming:
    | ArrayContent
    | { readonly type: 'running' }
    | { readonly type: 'answer'; readonly id: number; readonly body?: unknown; readonly error?: string };
  outgoing:
    | { readonly type: 'ready' }
    | { readonly type: 'copy'; readonly text: string }
    | { readonly type: 'lengths'; readonly lengths: readonly string[] }
    | {
        readonly type: 'request';
        readonly id: number;
        readonly command: ArrayCommand;
        readonly args: ArrayArguments<ArrayCommand>;
      };
}
