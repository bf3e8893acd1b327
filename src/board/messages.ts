import type { BoardInput, BoardState } from '../../adapter/dap/messages';

/** As the page sees them. `span` is how many seconds the waveforms show. */
export interface BoardMessages {
  incoming:
    | { readonly type: 'state'; readonly state: BoardState; readonly span: number }
    | { readonly type: 'notice'; readonly text: string };
  outgoing: { readonly type: 'span'; readonly span: number } | { readonly type: 'input'; readonly input: BoardInput };
}
