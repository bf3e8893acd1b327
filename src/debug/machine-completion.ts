// Completes `machine` in launch.json from the boards that the installed QEMU lists.
import * as vscode from 'vscode';
import { findSystemQemu, listMachines } from '../../adapter/targets/qemu/installation';

const CPUS = ['arm', 'aarch64', 'riscv32', 'riscv64'];
const LAUNCH_FILES = [{ pattern: '**/launch.json' }, { pattern: '**/*.code-workspace' }];

async function installedBoards(range: vscode.Range): Promise<vscode.CompletionItem[]> {
  const installed = CPUS.flatMap((cpu) => findSystemQemu(`qemu-system-${cpu}`) ?? []);
  const listed = (await Promise.all(installed.map(listMachines))).flat();
  const descriptions = new Map<string, Set<string>>();
  for (const { name, description } of listed)
    descriptions.set(name, (descriptions.get(name) ?? new Set<string>()).add(description));
  return [...descriptions].map(([label, texts]) => ({
    label: { label, description: [...texts].join('; ') },
    kind: vscode.CompletionItemKind.EnumMember,
    range,
  }));
}

export function completeMachines(): vscode.Disposable {
  const provider: vscode.CompletionItemProvider = {
    provideCompletionItems(document, position) {
      const before = document.lineAt(position).text.slice(0, position.character);
      const typed = /"machine"\s*:\s*"([^",]*)$/.exec(before)?.[1];
      if (typed === undefined || !document.getText().includes('"corescope"')) return undefined;
      return installedBoards(new vscode.Range(position.translate(0, -typed.length), position));
    },
  };
  return vscode.languages.registerCompletionItemProvider(LAUNCH_FILES, provider, '"');
}
