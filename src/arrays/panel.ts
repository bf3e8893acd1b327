import * as vscode from 'vscode';
import type { Session, SessionChange } from '../debug/session';
import type { Sessions } from '../debug/sessions';
import { messageOf, showError } from '../notifications';
import { loadPage } from '../webview-page';
import type { ArrayMessages } from './messages';

interface PanelOptions {
  readonly extensionUri: vscode.Uri;
  readonly sessions: Sessions;
  readonly column: vscode.ViewColumn;
  readonly onClose: () => void;
}

/** One array in an editor tab. It stays with its frame until the target runs, and then takes the selected one. */
export class ArrayPanel {
  private readonly panel: vscode.WebviewPanel;
  private lengths: readonly string[] = [];
  private frame?: { readonly id: number; readonly stop: number };
  private hasEnded = false;
  /** Counts the times that the array was asked for, so that a late answer is dropped. */
  private asked = 0;

  constructor(
    readonly session: Session,
    readonly expression: string,
    { extensionUri, sessions, column, onClose }: PanelOptions,
  ) {
    const options = { retainContextWhenHidden: true };
    this.panel = vscode.window.createWebviewPanel('corescope.array', expression, column, options);
    const subscriptions = vscode.Disposable.from(
      this.panel.webview.onDidReceiveMessage((message: ArrayMessages['outgoing']) =>
        this.receive(message).catch(showError),
      ),
      vscode.debug.onDidChangeActiveStackItem(() => this.frame?.stop !== session.stop && this.takeSelectedFrame()),
      vscode.debug.onDidTerminateDebugSession(({ id }) => id === session.debug.id && this.end()),
      sessions.onDidChange((change) => sessions.active === session && this.onSessionChange(change)),
    );
    this.panel.onDidDispose(() => {
      this.hasEnded = true;
      this.asked++;
      subscriptions.dispose();
      onClose();
    });
    this.takeSelectedFrame();
    loadPage(this.panel.webview, extensionUri, 'array');
  }

  get column(): vscode.ViewColumn | undefined {
    return this.panel.viewColumn;
  }

  reveal(): void {
    this.panel.reveal();
    this.takeSelectedFrame();
  }

  private takeSelectedFrame(): void {
    const item = vscode.debug.activeStackItem;
    const { debug, frames, stop } = this.session;
    // A frame of the previous stop is about to be replaced.
    if (!(item instanceof vscode.DebugStackFrame) || item.session.id !== debug.id || !frames.has(item.frameId)) return;
    this.frame = { id: item.frameId, stop };
    void this.describe();
  }

  private onSessionChange(change: SessionChange): void {
    if (change !== 'resumed') return void this.describe();
    this.asked++;
    this.post({ type: 'running' });
  }

  private end(): void {
    this.asked++;
    this.notice('The debug session has ended.');
    this.hasEnded = true;
  }

  private post(message: ArrayMessages['incoming']): void {
    if (!this.hasEnded) void this.panel.webview.postMessage(message);
  }

  private notice(text: string): void {
    this.post({ type: 'notice', text, expression: this.expression, lengths: this.lengths });
  }

  private async describe(): Promise<void> {
    const { expression, lengths, frame } = this;
    if (this.hasEnded) return;
    const asked = ++this.asked;
    try {
      const array = await this.session.request('corescope/array', { expression, lengths, frameId: frame?.id });
      if (asked === this.asked) this.post({ type: 'array', array, expression, lengths });
    } catch (error) {
      if (asked === this.asked) this.notice(messageOf(error));
    }
  }

  private async receive(message: ArrayMessages['outgoing']): Promise<void> {
    if (message.type === 'copy') return vscode.env.clipboard.writeText(message.text);
    if (message.type === 'lengths') this.lengths = message.lengths;
    if (message.type !== 'request') return this.describe();
    const { id, command, args } = message;
    const source = { expression: this.expression, lengths: this.lengths, frameId: this.frame?.id };
    try {
      this.post({ type: 'answer', id, body: await this.session.request(command, { ...args, ...source }) });
    } catch (error) {
      this.post({ type: 'answer', id, error: messageOf(error) });
    }
  }
}
