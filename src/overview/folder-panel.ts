import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { CoresReport } from '../../adapter/dap/messages';
import type { CoreConfigurations } from './core-configurations';
import type { OverviewRequest } from './messages';
import { ReportPanel } from './report-panel';

const panelsByFolder = new Map<string, vscode.WebviewPanel>();

/** The cores of a folder, grouped by signature. */
class FolderPanel extends ReportPanel<CoresReport> {
  start(): void {
    this.load('cores');
  }

  protected override async handle(request: OverviewRequest): Promise<void> {
    if (request.type !== 'openCore') return super.handle(request);
    if (!this.outcome || 'error' in this.outcome) return;
    const core = vscode.Uri.file(this.outcome.report.groups[request.group].cores[request.core].file);
    // The files that the user has pointed out for the folder are this core's too.
    const picked = { ...this.cores.picked(core), ...this.cores.picked(this.subject) };
    if (Object.keys(picked).length > 0) await this.cores.setPicked(core, picked);
    await vscode.commands.executeCommand('corescope.openCoreFile', core);
  }
}

export function showFolder(folder: vscode.Uri, extensionUri: vscode.Uri, cores: CoreConfigurations): void {
  const open = panelsByFolder.get(folder.fsPath);
  if (open) return open.reveal();
  const panel = vscode.window.createWebviewPanel(
    'corescope.cores',
    `Cores in ${basename(folder.fsPath)}`,
    vscode.ViewColumn.Active,
    { enableFindWidget: true, retainContextWhenHidden: true },
  );
  panelsByFolder.set(folder.fsPath, panel);
  panel.onDidDispose(() => panelsByFolder.delete(folder.fsPath));
  new FolderPanel(folder, panel, extensionUri, cores).start();
}
