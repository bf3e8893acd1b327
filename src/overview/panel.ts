import * as vscode from 'vscode';
import type { CrashReport } from '../../adapter/dap/messages';
import type { OverviewRequest } from './messages';
import { ReportPanel } from './report-panel';
import { showFrame } from './show-frame';

export async function reopenAsText(uri: vscode.Uri, panel: vscode.WebviewPanel): Promise<void> {
  await vscode.commands.executeCommand('vscode.openWith', uri, 'default', panel.viewColumn);
  panel.dispose();
}

/** The overview of one core. */
export class OverviewPanel extends ReportPanel<CrashReport> {
  /** A second click waits for the session that the first one starts. */
  private showing: Promise<unknown> = Promise.resolve();

  start(): void {
    const folder = new vscode.RelativePattern(vscode.Uri.joinPath(this.subject, '..'), '*');
    const watcher = vscode.workspace.createFileSystemWatcher(folder);
    const onFile = ({ fsPath }: vscode.Uri) => fsPath === this.subject.fsPath && this.readSoon();
    this.load('overview', watcher, watcher.onDidChange(onFile), watcher.onDidCreate(onFile));
  }

  protected override async handle(request: OverviewRequest): Promise<void> {
    switch (request.type) {
      case 'debug':
        return void (await this.cores.startDebugging(this.subject));
      case 'save':
        return this.cores.save(this.subject);
      case 'openAsText':
        return reopenAsText(this.subject, this.panel);
      case 'showFrame': {
        // The source would otherwise take the place of a tab that is only a preview.
        await vscode.commands.executeCommand('workbench.action.keepEditor');
        const shown = this.showing.then(() => showFrame(this.subject, request, this.cores));
        this.showing = shown.catch(() => undefined);
        return shown;
      }
      default:
        return super.handle(request);
    }
  }
}
