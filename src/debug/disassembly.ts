import * as vscode from 'vscode';
import { showError } from '../notifications';
import type { Sessions } from './sessions';

/** Opens the Disassembly view for a frame that has no source, and goes back to the source for the next that has. */
export function revealDisassembly(sessions: Sessions): vscode.Disposable {
  let openedTab: vscode.Tab | undefined;

  async function onSelect(item: vscode.DebugThread | vscode.DebugStackFrame | undefined): Promise<void> {
    const frame = item instanceof vscode.DebugStackFrame && sessions.active?.frames.get(item.frameId);
    if (!frame || !frame.instructionPointerReference) return;
    if (!vscode.workspace.getConfiguration('corescope').get('revealDisassembly')) return;
    const { source, line } = frame;
    const { tabGroups } = vscode.window;
    if (!source?.path) {
      const before = tabGroups.activeTabGroup.activeTab;
      await vscode.commands.executeCommand('debug.action.openDisassemblyView');
      if (tabGroups.activeTabGroup.activeTab !== before) openedTab = tabGroups.activeTabGroup.activeTab;
    } else if (openedTab) {
      // While the Disassembly view is in front, VS Code shows every frame in it.
      const inFront = openedTab === tabGroups.activeTabGroup.activeTab;
      openedTab = undefined;
      const row = Math.max(line - 1, 0);
      const selection = new vscode.Range(row, 0, row, 0);
      if (inFront)
        await vscode.window.showTextDocument(vscode.Uri.file(source.path), { selection, preserveFocus: true });
    }
  }

  return vscode.debug.onDidChangeActiveStackItem((item) => onSelect(item).catch(showError));
}
