import type { DebugProtocol } from '@vscode/debugprotocol';
import { posix } from 'node:path';
import * as vscode from 'vscode';
import { command, inert, showError } from '../notifications';
import type { CoreConfigurations } from '../overview/core-configurations';
import { withSourcePair } from '../overview/pickers';
import { type CoreConfiguration, sourceMapping } from './configuration';
import type { Session } from './session';
import type { Sessions } from './sessions';

/** The path at build time of a frame's source, when that is not on this machine. */
function missingPath(frame: DebugProtocol.StackFrame | undefined): string | undefined {
  return (frame?.source?.adapterData as { buildPath?: string } | undefined)?.buildPath;
}

function selectedFrame(session: Session | undefined): DebugProtocol.StackFrame | undefined {
  const item = vscode.debug.activeStackItem;
  return item instanceof vscode.DebugStackFrame ? session?.frames.get(item.frameId) : undefined;
}

async function locateSource(session: Session, buildPath: string, cores: CoreConfigurations): Promise<void> {
  const chosen = await vscode.window.showOpenDialog({ title: `Locate ${posix.basename(buildPath)}`, openLabel: 'Use' });
  if (!chosen) return;
  const [from, to] = sourceMapping(buildPath, chosen[0].fsPath);
  await session.request('corescope/mapSource', { from, to });
  const { coreFile } = session.debug.configuration as Partial<CoreConfiguration>;
  if (!coreFile) return;
  const core = vscode.Uri.file(coreFile);
  await cores.setPicked(core, { ...cores.picked(core), sourceMap: withSourcePair(cores.toRead(core), [from, to]) });
}

/** Offers Locate once for each of the program's own files that a selected frame lacks, and as a command for any. */
export function offerMissingSources(sessions: Sessions, cores: CoreConfigurations): vscode.Disposable {
  const offered = new WeakMap<Session, Set<string>>();

  async function onSelect(): Promise<void> {
    const session = sessions.active;
    const frame = selectedFrame(session);
    const path = missingPath(frame);
    if (!session || !path || frame?.presentationHint === 'subtle') return;
    const paths = offered.get(session) ?? new Set();
    if (paths.has(path)) return;
    offered.set(session, paths.add(path));
    const choice = await vscode.window.showInformationMessage(inert(`${path} is not on this machine.`), 'Locate…');
    if (choice && session === sessions.active) await locateSource(session, path, cores);
  }

  return vscode.Disposable.from(
    vscode.debug.onDidChangeActiveStackItem(() => onSelect().catch(showError)),
    command('locateSource', () => {
      const path = missingPath(selectedFrame(sessions.active));
      if (!sessions.active || !path) throw new Error('Select a frame whose source is missing, in the Call Stack.');
      return locateSource(sessions.active, path, cores);
    }),
  );
}
