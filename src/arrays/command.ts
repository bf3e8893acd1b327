import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import type { Sessions } from '../debug/sessions';
import { command } from '../notifications';
import { ArrayPanel } from './panel';

/** What the context menu of the Variables view passes. */
interface VariableItem {
  readonly variable?: DebugProtocol.Variable;
}

function askForExpression(): Thenable<string | undefined> {
  const editor = vscode.window.activeTextEditor;
  const range = editor?.selection.isEmpty
    ? editor.document.getWordRangeAtPosition(editor.selection.active)
    : editor?.selection;
  return vscode.window.showInputBox({
    title: 'View as Array',
    prompt: 'An array, a container or a pointer, in the selected frame',
    value: range?.isSingleLine ? editor?.document.getText(range) : undefined,
  });
}

export function registerArrayView(extensionUri: vscode.Uri, sessions: Sessions): vscode.Disposable {
  const panels = new Set<ArrayPanel>();
  return command('viewAsArray', async ({ variable }: VariableItem = {}) => {
    const session = sessions.active;
    if (!session?.isStopped) throw new Error('Arrays are shown while a Corescope session is stopped.');
    if (variable && !variable.evaluateName) throw new Error(`${variable.name} is not an array.`);
    const expression = (variable?.evaluateName ?? (await askForExpression()))?.trim();
    if (!expression) return;
    const open = [...panels].find((panel) => panel.session === session && panel.expression === expression);
    if (open) return open.reveal();
    const panel: ArrayPanel = new ArrayPanel(session, expression, {
      extensionUri,
      sessions,
      // Arrays share one group, so that each new one does not narrow the rest.
      column: [...panels].at(-1)?.column ?? vscode.ViewColumn.Beside,
      onClose: () => panels.delete(panel),
    });
    panels.add(panel);
  });
}
