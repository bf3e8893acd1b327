import * as vscode from 'vscode';
import type { Session } from '../debug/session';
import type { Sessions } from '../debug/sessions';
import { command, messageOf, showError } from '../notifications';
import { loadPage } from '../webview-page';
import type { BoardMessages } from './messages';

/** The wait between two looks at a chip that runs. */
const REFRESH_MS = 40;

/** Shows the pins of the active session's chip, beside the source. */
export class BoardPanel {
  private panel?: vscode.WebviewPanel;
  /** Nothing until the page has loaded. */
  private span?: number;
  private timer?: NodeJS.Timeout;
  /** Counts the requests, so that a late answer is dropped. */
  private asked = 0;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly sessions: Sessions,
  ) {}

  register(): vscode.Disposable {
    const refresh = () => void this.refresh();
    return vscode.Disposable.from(
      command('showBoard', () => this.show()),
      vscode.debug.onDidStartDebugSession(({ configuration }) => {
        if (configuration.simulator === 'msp430' && configuration.realTime) this.show();
      }),
      vscode.debug.onDidChangeActiveDebugSession(() => {
        void vscode.commands.executeCommand('setContext', 'corescope.hasBoard', this.session !== undefined);
        refresh();
      }),
      vscode.debug.onDidChangeActiveStackItem(refresh),
      this.sessions.onDidChange(refresh),
      { dispose: () => void this.panel?.dispose() },
    );
  }

  private get session(): Session | undefined {
    const { active } = this.sessions;
    return active?.debug.configuration.simulator === 'msp430' ? active : undefined;
  }

  private show(): void {
    if (this.panel) return this.panel.reveal(undefined, true);
    const place = { viewColumn: vscode.ViewColumn.Two, preserveFocus: true };
    const panel = vscode.window.createWebviewPanel('corescope.board', 'Board', place);
    this.panel = panel;
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.span = undefined;
    });
    panel.webview.onDidReceiveMessage((message: BoardMessages['outgoing']) => this.receive(message).catch(showError));
    loadPage(panel.webview, this.extensionUri, 'board');
  }

  private async receive(message: BoardMessages['outgoing']): Promise<void> {
    try {
      if (message.type === 'span') this.span = message.span;
      else await this.session?.request('corescope/boardInput', message.input);
    } finally {
      await this.refresh();
    }
  }

  private async refresh(): Promise<void> {
    clearTimeout(this.timer);
    const { session, span } = this;
    if (!this.panel?.visible || span === undefined) return;
    const request = ++this.asked;
    // An answer from before a stop is out of date, so one more look follows it.
    const isRunning = session?.isStopped === false;
    const message = await contentOf(session, span);
    if (request !== this.asked) return;
    void this.panel?.webview.postMessage(message);
    if (isRunning) this.timer = setTimeout(() => void this.refresh(), REFRESH_MS);
  }
}

async function contentOf(session: Session | undefined, span: number): Promise<BoardMessages['incoming']> {
  if (!session) return { type: 'notice', text: 'The board is shown while the MSP430 simulator runs.' };
  try {
    return { type: 'state', state: await session.request('corescope/board', { seconds: span }), span };
  } catch (error) {
    return { type: 'notice', text: messageOf(error) };
  }
}
