// The samples and the manual that come in the package.
import { readdir, readFile } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import * as vscode from 'vscode';
import { sampleCore, sampleFirmware } from '../debug/samples';
import { command } from '../notifications';
import { openOverview } from './open-core';

const WALKTHROUGH = 'corescope.corescope#start';
const WALKTHROUGH_ATTEMPTS = 50;
const WALKTHROUGH_WAIT_MS = 100;

/** Fails until the editor knows the walkthrough. */
function rewindWalkthrough(): Thenable<boolean> {
  return vscode.commands.executeCommand('welcome.markStepIncomplete', `${WALKTHROUGH}#overview`).then(
    () => true,
    () => false,
  );
}

/** VS Code reads extensions' walkthroughs a moment after it first needs any, and until then opens its own instead. */
async function openWalkthrough(): Promise<void> {
  for (let attempt = 0; attempt < WALKTHROUGH_ATTEMPTS && !(await rewindWalkthrough()); attempt++) {
    await setTimeout(WALKTHROUGH_WAIT_MS);
  }
  await vscode.commands.executeCommand('workbench.action.openWalkthrough', WALKTHROUGH);
}

async function openManual(docs: vscode.Uri): Promise<void> {
  const names = (await readdir(docs.fsPath)).filter((name) => name.endsWith('.md'));
  const pages = names.map(async (name) => {
    const uri = vscode.Uri.joinPath(docs, name);
    const [title] = (await readFile(uri.fsPath, 'utf8')).split('\n', 1);
    return { label: title.replace(/^# |`/g, ''), description: name, uri };
  });
  const options = { placeHolder: 'Choose a page of the manual', matchOnDescription: true };
  const page = await vscode.window.showQuickPick(Promise.all(pages), options);
  if (page) await vscode.commands.executeCommand('markdown.showPreview', page.uri);
}

export function registerGettingStarted(extensionUri: vscode.Uri): vscode.Disposable {
  const root = extensionUri.fsPath;
  return vscode.Disposable.from(
    command('openSampleCore', () => openOverview(vscode.Uri.file(sampleCore(root).coreFile))),
    command('runSampleFirmware', () => vscode.debug.startDebugging(undefined, sampleFirmware(root))),
    command('getStarted', openWalkthrough),
    command('openManual', () => openManual(vscode.Uri.joinPath(extensionUri, 'docs'))),
  );
}
