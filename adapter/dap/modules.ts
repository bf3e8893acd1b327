import type { DebugProtocol } from '@vscode/debugprotocol';
import { hex, printable } from '../base/text';
import type { Module } from '../symbols/module';
import type { TargetView } from './target-view';

const WITHOUT_BINARY = { missing: 'File not found', mismatched: 'File does not match' };

/** Looks for no debug file, so that announcing a module costs nothing. */
export function briefModule(view: TargetView, module: Module): DebugProtocol.Module {
  return {
    id: view.moduleIdOf(module),
    name: printable(module.name),
    path: printable(module.file?.name ?? module.path),
    isUserCode: module.isProgram,
    version: module.loaded.buildId,
    addressRange: `${hex(module.start)}-${hex(module.end)}`,
    symbolStatus: module.status === 'found' ? undefined : WITHOUT_BINARY[module.status],
  };
}

export function fullModule(view: TargetView, module: Module): DebugProtocol.Module {
  const brief = briefModule(view, module);
  const { debugFile, symbolFile } = module;
  if (symbolFile && !debugFile)
    return { ...brief, symbolStatus: 'Breakpad symbols found', symbolFilePath: printable(symbolFile.path) };
  const symbolStatus = debugFile ? 'Debug information found' : (brief.symbolStatus ?? 'No debug information');
  return { ...brief, version: module.buildId, symbolStatus, symbolFilePath: debugFile && printable(debugFile.name) };
}
