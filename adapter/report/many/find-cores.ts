// Which files of a folder are cores.
import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { messageOf } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { ElfFile } from '../../elf/elf-file';
import { FileType } from '../../elf/headers';
import { ifPossible, isFile, realPath } from '../../symbols/files/host-paths';
import { holdsDump } from '../../targets/dump/signatures';

const MAX_DEPTH = 4;
const MAX_ENTRIES = 1_000_000;
const SKIPPED_FOLDERS = /^(\..*|node_modules)$/;
const CORE_NAME = /(^|[._-])core(dump)?([._-]|\d*$)|\.(crash|dmp)$/i;
const LOG_NAME = /\.(txt|log)$/i;
const OTHER_FILE =
  /\.([acdfhos]|cc|cpp|cxx|hpp|f\d\d|mod|go|rs|pyc?|[jt]s|map|sh|java|class|jar|txt|log|err|md|rst|html|css|json|ya?ml|toml|xml|csv|png|svg|pdf|mk|cmake)$/i;

export function isFolder(path: string): boolean {
  return ifPossible(() => statSync(path).isDirectory()) ?? false;
}

/** A dump says what it is. One that is compressed, empty or damaged is known only by its name. */
function mayBeCore(path: string): boolean {
  if (!isFile(path)) return false;
  const file = ifPossible(() => ElfFile.open(path));
  file?.close();
  if (file) return file.header.type === FileType.core;
  if (OTHER_FILE.test(path)) return LOG_NAME.test(path) && holdsDump(path);
  return CORE_NAME.test(basename(path)) || holdsDump(path);
}

/** Links to folders are not followed. */
function coresBelow(root: string, reporter: Reporter): string[] {
  const cores: string[] = [];
  const folders = [{ folder: root, depth: 0 }];
  let count = 0;
  for (const { folder, depth } of folders) {
    try {
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        const path = join(folder, entry.name);
        count++;
        if (count > MAX_ENTRIES) {
          reporter.warn(`Only the first ${MAX_ENTRIES} files of ${root} were looked at.`);
          return cores;
        }
        if (mayBeCore(path)) cores.push(path);
        else if (entry.isDirectory() && depth < MAX_DEPTH && !SKIPPED_FOLDERS.test(entry.name))
          folders.push({ folder: path, depth: depth + 1 });
      }
    } catch (error) {
      reporter.warn(`Cannot list ${folder}: ${messageOf(error)}.`);
    }
  }
  return cores;
}

/** The files among `paths`, whatever they are, and the cores in the folders. Each comes once. */
export function findCores(paths: readonly string[], reporter: Reporter): string[] {
  const byRealPath = new Map<string, string>();
  for (const path of paths.flatMap((given) => (isFolder(given) ? coresBelow(given, reporter) : given))) {
    const real = realPath(path);
    if (!byRealPath.has(real) || real === path) byRealPath.set(real, path);
  }
  return [...byRealPath.values()];
}
