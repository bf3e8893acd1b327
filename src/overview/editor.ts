import * as vscode from 'vscode';
import type { CoreConfigurations } from './core-configurations';
import { isBinaryDump, isPlainText } from './file-kind';
import { OverviewPanel, reopenAsText } from './panel';

export const OVERVIEW = 'corescope.overview';

/** The first window after installation opens its files before it knows of the overview, and so takes a core for text. */
export async function reopenCoresShownAsText(): Promise<void> {
  for (const { activeTab, viewColumn } of vscode.window.tabGroups.all) {
    const input = activeTab?.input;
    if (!(input instanceof vscode.TabInputText) || !(await isBinaryDump(input.uri.fsPath))) continue;
    await vscode.commands.executeCommand('vscode.openWith', input.uri, OVERVIEW, viewColumn);
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
    await vscode.window.tabGroups.close(
      tabs.filter((tab) => tab.input instanceof vscode.TabInputText && tab.input.uri.path === input.uri.path),
    );
  }
}

export class OverviewEditor implements vscode.CustomReadonlyEditorProvider {
  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly cores: CoreConfigurations,
  ) {}

  register(): vscode.Disposable {
    const webviewOptions = { enableFindWidget: true, retainContextWhenHidden: true };
    return vscode.window.registerCustomEditorProvider(OVERVIEW, this, { webviewOptions });
  }

  openCustomDocument(uri: vscode.Uri): vscode.CustomDocument {
    return { uri, dispose: () => undefined };
  }

  async resolveCustomEditor({ uri }: vscode.CustomDocument, panel: vscode.WebviewPanel): Promise<void> {
    // The editor cannot be replaced until this call has returned.
    if (await isPlainText(uri.fsPath)) setTimeout(() => void reopenAsText(uri, panel));
    else new OverviewPanel(uri, panel, this.extensionUri, this.cores).start();
  }
}
