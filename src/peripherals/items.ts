// How a row of the Peripherals view is drawn.
import * as vscode from 'vscode';
import type { PeripheralRow } from '../../adapter/dap/messages';

export interface PeripheralNode {
  readonly parent?: PeripheralNode;
  readonly path: readonly string[];
  readonly row: PeripheralRow;
  /** The value that it had before, if that was another. */
  readonly changedFrom?: string;
}

const ICONS = { group: 'circuit-board', array: 'symbol-array', register: 'symbol-variable', field: 'symbol-field' };

/** Plain text, since it comes from a file. */
function tooltipOf({ row, changedFrom }: PeripheralNode): string {
  const { expression, place, description, facts, value, meaning } = row;
  return [
    `${expression} at ${place}`,
    description,
    facts.join(', '),
    meaning && `${value}: ${meaning}`,
    changedFrom && `Changed from ${changedFrom}`,
  ]
    .filter(Boolean)
    .join('\n');
}

function iconOf({ row, changedFrom }: PeripheralNode): vscode.ThemeIcon {
  if (changedFrom)
    return new vscode.ThemeIcon('circle-filled', new vscode.ThemeColor('debugView.valueChangedHighlight'));
  return new vscode.ThemeIcon(row.isReadOnRequest ? 'eye-closed' : ICONS[row.kind]);
}

export function itemOf(node: PeripheralNode, sessionId: string): vscode.TreeItem {
  const { kind, name, expression, place, description, value, unknown, fields } = node.row;
  const { isWritable, isReadOnRequest } = node.row;
  const shown = value ?? unknown;
  const label = shown === undefined ? name : `${name} = ${shown}`;
  const hasChildren = kind === 'group' || kind === 'array' || Boolean(fields?.length);
  const { Collapsed, None } = vscode.TreeItemCollapsibleState;
  return {
    id: `${sessionId} ${expression}`,
    label: { label, highlights: node.changedFrom && value ? [[label.length - value.length, label.length]] : [] },
    description: [kind !== 'register' && place, description].filter(Boolean).join(' '),
    tooltip: tooltipOf(node),
    iconPath: iconOf(node),
    collapsibleState: hasChildren ? Collapsed : None,
    // For the `when` clauses in package.json.
    contextValue: [kind, value && 'known', isWritable && 'writable', isReadOnRequest && 'unread']
      .filter(Boolean)
      .join(' '),
    accessibilityInformation: { label: node.changedFrom ? `${label}, changed` : label },
  };
}
