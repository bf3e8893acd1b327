import type * as vscode from 'vscode';
import { registerArrayView } from './arrays/command';
import { BoardPanel } from './board/panel';
import { registerGettingStarted } from './commands/getting-started';
import { registerCoreCommands } from './commands/open-core';
import { registerRecentCrashes } from './commands/recent-crashes';
import { registerSessionCommands } from './commands/session';
import { registerConfigurationProviders } from './debug/configuration-providers';
import { revealDisassembly } from './debug/disassembly';
import { explainHexEditor } from './debug/hex-editor';
import { offerMissingSources } from './debug/missing-sources';
import { sampleCore } from './debug/samples';
import { Sessions } from './debug/sessions';
import { notifyOfWarnings } from './debug/warnings';
import { revealCallStack, selectNewSessions, showDebugConsole } from './debug/workbench-layout';
import { showError } from './notifications';
import { CoreConfigurations } from './overview/core-configurations';
import { OverviewEditor, reopenCoresShownAsText } from './overview/editor';
import { PeripheralView } from './peripherals/view';
import { RegisterView } from './registers/view';
import { activateRegsetClient } from './regset-client';

export function activate(context: vscode.ExtensionContext): void {
  const sessions = new Sessions();
  const cores = new CoreConfigurations(context.workspaceState, sampleCore(context.extensionUri.fsPath));
  const registers = new RegisterView(context.extensionUri, sessions);
  // The Registers view goes with the last session. The panel would fall back on the terminal, and start a shell.
  sessions.beforeLastEnds = () => (registers.isVisible ? showDebugConsole() : undefined);
  context.subscriptions.push(
    sessions,
    revealCallStack(),
    selectNewSessions(),
    revealDisassembly(sessions),
    notifyOfWarnings(),
    offerMissingSources(sessions, cores),
    explainHexEditor(),
    registerGettingStarted(context.extensionUri),
    registerConfigurationProviders(cores),
    registerArrayView(context.extensionUri, sessions),
    registerCoreCommands(cores, context.extensionUri),
    registerRecentCrashes(context.globalStorageUri),
    registerSessionCommands(sessions),
    new OverviewEditor(context.extensionUri, cores).register(),
    registers.register(),
    new PeripheralView(sessions).register(),
    new BoardPanel(context.extensionUri, sessions).register(),
  );
  activateRegsetClient(context);
  reopenCoresShownAsText().catch(showError);
}
