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

export function howItRuns({ cpu, simulator, boards }: Program): string {
  if (boards) return `${cpu} firmware on ${boards.length === 1 ? `QEMU's ${boards[0].machine}` : 'a simulated board'}`;
  return simulator === 'qemu' ? `${cpu} under QEMU` : `${cpu} simulator`;
}

/** Several boards may have the same memory and other devices, and the file does not say which it was written for. */
export async function withChosenBoard(program: Program): Promise<Program | undefined> {
  if (!program.boards || program.boards.length === 1) return program;
  const items = program.boards.map((board) => ({ label: board.machine, description: board.description, board }));
  const chosen = await vscode.window.showQuickPick(items, {
    placeHolder: 'Choose the board',
    matchOnDescription: true,
  });
  return chosen && { ...program, boards: [chosen.board] };
}

export function programConfiguration(program: Program): vscode.DebugConfiguration {
  const { uri, folder, simulator, boards } = program;
  return {
    type: DEBUG_TYPE,
    request: 'launch',
    name: `${quoteVariables(basename(uri.fsPath))} (${howItRuns(program)})`,
    simulator,
    ...(boards && { machine: boards[0].machine }),
    program: withFolderVariable(uri.fsPath, folder.uri.fsPath),
    stopAt: 'main',
  };
}
