import { join } from 'node:path';
import { remembered } from '../../base/lazy';
import { ElfFile } from '../../elf/elf-file';
import { entriesOf, ifPossible, isFile } from './host-paths';

const MAX_FILES_IN_FOLDER = 10_000;

function buildIdOf(path: string): string | undefined {
  const file = isFile(path) ? ifPossible(() => ElfFile.open(path)) : undefined;
  const buildId = ifPossible(() => file?.buildId());
  file?.close();
  return buildId;
}

/** The ELF files in a folder by their build IDs, whatever they are called. A folder is read on first use. */
export class BuildIdIndex {
  private readonly folders = new Map<string, Map<string | undefined, string[]>>();

  find(folder: string, buildId: string): string[] {
    const read = () => {
      const paths = new Map<string | undefined, string[]>();
      for (const { name } of entriesOf(folder).slice(0, MAX_FILES_IN_FOLDER))
        remembered(paths, buildIdOf(join(folder, name)), () => []).push(join(folder, name));
      return paths;
    };
    return remembered(this.folders, folder, read).get(buildId) ?? [];
  }
}
