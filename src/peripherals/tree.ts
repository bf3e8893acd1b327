import { setTimeout } from 'node:timers/promises';
import * as vscode from 'vscode';
import type { PeripheralRow } from '../../adapter/dap/messages';
import type { Session } from '../debug/session';
import { Changes } from './changes';
import type { PeripheralNode } from './items';

const LOADING_POLL_MS = 100;

/** What the view knows of one session's peripherals. Registers are read only as the editor asks for their rows. */
export class PeripheralTree {
  private readonly changes = new Changes();
  /** By the expression of the group. They stay in sight while the target runs. */
  private readonly listings = new Map<string, { readonly rows: readonly PeripheralRow[]; readonly stop: number }>();
  /** The registers that the user has had read at this stop, which cannot simply be read again. */
  private readonly requested = new Map<string, { readonly row: PeripheralRow; readonly stop: number }>();
  private readonly stale = new Set<string>();

  constructor(readonly session: Session) {}

  /** After anything that may have changed a register. */
  forget(): void {
    for (const key of this.listings.keys()) this.stale.add(key);
  }

  async children(parent?: PeripheralNode): Promise<PeripheralNode[]> {
    const rows = parent?.row.fields ?? (await this.listing(parent));
    return rows.map((listed) => {
      const requested = this.requested.get(listed.expression);
      const row = requested?.stop === this.session.stop ? requested.row : listed;
      const { expression, value, name } = row;
      const changedFrom = value && this.changes.note(expression, value, this.session.stop);
      return { parent, path: [...(parent?.path ?? []), name], row, changedFrom };
    });
  }

  /** The node at the end of `path`. */
  async find(path: readonly string[]): Promise<PeripheralNode | undefined> {
    let node: PeripheralNode | undefined;
    for (const name of path) {
      node = (await this.children(node)).find(({ row }) => row.name === name);
      if (!node) break;
    }
    return node;
  }

  async read({ path }: PeripheralNode): Promise<void> {
    const { stop } = this.session;
    const row = await this.session.request('corescope/readPeripheral', { path });
    this.requested.set(row.expression, { row, stop });
  }

  async write({ row, parent }: PeripheralNode, value: string): Promise<void> {
    const item = vscode.debug.activeStackItem;
    const frameId = item instanceof vscode.DebugStackFrame ? item.frameId : undefined;
    const register = row.kind === 'field' && parent ? parent.row : row;
    this.requested.delete(register.expression);
    await this.session.debug.customRequest('setExpression', { expression: row.expression, value, frameId });
  }

  private async listing(group?: PeripheralNode): Promise<readonly PeripheralRow[]> {
    const { session } = this;
    const key = group?.row.expression ?? '';
    for (;;) {
      const { stop, isStopped } = session;
      const known = this.listings.get(key);
      // The list of peripherals never changes.
      const isCurrent = known && (!group || (known.stop === stop && !this.stale.has(key)));
      if (isCurrent || !isStopped) return known?.rows ?? [];
      const answer = await session
        .request('corescope/peripherals', { path: group?.path ?? [] })
        .then(undefined, (error) => {
          if (session.isStopped && vscode.debug.activeDebugSession === session.debug) throw error;
          return undefined;
        });
      if (!answer) return known?.rows ?? [];
      if (answer.isLoading) {
        await setTimeout(LOADING_POLL_MS);
        continue;
      }
      this.stale.delete(key);
      this.listings.set(key, { rows: answer.rows, stop });
      return answer.rows;
    }
  }
}
