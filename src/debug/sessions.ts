import * as vscode from 'vscode';
import { Session, type SessionChange } from './session';

export const DEBUG_TYPE = 'corescope';

/** Corescope's debug sessions. */
export class Sessions implements vscode.Disposable {
  /** Awaited while the views that need a session are still there. */
  beforeLastEnds?: () => Thenable<unknown> | undefined;
  private readonly byId = new Map<string, Session>();
  private readonly changes = new vscode.EventEmitter<SessionChange>();
  /** Fires for the active session only. */
  readonly onDidChange = this.changes.event;
  private readonly subscriptions = vscode.Disposable.from(
    this.changes,
    vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, {
      createDebugAdapterTracker: (debug) => this.add(debug),
    }),
    vscode.debug.onDidChangeActiveDebugSession(() => this.publishContext()),
    vscode.debug.onDidTerminateDebugSession(({ id }) => this.remove(id)),
  );

  get active(): Session | undefined {
    return this.byId.get(vscode.debug.activeDebugSession?.id ?? '');
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private add(debug: vscode.DebugSession): Session {
    const session: Session = new Session(debug, (change) => session === this.active && this.changes.fire(change));
    this.byId.set(debug.id, session);
    this.publishContext();
    return session;
  }

  private async remove(id: string): Promise<void> {
    try {
      if (this.byId.size === 1 && this.byId.has(id)) await this.beforeLastEnds?.();
    } finally {
      this.byId.delete(id);
      this.publishContext();
    }
  }

  /** For the `when` clauses in package.json. */
  private publishContext(): void {
    void vscode.commands.executeCommand('setContext', 'corescope.debugging', this.byId.size > 0);
    void vscode.commands.executeCommand('setContext', 'corescope.live', this.active?.isLive);
  }
}
