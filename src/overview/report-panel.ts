import { basename } from 'node:path';
import * as vscode from 'vscode';
import { messageOf, showError } from '../notifications';
import { loadPage } from '../webview-page';
import type { CoreConfigurations } from './core-configurations';
import type { OverviewRequest, OverviewState, Progress, Wanted } from './messages';
import { locate } from './pickers';
import { runReport } from './report-command';

/** A core that is being written changes many times. */
const SETTLE_MS = 700;
const PROGRESS_INTERVAL_MS = 200;

/** A page that shows what `corescope report` says of a core, or of a folder. */
export abstract class ReportPanel<Report> {
  protected outcome: OverviewState<Report>['outcome'];
  private progress?: Progress;
  private progressPostedAt = 0;
  private reading?: AbortController;
  private settling?: NodeJS.Timeout;

  constructor(
    protected readonly subject: vscode.Uri,
    protected readonly panel: vscode.WebviewPanel,
    private readonly extensionUri: vscode.Uri,
    protected readonly cores: CoreConfigurations,
  ) {}

  /** `page` is the webview's name, and `own` is disposed of with the panel. */
  protected load(page: string, ...own: vscode.Disposable[]): void {
    const subscriptions = vscode.Disposable.from(
      ...own,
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
    loadPage(this.panel.webview, this.extensionUri, page);
    void this.read();
  }

  protected async handle(request: OverviewRequest): Promise<void> {
    switch (request.type) {
      case 'ready':
        return this.post();
      case 'reload':
        return this.read();
      case 'copy':
        await vscode.env.clipboard.writeText(await this.report([], new AbortController().signal));
        return void vscode.window.setStatusBarMessage('The crash report is on the clipboard.', 4000);
      case 'locate':
        return this.locate(request.wanted);
      case 'forget':
        await this.cores.setPicked(this.subject, undefined);
        return this.read();
      case 'openSource': {
        const selection = new vscode.Range(request.line - 1, 0, request.line - 1, 0);
        return void (await vscode.window.showTextDocument(vscode.Uri.file(request.path), {
          selection,
          preview: false,
        }));
      }
      default:
        return undefined;
    }
  }

  private async locate(wanted: Wanted): Promise<void> {
    const keys = await locate(wanted, this.cores.toRead(this.subject));
    if (!keys) return;
    await this.cores.setPicked(this.subject, { ...this.cores.picked(this.subject), ...keys });
    await this.read();
  }

  private async report(flags: string[], signal: AbortSignal): Promise<string> {
    if (this.subject.scheme !== 'file')
      throw new Error(`${this.subject.toString(true)} is not a file on a disk. Save a copy and open that.`);
    const script = vscode.Uri.joinPath(this.extensionUri, 'dist/corescope.js').fsPath;
    return runReport(script, this.cores.toRead(this.subject), flags, signal, (progress) => this.advance(progress));
  }

  private advance(progress: Progress): void {
    this.progress = progress;
    if (Date.now() < this.progressPostedAt + PROGRESS_INTERVAL_MS) return;
    this.progressPostedAt = Date.now();
    this.post();
  }

  protected readSoon(): void {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => void this.read(), SETTLE_MS);
  }

  private async read(): Promise<void> {
    this.reading?.abort();
    this.reading = new AbortController();
    this.progress = undefined;
    const { signal } = this.reading;
    this.post();
    const outcome = await this.report(['--json', '--progress'], signal)
      .then((json) => ({ report: JSON.parse(json) as Report }))
      .catch((error: unknown) => ({ error: messageOf(error) }));
    if (signal.aborted) return;
    this.outcome = outcome;
    this.reading = undefined;
    this.post();
  }

  private post(): void {
    const describe = (value: unknown) =>
      typeof value === 'string' ? value : Object.values(value as Record<string, string>).join(', ');
    const state: OverviewState<Report> = {
      fileName: basename(this.subject.fsPath),
      outcome: this.outcome,
      isReading: this.reading !== undefined,
      progress: this.reading && this.progress,
      isTrusted: vscode.workspace.isTrusted,
      launchName: this.cores.entry(this.subject)?.name,
      picked: Object.entries(this.cores.picked(this.subject)).map(([key, value]) => [key, describe(value)]),
    };
    void this.panel.webview.postMessage(state);
  }
}
