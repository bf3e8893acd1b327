// From a frame in the overview to the same frame in the debugger.
import { resolve } from 'node:path';
import * as vscode from 'vscode';
import type { CustomRequests } from '../../adapter/dap/messages';
import { DEBUG_TYPE } from '../debug/sessions';
import { selectSession } from '../debug/workbench-layout';
import type { CoreConfigurations } from './core-configurations';

/** For a session whose first stop has no frame to open. */
const FIRST_FRAME_WAIT_MS = 5000;

const sessionsByCore = new Map<string, vscode.DebugSession>();

function coreOf({ type, configuration, workspaceFolder }: vscode.DebugSession): string | undefined {
  const path: unknown = type === DEBUG_TYPE && (configuration.coreFile ?? configuration.coreDumpPath);
  return typeof path === 'string' ? resolve(workspaceFolder?.uri.fsPath ?? '', path) : undefined;
}

export function trackCoreSessions(): vscode.Disposable {
  return vscode.Disposable.from(
    vscode.debug.onDidStartDebugSession((session) => {
      const core = coreOf(session);
      if (core) sessionsByCore.set(core, session);
    }),
    vscode.debug.onDidTerminateDebugSession((session) => {
      for (const [core, { id }] of sessionsByCore) if (id === session.id) sessionsByCore.delete(core);
    }),
  );
}

/** The editor's own choice at the first stop would otherwise come after ours. */
function firstFrameOpened(core: vscode.Uri): Promise<void> {
  return new Promise((done) => {
    const finish = () => {
      clearTimeout(timer);
      subscription.dispose();
      done();
    };
    const check = (item: typeof vscode.debug.activeStackItem) => {
      if (item instanceof vscode.DebugStackFrame && coreOf(item.session) === core.fsPath) finish();
    };
    const timer = setTimeout(finish, FIRST_FRAME_WAIT_MS);
    const subscription = vscode.debug.onDidChangeActiveStackItem(check);
    check(vscode.debug.activeStackItem);
  });
}

/** Starts a session for the core unless it has one. */
export async function showFrame(
  core: vscode.Uri,
  { threadId, level }: CustomRequests['corescope/showFrame']['arguments'],
  cores: CoreConfigurations,
): Promise<void> {
  if (!sessionsByCore.has(core.fsPath)) {
    if (!(await cores.startDebugging(core))) return;
    await firstFrameOpened(core);
  }
  const session = sessionsByCore.get(core.fsPath);
  if (!session) return;
  await selectSession(session.id);
  await vscode.commands.executeCommand('workbench.debug.action.focusCallStackView', { preserveFocus: true });
  await session.customRequest('corescope/showFrame', { threadId, level });
}
