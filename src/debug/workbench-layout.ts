// What VS Code leaves undone as sessions begin and end.
import * as vscode from 'vscode';
import { DEBUG_TYPE } from './sessions';

const MOST_SESSIONS = 16;

export function showDebugConsole(): Thenable<unknown> {
  return vscode.commands.executeCommand('workbench.panel.repl.view.focus', { preserveFocus: true });
}

/** By default VS Code shows Run and Debug for a window's first session and at breakpoints, and a core has none. */
export function revealCallStack(): vscode.Disposable {
  const revealedFor = new WeakSet<vscode.DebugSession>();
  // With no launch.json, the view does not exist until the session has started.
  return vscode.debug.onDidChangeActiveStackItem((item) => {
    if (item?.session.type !== DEBUG_TYPE || revealedFor.has(item.session)) return;
    revealedFor.add(item.session);
    if (vscode.workspace.getConfiguration('debug').get('openDebug') !== 'openOnDebugBreak') return;
    void vscode.commands.executeCommand('workbench.debug.action.focusCallStackView', { preserveFocus: true });
  });
}

/** While one session is stopped, VS Code leaves a new one in the background, and a core is always stopped. */
export function selectNewSessions(): vscode.Disposable {
  return vscode.debug.onDidStartDebugSession(async ({ id, type }) => {
    if (type !== DEBUG_TYPE || vscode.debug.activeDebugSession?.type !== DEBUG_TYPE) return;
    await selectSession(id);
  });
}

/** No command selects a given session. This one goes round them all. */
export async function selectSession(id: string): Promise<void> {
  for (let tries = 0; tries < MOST_SESSIONS && vscode.debug.activeDebugSession?.id !== id; tries++)
    await vscode.commands.executeCommand('workbench.action.debug.nextConsole');
}
