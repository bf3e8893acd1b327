import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import { showError } from '../notifications';

export interface FileChoice<T> {
  readonly uri: vscode.Uri;
  readonly icon: string;
  /** What kind of file it is, where the list has several. */
  readonly kind?: string;
  readonly value: T;
}

interface Offer<T> {
  readonly placeholder: string;
  /** Each adds to the list when it ends, in this order. */
  readonly searches: readonly Promise<FileChoice<T>[]>[];
  readonly browse: () => Promise<T | undefined>;
}

type Item<T> = vscode.QuickPickItem & { readonly value?: T };

function itemOf<T>({ uri, icon, kind, value }: FileChoice<T>): Item<T> {
  const folder = dirname(vscode.workspace.asRelativePath(uri)).replace(/^\.$/, '');
  const description = [folder, kind].filter(Boolean).join(' · ');
  return { value, label: basename(uri.fsPath), description, iconPath: new vscode.ThemeIcon(icon) };
}

/** Offers files of the workspace, and any other. The list opens at once, since a search may take long. */
export function pickFile<T>({ placeholder, searches, browse }: Offer<T>): Promise<T | undefined> {
  const picker = vscode.window.createQuickPick<Item<T>>();
  const other = { label: 'Browse…', iconPath: new vscode.ThemeIcon('folder-opened'), alwaysShow: true };
  Object.assign(picker, { placeholder, items: [other], busy: true, matchOnDescription: true });
  const fill = async () => {
    const found: Item<T>[] = [];
    for (const search of searches) {
      found.push(...(await search).map(itemOf));
      picker.items = [...found, other];
    }
  };
  void fill()
    .catch(showError)
    .finally(() => (picker.busy = false));
  return new Promise((resolve) => {
    picker.onDidAccept(() => {
      resolve(picker.selectedItems.at(0)?.value ?? browse());
      picker.dispose();
    });
    picker.onDidHide(() => {
      resolve(undefined);
      picker.dispose();
    });
    picker.show();
  });
}
