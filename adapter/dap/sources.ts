import type { DebugProtocol } from '@vscode/debugprotocol';
import { hex, printable } from '../base/text';
import type { SourcePosition } from '../dwarf/die';
import type { Module } from '../symbols/module';
import type { Frame } from '../unwind/frame';
import type { TargetView } from './target-view';

export interface ClientPosition {
  readonly source: DebugProtocol.Source;
  readonly line: number;
  readonly column: number;
}

export function positionForClient(
  view: TargetView,
  position: SourcePosition,
  module: Module | undefined,
): ClientPosition {
  const { client } = view;
  const { path, line, column } = position;
  const local = view.anyTime.sources.find(path, module?.buildId);
  const name = printable(path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1));
  const origin = local?.guessed ? `matched by name to ${printable(path)}` : undefined;
  // A path that is not on this machine is never handed over as one: the editor would try to open it.
  const source: DebugProtocol.Source = local
    ? { name, path: client.pathForClient(local.path), origin }
    : {
        name,
        origin: `not found: ${printable(path)}`,
        presentationHint: 'deemphasize',
        adapterData: { buildPath: path },
      };
  return { source, line: line + client.lineShift, column: (column || 1) + client.columnShift };
}

/** A few lines to open in place of a frame's source. With nothing to open, VS Code selects no frame at all. */
export function standInFor(view: TargetView, { position, module, pc }: Frame): ClientPosition {
  const { client, references } = view;
  const owner = printable(module?.name ?? hex(pc));
  const text = position
    ? `${printable(position.path)} is not on this machine.\nOpen its folder, or say where it is with "sourceMap".\n`
    : `There is no line information for this code in ${owner}.\nThe Disassembly view shows its instructions.\n`;
  const place = position && positionForClient(view, position, module);
  return {
    source: {
      name: place?.source.name ?? owner,
      sourceReference: references.texts.add(text),
      adapterData: position && { buildPath: position.path },
    },
    line: place?.line ?? 1 + client.lineShift,
    column: 1 + client.columnShift,
  };
}
