import * as vscode from 'vscode';
import { contributes } from '../../package.json';
import { command } from '../notifications';
import type { CoreConfigurations } from '../overview/core-configurations';
import { OVERVIEW } from '../overview/editor';
import { isPlainText } from '../overview/file-kind';
import { showFolder } from '../overview/folder-panel';
import { trackCoreSessions } from '../overview/show-frame';
import { pickFile } from './file-picker';

const MOST_CORES_LISTED = 50;

/** The core whose overview is in front. */
export function activeCore(): vscode.Uri | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  return input instanceof vscode.TabInputCustom && input.viewType === OVERVIEW ? input.uri : undefined;
}

/** The files that would open in the overview. */
export async function findCores(folder: vscode.WorkspaceFolder): Promise<vscode.Uri[]> {
  const searches = contributes.customEditors[0].selector.map(({ filenamePattern }) =>
    vscode.workspace.findFiles(
      new vscode.RelativePattern(folder, `**/${filenamePattern}`),
      '**/node_modules/**',
      MOST_CORES_LISTED,
    ),
  );
  const byPath = new Map((await Promise.all(searches)).flat().map((uri) => [uri.fsPath, uri]));
  const found = [...byPath.values()].sort((a, b) => a.fsPath.localeCompare(b.fsPath)).slice(0, MOST_CORES_LISTED);
  const isText = await Promise.all(found.map(({ fsPath }) => isPlainText(fsPath)));
  return found.filter((_, index) => !isText[index]);
}

export async function browseForCore(): Promise<vscode.Uri | undefined> {
  return (await vscode.window.showOpenDialog({ title: 'Open Core File', openLabel: 'Open Core' }))?.[0];
}

/** Offers the cores in the workspace, and any other file. */
function pickCore(): Promise<vscode.Uri | undefined> {
  const folders = vscode.workspace.workspaceFolders;
  if (!folders) return browseForCore();
  const searches = folders.map(async (folder) =>
    (await findCores(folder)).map((uri) => ({ uri, icon: 'file-binary', value: uri })),
  );
  return pickFile({ placeholder: 'Choose a core file', searches, browse: browseForCore });
}

export async function openOverview(core: vscode.Uri): Promise<void> {
  await vscode.commands.executeCommand('vscode.openWith', core, OVERVIEW);
}

async function browseForFolder(): Promise<vscode.Uri | undefined> {
  const options = { title: 'Choose a Folder of Cores', openLabel: 'Group Cores', canSelectFolders: true };
  return (await vscode.window.showOpenDialog({ ...options, canSelectFiles: false }))?.[0];
}

export function registerCoreCommands(cores: CoreConfigurations, extensionUri: vscode.Uri): vscode.Disposable {
  return vscode.Disposable.from(
    trackCoreSessions(),
    command('openCoreFolder', async (given?: unknown) => {
      const folder = given instanceof vscode.Uri ? given : await browseForFolder();
      if (folder) showFolder(folder, extensionUri, cores);
    }),
    command('pickCoreFile', async () => (await pickCore())?.fsPath),
    command('openCoreFile', async (given?: unknown) => {
      const core = given instanceof vscode.Uri ? given : await pickCore();
      if (core) await openOverview(core);
    }),
    command('debugCoreFile', async (given?: unknown) => {
      const core = given instanceof vscode.Uri ? given : (activeCore() ?? (await pickCore()));
      if (core) await cores.startDebugging(core);
    }),
  );
}
