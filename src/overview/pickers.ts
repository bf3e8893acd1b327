import { dirname, posix } from 'node:path';
import * as vscode from 'vscode';
import { type CoreConfiguration, sourceMapping } from '../debug/configuration';
import type { Picked } from './core-configurations';
import type { Wanted } from './messages';

const DEFAULT_DEBUG_PATHS = ['/usr/lib/debug'];

function title(wanted: Wanted): string {
  if (!('path' in wanted)) {
    return wanted.what === 'program'
      ? 'Locate the Program'
      : 'Choose the Folder That Stands for / of the Crashed Machine';
  }
  return `Locate ${wanted.what === 'debugInfo' ? 'the Debug File of ' : ''}${posix.basename(wanted.path)}`;
}

export function withSourcePair({ sourceMap = {} }: CoreConfiguration, pair: [string, string]): Record<string, string> {
  const pairs = Array.isArray(sourceMap) ? sourceMap : Object.entries(sourceMap);
  return Object.fromEntries([...pairs, pair]) as Record<string, string>;
}

function keysFor(wanted: Wanted, path: string, configuration: CoreConfiguration): Picked {
  const { libraryPaths = [], debugPaths } = configuration;
  const adding = (folders: string[]) => [...new Set([dirname(path), folders].flat())];
  switch (wanted.what) {
    case 'sysroot':
    case 'program':
      return { [wanted.what]: path };
    case 'library':
      return { libraryPaths: adding(libraryPaths) };
    case 'debugInfo':
      // A file in a tree of build IDs is found from the top of that tree.
      return {
        debugPaths: adding(debugPaths ?? DEFAULT_DEBUG_PATHS).map((folder) =>
          folder.replace(/[/\\]\.build-id[/\\]..$/, ''),
        ),
      };
    case 'source':
      return { sourceMap: withSourcePair(configuration, sourceMapping(wanted.path, path)) };
  }
}

/** Asks where something is, and returns the launch keys that lead to it. */
export async function locate(wanted: Wanted, configuration: CoreConfiguration): Promise<Picked | undefined> {
  const chosen = await vscode.window.showOpenDialog({
    title: title(wanted),
    openLabel: 'Use',
    defaultUri: vscode.Uri.file(dirname(configuration.coreFile)),
    canSelectFolders: wanted.what === 'sysroot',
    canSelectFiles: wanted.what !== 'sysroot',
  });
  return chosen && keysFor(wanted, chosen[0].fsPath, configuration);
}
