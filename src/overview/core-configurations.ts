import { homedir } from 'node:os';
import { basename, resolve } from 'node:path';
import * as vscode from 'vscode';
import {
  type CoreConfiguration,
  mapStrings,
  quoteVariables,
  unquoteVariables,
  withFolderVariable,
} from '../debug/configuration';
import { DEBUG_TYPE } from '../debug/sessions';

export type Picked = Partial<CoreConfiguration>;

/** Fills in the keys that come from the editor rather than from launch.json. */
export function withEditorDefaults<T extends object>(configuration: T, folder?: vscode.WorkspaceFolder): T {
  const folders = [...(folder ? [folder] : []), ...(vscode.workspace.workspaceFolders ?? [])];
  const urls = vscode.workspace.getConfiguration('corescope', folder).get<string[]>('debuginfodUrls', []);
  return {
    workspaceFolders: [...new Set(folders.map(({ uri }) => uri.fsPath))],
    ...(urls.length > 0 && { debuginfodUrls: urls }),
    // The Debug Console would open over the terminal, in which the program may be waiting for input.
    ...('console' in configuration &&
      configuration.console === 'integratedTerminal' && { internalConsoleOptions: 'neverOpen' }),
    ...configuration,
  };
}

/** The core's own workspace folder, or else the first. */
function folderOf(core: vscode.Uri): vscode.WorkspaceFolder | undefined {
  return vscode.workspace.getWorkspaceFolder(core) ?? vscode.workspace.workspaceFolders?.[0];
}

function launchJson(folder: vscode.WorkspaceFolder) {
  const section = vscode.workspace.getConfiguration('launch', folder);
  const written = section.inspect<vscode.DebugConfiguration[]>('configurations')?.workspaceFolderValue;
  const save = async (configurations: vscode.DebugConfiguration[]) => {
    if (!section.has('version')) await section.update('version', '0.2.0');
    await section.update('configurations', configurations);
  };
  return { configurations: Array.isArray(written) ? written : [], save };
}

/** The variables that need no question and run no command. */
function substitute(text: string, folder: vscode.WorkspaceFolder): string {
  const known = text.replace(/\$\{(workspaceFolder|userHome|env:(\w+))\}/g, (_, name: string, variable?: string) => {
    if (variable) return process.env[variable] ?? '';
    return name === 'userHome' ? homedir() : folder.uri.fsPath;
  });
  return unquoteVariables(known);
}

function opens(entry: vscode.DebugConfiguration | null, core: vscode.Uri, folder: vscode.WorkspaceFolder): boolean {
  const path: unknown = entry?.type === DEBUG_TYPE && (entry.coreFile ?? entry.coreDumpPath);
  return typeof path === 'string' && resolve(folder.uri.fsPath, substitute(path, folder)) === core.fsPath;
}

/** How each core is opened: by its entry in launch.json if it has one, with the files that the user has picked. */
export class CoreConfigurations {
  constructor(
    private readonly store: vscode.Memento,
    private readonly sample: vscode.DebugConfiguration,
  ) {}

  picked(core: vscode.Uri): Picked {
    return this.store.get(`picked:${core.fsPath}`, {});
  }

  async setPicked(core: vscode.Uri, picked: Picked | undefined): Promise<void> {
    await this.store.update(`picked:${core.fsPath}`, picked);
  }

  /** An untrusted launch.json could name a server to fetch from. */
  entry(core: vscode.Uri): vscode.DebugConfiguration | undefined {
    if (core.fsPath === this.sample.coreFile) return this.sample;
    const folder = folderOf(core);
    if (!folder || !vscode.workspace.isTrusted) return undefined;
    return launchJson(folder).configurations.find((entry) => opens(entry, core, folder));
  }

  /** With plain paths, for the report. */
  toRead(core: vscode.Uri): CoreConfiguration {
    const folder = folderOf(core);
    const entry = mapStrings(this.entry(core), (text) => (folder ? substitute(text, folder) : text));
    return withEditorDefaults({ ...entry, ...this.picked(core), coreFile: core.fsPath }, folder);
  }

  /** With variables, as launch.json would hold it. */
  toLaunch(core: vscode.Uri): vscode.DebugConfiguration {
    const folder = folderOf(core)?.uri.fsPath;
    const portable = (path: string) => (folder ? withFolderVariable(path, folder) : quoteVariables(path));
    const fresh = { type: DEBUG_TYPE, request: 'launch', name: quoteVariables(basename(core.fsPath)) };
    const entry = this.entry(core) ?? { ...fresh, coreFile: portable(core.fsPath) };
    return { ...entry, ...mapStrings(this.picked(core), portable) };
  }

  async startDebugging(core: vscode.Uri): Promise<boolean> {
    return vscode.debug.startDebugging(folderOf(core), this.toLaunch(core));
  }

  /** Adds the core to launch.json, or brings its entry up to date, and shows the file. */
  async save(core: vscode.Uri): Promise<void> {
    const folder = folderOf(core);
    if (!folder) throw new Error('Open a folder first: launch.json belongs to one.');
    const { configurations, save } = launchJson(folder);
    const index = configurations.findIndex((entry) => opens(entry, core, folder));
    await save(configurations.toSpliced(index < 0 ? configurations.length : index, 1, this.toLaunch(core)));
    await this.setPicked(core, undefined);
    await vscode.window.showTextDocument(vscode.Uri.joinPath(folder.uri, '.vscode/launch.json'));
  }
}
