// VS Code's "View Binary Data" opens memory in an extension that does not come with it.
import * as vscode from 'vscode';
import { command } from '../notifications';

const HEX_EDITOR = 'ms-vscode.hexeditor';

async function explain(): Promise<void> {
  const choice = await vscode.window.showInformationMessage(
    `View Binary Data needs Microsoft's Hex Editor extension (${HEX_EDITOR}). ` +
      'Without it, type "x/64xb &variable" in the Debug Console.',
    'Find the Hex Editor',
  );
  if (choice) await vscode.commands.executeCommand('workbench.extensions.search', `@id:${HEX_EDITOR}`);
}

/**
 * While it is missing, a variable's menu says so. Desktop VS Code offers to install it at the button itself, but a
 * browser's may have no marketplace, so there a second button explains.
 */
export function explainHexEditor(): vscode.Disposable {
  const publishContext = () =>
    vscode.commands.executeCommand(
      'setContext',
      'corescope.lacksHexEditor',
      !vscode.extensions.getExtension(HEX_EDITOR),
    );
  void publishContext();
  return vscode.Disposable.from(vscode.extensions.onDidChange(publishContext), command('explainHexEditor', explain));
}
