import { basename } from 'node:path';
import * as vscode from 'vscode';
import { activeCore, findCores, pickCore } from '../commands/open-core';
import { type CoreConfigurations, withEditorDefaults } from '../overview/core-configurations';
import { mapStrings, quoteVariables, unquoteVariables, withFolderVariable } from './configuration';
import { DEBUG_TYPE } from './sessions';

/** One for each core in the folder. */
async function discovered(folder?: vscode.WorkspaceFolder): Promise<vscode.DebugConfiguration[]> {
  const cores = folder ? await findCores(folder) : [];
  return cores.map(({ fsPath }) => ({
    type: DEBUG_TYPE,
    request: 'launch',
    name: quoteVariables(basename(fsPath)),
    coreFile: withFolderVariable(fsPath, folder?.uri.fsPath ?? ''),
  }));
}

/** A launch key wins over the setting of the same name. */
function withSettings(configuration: vscode.DebugConfiguration): vscode.DebugConfiguration {
  const settings = vscode.workspace.getConfiguration('corescope');
  const logFile = settings.get<string>('logFile');
  const disassemblySyntax = settings.get<string>('disassemblySyntax');
  return { ...(logFile && { logFile }), ...(disassemblySyntax === 'intel' && { disassemblySyntax }), ...configuration };
}

const ASKING = { type: DEBUG_TYPE, request: 'launch', name: 'Choose a core', coreFile: '${command:pickCoreFile}' };

export function registerConfigurationProviders(cores: CoreConfigurations): vscode.Disposable {
  return vscode.Disposable.from(
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, {
      provideDebugConfigurations: async (folder) => [...(await discovered(folder)), ASKING],

      async resolveDebugConfiguration(_, configuration) {
        // F5 with no launch.json gives an empty configuration.
        if (configuration.request) return configuration;
        const core = activeCore() ?? (await pickCore());
        return core && cores.toLaunch(core);
      },

      resolveDebugConfigurationWithSubstitutedVariables: (folder, configuration) =>
        withSettings(withEditorDefaults(mapStrings(configuration, unquoteVariables), folder)),
    }),
    vscode.debug.registerDebugConfigurationProvider(
      DEBUG_TYPE,
      { provideDebugConfigurations: discovered },
      vscode.DebugConfigurationProviderTriggerKind.Dynamic,
    ),
  );
}
