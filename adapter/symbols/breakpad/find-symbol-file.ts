import { dirname, join } from 'node:path';
import type { Reporter } from '../../base/reporter';
import { printable } from '../../base/text';
import { FileSource } from '../../binary/file-source';
import { ifPossible, insideRoot, isFile } from '../files/host-paths';
import type { FileSettings } from '../files/settings';
import { asUtf8 } from './encoding';

const HEADER_SIZE = 512;

export interface WantedSymbols {
  /** A file's name, such as `app.pdb` or `libz.so.1`. */
  readonly debugName: string;
  readonly debugId: string;
}

/** The identifier in `MODULE system cpu identifier name`. Nothing when it is no symbol file. */
export function symbolFileId(path: string): string | undefined {
  const source = isFile(path) ? ifPossible(() => new FileSource(path)) : undefined;
  const header = asUtf8(source?.read(0, HEADER_SIZE) ?? new Uint8Array(0)).toString();
  source?.close();
  return /^\uFEFF?MODULE \S+ \S+ ([\da-f]+) /i.exec(header)?.[1].toUpperCase();
}

const fileNameOf = ({ debugName }: WantedSymbols) => `${debugName.replace(/\.pdb$/i, '')}.sym`;

/** Where a symbol folder has it. */
export function symbolFolderPath(wanted: WantedSymbols): string {
  return `${wanted.debugName}/${wanted.debugId}/${fileNameOf(wanted)}`;
}

/** Only a file with the module's identifier will do. */
export function findSymbolFile(wanted: WantedSymbols, settings: FileSettings, reporter: Reporter): string | undefined {
  const { coreFile, program, debugPaths = [], libraryPaths = [] } = settings;
  const nearby = [coreFile, program].flatMap((path) => (path ? [dirname(path), join(dirname(path), 'symbols')] : []));
  const folders = [...debugPaths, ...libraryPaths, ...nearby];
  const named = [symbolFolderPath(wanted), fileNameOf(wanted)].flatMap((name) =>
    folders.flatMap((folder) => insideRoot(folder, name) ?? []),
  );
  const given = program ? [program, ...debugPaths] : debugPaths;
  const found = [...given, ...named].find((path) => symbolFileId(path) === wanted.debugId);
  const other = found ? undefined : named.find((path) => symbolFileId(path));
  if (other) {
    const ids = `its identifier is ${symbolFileId(other)}, and the target's is ${wanted.debugId}`;
    reporter.warn(printable(`${other} is not for the build that ran: ${ids}, so it is not used.`));
  }
  return found;
}
