// The programs of a workspace that a simulator can run.
import { basename } from 'node:path';
import * as vscode from 'vscode';
import { quoteVariables, withFolderVariable } from './configuration';
import { type ProgramKind, programKind } from './program-kind';
import { DEBUG_TYPE } from './sessions';

const MOST_FILES_LISTED = 100_000;
const MOST_FILES_READ = 5000;
const MOST_PROGRAMS = 50;

const PROGRAM_NAME = /^[^.]+$|\.(elf|out|axf|exe)$/i;
const SKIPPED_FOLDERS = '**/{node_modules,.git,CMakeFiles}/**';

export interface Program extends ProgramKind {
  readonly uri: vscode.Uri;
  readonly folder: vscode.WorkspaceFolder;
}

/** The nearest to the top of the folder first. */
export async function findPrograms(folder: vscode.WorkspaceFolder): Promise<Program[]> {
  const everything = new vscode.RelativePattern(folder, '**');
  const files = await vscode.workspace.findFiles(everything, SKIPPED_FOLDERS, MOST_FILES_LISTED);
  const depth = ({ path }: vscode.Uri) => path.split('/').length;
  const candidates = files
    .filter(({ fsPath }) => PROGRAM_NAME.test(basename(fsPath)))
    .sort((a, b) => depth(a) - depth(b) || a.path.localeCompare(b.path));
  const programs: Program[] = [];
  for (const uri of candidates.slice(0, MOST_FILES_READ)) {
    const kind = await programKind(uri.fsPath);
    if (kind) programs.push({ ...kind, uri, folder });
    if (programs.length === MOST_PROGRAMS) break;
  }
  return programs;
}

export const howItRuns = ({ cpu, simulator }: Program) =>
  simulator === 'qemu' ? `${cpu} under QEMU` : `${cpu} simulator`;

export function programConfiguration(program: Program): vscode.DebugConfiguration {
  const { uri, folder, simulator } = program;
  return {
    type: DEBUG_TYPE,
    request: 'launch',
    name: `${quoteVariables(basename(uri.fsPath))} (${howItRuns(program)})`,
    simulator,
    program: withFolderVariable(uri.fsPath, folder.uri.fsPath),
    stopAt: 'main',
  };
}
