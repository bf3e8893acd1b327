import * as vscode from 'vscode';
import type { Session, SessionChange } from '../debug/session';
import type { Sessions } from '../debug/sessions';
import { command, showError } from '../notifications';
import { itemOf, type PeripheralNode } from './items';
import { askForRegister, askForValue } from './prompts';
import { PeripheralTree } from './tree';

const VIEW = 'corescope.peripherals';

/** Keeps the Peripherals view in step with the active session. It is there only for a target that has some. */
export class PeripheralView implements vscode.TreeDataProvider<PeripheralNode> {
  private readonly redraws = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.redraws.event;
  private readonly view = vscode.window.createTreeView(VIEW, { treeDataProvider: this, showCollapseAll: true });
  private readonly trees = new WeakMap<Session, PeripheralTree>();
  /** Names the session and the stop that are drawn. Selecting another frame changes no peripheral. */
  private drawn?: string;

  constructor(private readonly sessions: Sessions) {}

  register(): vscode.Disposable {
    const follow = () => this.follow().catch(showError);
    const { clipboard } = vscode.env;
    return vscode.Disposable.from(
      this.view,
      this.redraws,
      vscode.debug.onDidChangeActiveStackItem(follow),
      vscode.debug.onDidChangeActiveDebugSession(follow),
      this.sessions.onDidChange((change) => this.onSessionChange(change)),
      command('peripherals.refresh', () => this.readAgain()),
      command('peripherals.find', () => this.find()),
      command('peripherals.read', (node: PeripheralNode) => this.read(node)),
      command('peripherals.edit', (node: PeripheralNode) => this.edit(node)),
      command('peripherals.copyValue', ({ row }: PeripheralNode) =>
        clipboard.writeText(row.value?.split(' ')[0] ?? ''),
      ),
      command('peripherals.copyExpression', ({ row }: PeripheralNode) => clipboard.writeText(row.expression)),
      command('peripherals.watch', ({ row }: PeripheralNode) =>
        vscode.commands.executeCommand('debug.addToWatchExpressions', { variable: { evaluateName: row.expression } }),
      ),
    );
  }

  getChildren(node?: PeripheralNode): Promise<PeripheralNode[]> | undefined {
    return this.tree?.children(node);
  }

  getTreeItem(node: PeripheralNode): vscode.TreeItem {
    return itemOf(node, this.sessions.active?.debug.id ?? '');
  }

  getParent({ parent }: PeripheralNode): PeripheralNode | undefined {
    return parent;
  }

  private get tree(): PeripheralTree | undefined {
    const session = this.sessions.active;
    if (session && !this.trees.has(session)) this.trees.set(session, new PeripheralTree(session));
    return session && this.trees.get(session);
  }

  private async follow(): Promise<void> {
    const { tree } = this;
    const drawn = tree && [tree.session.debug.id, tree.session.stop].join();
    if (drawn === this.drawn) return;
    this.drawn = drawn;
    this.showWhetherRunning();
    this.redraws.fire(undefined);
    const peripherals = (await tree?.children()) ?? [];
    if (tree === this.tree)
      await vscode.commands.executeCommand('setContext', 'corescope.hasPeripherals', peripherals.length > 0);
  }

  private onSessionChange(change: SessionChange): void {
    this.showWhetherRunning();
    if (change === 'written') this.readAgain();
  }

  /** Beside the title, so that the rows do not move at each step. */
  private showWhetherRunning(): void {
    this.view.description = this.sessions.active?.isStopped === false ? 'as at the last stop' : undefined;
  }

  private readAgain(): void {
    this.tree?.forget();
    this.redraws.fire(undefined);
  }

  private async read(node: PeripheralNode): Promise<void> {
    await this.tree?.read(node);
    // The read may have changed other registers too.
    this.readAgain();
  }

  private async edit(node: PeripheralNode): Promise<void> {
    const { tree } = this;
    const value = await askForValue(node.row);
    if (value) await tree?.write(node, value);
  }

  private async find(): Promise<void> {
    const { tree } = this;
    const path = tree && (await askForRegister(tree.session));
    const node = path && (await tree.find(path));
    if (node) await this.view.reveal(node, { focus: true, expand: true });
  }
}
