import * as vscode from 'vscode';
import type { CustomRequests, RegisterSnapshot } from '../../adapter/dap/messages';
import type { Session, SessionChange } from '../debug/session';
import type { Sessions } from '../debug/sessions';
import { command, messageOf, showError } from '../notifications';
import { loadPage } from '../webview-page';
import { type Assignment, REGISTER_ACTIONS, type RegisterContent, type RegisterMessages } from './messages';
import { SnapshotHistory } from './snapshots';

const VIEW = 'corescope.registers';
/** While the view is out of sight, its request waits behind those for the stack and the variables. */
const HIDDEN_DELAY_MS = 300;
const NOT_STOPPED: RegisterContent = { type: 'notice', text: 'Registers are shown while the target is stopped.' };

type RegistersArguments = CustomRequests['corescope/registers']['arguments'];

/** At a stop the editor may select the thread and then its top frame, which are one place. */
function placeOf(item: vscode.DebugThread | vscode.DebugStackFrame, session: Session): RegistersArguments | undefined {
  const { threadId } = item;
  if (!(item instanceof vscode.DebugStackFrame) || session.topFrames.has(item.frameId)) return { threadId };
  // A frame of the previous stop is about to be replaced.
  return session.frames.has(item.frameId) ? { threadId, frameId: item.frameId } : undefined;
}

/** A caller's vectors are mostly not saved, so there would be little to see. */
function worksOnLanes({ innermost, usesVectors }: RegisterSnapshot): boolean {
  return innermost && usesVectors;
}

/** Keeps the register view in step with the selected frame. The editor selects one anew at each stop. */
export class RegisterView implements vscode.WebviewViewProvider {
  private view?: vscode.WebviewView;
  private content = NOT_STOPPED;
  /** Names the stop and frame of the last request, so that each is asked for once and a late answer is dropped. */
  private asked?: { readonly key: string };
  private delayed?: NodeJS.Timeout;
  private readonly histories = new WeakMap<Session, SnapshotHistory>();
  /** The sessions in which the view has been in sight. It never brings itself forward twice. */
  private readonly seenIn = new WeakSet<Session>();

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly sessions: Sessions,
  ) {}

  get isVisible(): boolean {
    return this.view?.visible ?? false;
  }

  register(): vscode.Disposable {
    return vscode.Disposable.from(
      vscode.window.registerWebviewViewProvider(VIEW, this, { webviewOptions: { retainContextWhenHidden: true } }),
      vscode.debug.onDidChangeActiveStackItem(() => this.onSelect()),
      this.sessions.onDidChange((change) => this.onSessionChange(change)),
      command('showRegisters', () => vscode.commands.executeCommand(`${VIEW}.focus`)),
      ...REGISTER_ACTIONS.map((action) => command(`registers.${action}`, () => this.post({ type: 'action', action }))),
    );
  }

  resolveWebviewView(view: vscode.WebviewView): void {
    this.view = view;
    view.onDidDispose(() => {
      if (view === this.view) this.view = undefined;
    });
    view.onDidChangeVisibility(() => this.refresh());
    view.webview.onDidReceiveMessage((message: RegisterMessages['outgoing']) => this.receive(message).catch(showError));
    loadPage(view.webview, this.extensionUri, 'registers');
    void this.refresh();
  }

  private post(message: RegisterMessages['incoming']): void {
    void this.view?.webview.postMessage(message);
  }

  private show(content: RegisterContent): void {
    this.content = content;
    this.post(content);
  }

  private onSelect(): void {
    clearTimeout(this.delayed);
    if (this.view?.visible) void this.refresh();
    else this.delayed = setTimeout(() => void this.refresh(), HIDDEN_DELAY_MS);
  }

  private onSessionChange(change: SessionChange): void {
    if (change === 'refused') return this.post(this.content);
    if (change === 'resumed') return this.post({ type: 'running' });
    this.asked = undefined;
    void this.refresh();
  }

  private mayReveal(session: Session): boolean {
    return !this.seenIn.has(session) && vscode.workspace.getConfiguration('corescope').get('revealRegisters', true);
  }

  private async refresh(): Promise<void> {
    const session = this.sessions.active;
    const item = vscode.debug.activeStackItem;
    if (!session || item?.session.id !== session.debug.id) {
      this.asked = undefined;
      return this.show(NOT_STOPPED);
    }
    if (this.view?.visible) this.seenIn.add(session);
    // Out of sight, a live target's registers are still fetched for their history.
    else if (!this.mayReveal(session) && !session.isLive) return;
    const place = placeOf(item, session);
    if (!place) return;
    const asked = { key: [session.debug.id, session.stop, place.threadId, place.frameId].join() };
    if (!session.isStopped || asked.key === this.asked?.key) return;
    this.asked = asked;
    const content = await this.fetch(session, place);
    if (this.asked !== asked || !session.isStopped) return;
    this.show(content);
    if (content.type === 'snapshot' && worksOnLanes(content.snapshot) && this.mayReveal(session)) {
      await vscode.commands.executeCommand(`${VIEW}.open`, { preserveFocus: true });
    }
  }

  private async fetch(session: Session, place: RegistersArguments): Promise<RegisterContent> {
    const { stop } = session;
    const history = this.histories.get(session) ?? new SnapshotHistory();
    this.histories.set(session, history);
    try {
      const snapshot = await session.request('corescope/registers', place);
      return { type: 'snapshot', ...history.record(stop, snapshot) };
    } catch (error) {
      return { type: 'notice', text: messageOf(error) };
    }
  }

  private async receive(message: RegisterMessages['outgoing']): Promise<void> {
    if (message.type === 'ready') return this.post(this.content);
    if (message.type === 'copy') return vscode.env.clipboard.writeText(message.text);
    if (message.type === 'assign') return this.assign(message.assignments);
    const { register, choices } = message;
    const choice = await vscode.window.showQuickPick(choices, {
      title: `Show ${register} As`,
      matchOnDescription: true,
    });
    if (choice) this.post({ type: 'typeChosen', register, label: choice.label });
  }

  private async assign(assignments: readonly Assignment[]): Promise<void> {
    const session = this.sessions.active;
    const item = vscode.debug.activeStackItem;
    if (!session || !(item instanceof vscode.DebugStackFrame))
      throw new Error('Select a frame to change its registers.');
    for (const assignment of assignments) {
      await session.debug.customRequest('setExpression', { ...assignment, frameId: item.frameId });
    }
  }
}
