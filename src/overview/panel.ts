import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { CrashReport } from '../../adapter/dap/messages';
import { messageOf, showError } from '../notifications';
import { loadPage } from '../webview-page';
import type { CoreConfigurations } from './core-configurations';
import type { OverviewRequest, OverviewState, Wanted } from './messages';
import { locate } from './pickers';
import { runReport } from './report-command';

/** A core that is being written changes many times. */
const SETTLE_MS = 700;

export async function reopenAsText(uri: vscode.Uri, panel: vscode.WebviewPanel): Promise<void> {
  await vscode.commands.executeCommand('vscode.openWith', uri, 'default', panel.viewColumn);
  panel.dispose();
}

/** The overview of one core. */
export class OverviewPanel {
  private outcome: OverviewState['outcome'];
  private reading?: AbortController;
  private settling?: NodeJS.Timeout;

  constructor(
    private readonly core: vscode.Uri,
    private readonly panel: vscode.WebviewPanel,
    private readonly extensionUri: vscode.Uri,
    private readonly cores: CoreConfigurations,
  ) {}

  start(): void {
    const folder = new vscode.RelativePattern(vscode.Uri.joinPath(this.core, '..'), '*');
    const watcher = vscode.workspace.createFileSystemWatcher(folder);
    const onFile = ({ fsPath }: vscode.Uri) => fsPath === this.core.fsPath && this.readSoon();
    const subscriptions = vscode.Disposable.from(
      watcher,
      watcher.onDidChange(onFile),
      watcher.onDidCreate(onFile),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.readSoon()),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration('launch') || change.affectsConfiguration('corescope.debuginfodUrls'))
          this.readSoon();
      }),
      this.panel.webview.onDidReceiveMessage((request: OverviewRequest) => this.handle(request).catch(showError)),
    );
    this.panel.onDidDispose(() => {
      subscriptions.dispose();
      clearTimeout(this.settling);
      this.reading?.abort();
    });
    loadPage(this.panel.webview, this.extensionUri, 'overview');
    void this.read();
  }

  private async handle(request: OverviewRequest): Promise<void> {
    switch (request.type) {
      case 'ready':
        return this.post();
      case 'reload':
        return this.read();
      case 'debug':
        return this.cores.startDebugging(this.core);
      case 'save':
        return this.cores.save(this.core);
      case 'copy':
        await vscode.env.clipboard.writeText(await this.report([], new AbortController().signal));
        return void vscode.window.setStatusBarMessage('The crash report is on the clipboard.', 4000);
      case 'locate':
        return this.locate(request.wanted);
      case 'forget':
        await this.cores.setPicked(this.core, undefined);
        return this.read();
      case 'openAsText':
        return reopenAsText(this.core, this.panel);
      case 'openSource': {
        const selection = new vscode.Range(request.line - 1, 0, request.line - 1, 0);
        return void (await vscode.window.showTextDocument(vscode.Uri.file(request.path), {
          selection,
          preview: false,
        }));
      }
    }
  }

  private async locate(wanted: Wanted): Promise<void> {
    const keys = await locate(wanted, this.cores.toRead(this.core));
    if (!keys) return;
    await this.cores.setPicked(this.core, { ...this.cores.picked(this.core), ...keys });
    await this.read();
  }

  private async report(flags: string[], signal: AbortSignal): Promise<string> {
    if (this.core.scheme !== 'file')
      throw new Error(`${this.core.toString(true)} is not a file on a disk. Save a copy and open that.`);
    const script = vscode.Uri.joinPath(this.extensionUri, 'dist/corescope.js').fsPath;
    return runReport(script, this.cores.toRead(this.core), flags, signal);
  }

  private readSoon(): void {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => void this.read(), SETTLE_MS);
  }

  private async read(): Promise<void> {
    this.reading?.abort();
    this.reading = new AbortController();
    const { signal } = this.reading;
    this.post();
    const outcome = await this.report(['--json'], signal)
      .then((json) => ({ report: JSON.parse(json) as CrashReport }))
      .catch((error: unknown) => ({ error: messageOf(error) }));
    if (signal.aborted) return;
    this.outcome = outcome;
    this.reading = undefined;
    this.post();
  }

  private post(): void {
    const describe = (value: unknown) =>
      typeof value === 'string' ? value : Object.values(value as Record<string, string>).join(', ');
    const state: OverviewState = {
      fileName: basename(this.core.fsPath),
      outcome: this.outcome,
      isReading: this.reading !== undefined,
      isTrusted: vscode.workspace.isTrusted,
      launchName: this.cores.entry(this.core)?.name,
      picked: Object.entries(this.cores.picked(this.core)).map(([key, value]) => [key, describe(value)]),
    };
    void this.panel.webview.postMessage(state);
  }
}
