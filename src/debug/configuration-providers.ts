import { basename } from 'node:path';
import * as vscode from 'vscode';
import { pickFile } from '../commands/file-picker';
import { activeCore, browseForCore, findCores } from '../commands/open-core';
import { type CoreConfigurations, withEditorDefaults } from '../overview/core-configurations';
import { mapStrings, quoteVariables, unquoteVariables, withFolderVariable } from './configuration';
import { completeMachines } from './machine-completion';
import { findPrograms, howItRuns, programConfiguration, withChosenBoard } from './programs';
import { DEBUG_TYPE } from './sessions';

/** One for each core and each program in the folder. */
async function discovered(folder?: vscode.WorkspaceFolder): Promise<vscode.DebugConfiguration[]> {
  if (!folder) return [];
  const [cores, programs] = await Promise.all([findCores(folder), findPrograms(folder)]);
  const forCores = cores.map(({ fsPath }) => ({
    type: DEBUG_TYPE,
    request: 'launch',
    name: quoteVariables(basename(fsPath)),
    coreFile: withFolderVariable(fsPath, folder.uri.fsPath),
  }));
  return [...forCores, ...programs.map(programConfiguration)];
}

/** It may ask the user for more. */
type Configure = () => vscode.ProviderResult<vscode.DebugConfiguration>;

/** `folder` is the one that `${workspaceFolder}` will stand for. */
async function pickWhatToDebug(cores: CoreConfigurations, folder?: vscode.WorkspaceFolder) {
  const browse = async () => {
    const core = await browseForCore();
    return core && cores.toLaunch(core);
  };
  if (!folder) return browse();
  const coreChoices = findCores(folder).then((found) =>
    found.map((uri) => ({ uri, icon: 'file-binary', kind: 'core file', value: () => cores.toLaunch(uri) })),
  );
  const programChoices = findPrograms(folder).then((found) =>
    found.map((program) => ({
      uri: program.uri,
      icon: 'debug-start',
      kind: howItRuns(program),
      async value() {
        const chosen = await withChosenBoard(program);
        return chosen && programConfiguration(chosen);
      },
    })),
  );
  const placeholder = 'Choose a core file to open, or a program to run';
  const searches = [coreChoices, programChoices];
  const configure = await pickFile<Configure>({ placeholder, searches, browse: () => Promise.resolve(browse) });
  return configure?.();
}

/** A launch key wins over the setting of the same name. */
function withSettings(configuration: vscode.DebugConfiguration): vscode.DebugConfiguration {
  const settings = vscode.workspace.getConfiguration('corescope');
  const logFile = settings.get<string>('logFile');
  const disassemblySyntax = settings.get<string>('disassemblySyntax');
  return { ...(logFile && { logFile }), ...(disassemblySyntax === 'intel' && { disassemblySyntax }), ...configuration };
}

/** The adapter would choose a terminal too, but the Debug Console would then open over it. */
function withUart(configuration: vscode.DebugConfiguration): vscode.DebugConfiguration {
  return configuration.machine ? { console: 'integratedTerminal', ...configuration } : configuration;
}

const ASKING = { type: DEBUG_TYPE, request: 'launch', name: 'Choose a core', coreFile: '${command:pickCoreFile}' };

export function registerConfigurationProviders(cores: CoreConfigurations): vscode.Disposable {
  return vscode.Disposable.from(
    completeMachines(),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, {
      provideDebugConfigurations: async (folder) => [...(await discovered(folder)), ASKING],

      resolveDebugConfiguration(folder, configuration) {
        // F5 with no launch.json gives an empty configuration.
        if (configuration.request) return configuration;
        const core = activeCore();
        return core ? cores.toLaunch(core) : pickWhatToDebug(cores, folder ?? vscode.workspace.workspaceFolders?.[0]);
      },

      resolveDebugConfigurationWithSubstitutedVariables: (folder, configuration) =>
        withSettings(withEditorDefaults(withUart(mapStrings(configuration, unquoteVariables)), folder)),
    }),
    vscode.debug.registerDebugConfigurationProvider(
      DEBUG_TYPE,
      { provideDebugConfigurations: discovered },
      vscode.DebugConfigurationProviderTriggerKind.Dynamic,
    ),
  );
}
