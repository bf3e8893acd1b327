import { join, posix } from 'node:path';
import { remembered } from '../../base/lazy';
import type { Debuginfod } from './debuginfod';
import { FolderIndex } from './folder-index';
import { insideRoot, isAbsoluteAnywhere, isFile, namesIn, onHost, realPath } from './host-paths';
import type { SourceSettings } from './settings';

/** Where toolchains and distributions keep their sources. */
const SYSTEM_SOURCES = /^\/(usr\/(include|lib|src)|rustc)\/|\/(glibc|musl|gcc)-\d/;
/** No source tree is deeper; this bounds the probing for a path from a damaged file. */
const MAX_SUFFIX_NAMES = 64;

export interface LocalSource {
  readonly path: string;
  /** Only the end of its path says that this is the file that was compiled. */
  readonly guessed: boolean;
}

/** Forward slashes, a lower-case drive letter, and no `.` or `..` that can be dropped. */
function normalised(path: string): string {
  return posix.normalize(path.replaceAll('\\', '/').replace(/^[A-Z]:/, (drive) => drive.toLowerCase()));
}

/** The names of `path` after `prefix`, if it starts with it. The prefix `.` stands for every relative path. */
function after(prefix: string, path: string): string[] | undefined {
  const [start, names] = [namesIn(prefix), namesIn(path)];
  const ignoresCase = /^[a-z]:/.test(path);
  const isSame = (name: string, other = '') =>
    name === other || (ignoresCase && name.toLowerCase() === other.toLowerCase());
  const isPrefix =
    isAbsoluteAnywhere(prefix) === isAbsoluteAnywhere(path) && start.every((name, i) => isSame(name, names[i]));
  return isPrefix ? names.slice(start.length) : undefined;
}

function commonSuffixLength(a: string, b: string): number {
  const [first, second] = [namesIn(a).reverse(), namesIn(b).reverse()];
  const difference = first.findIndex((name, i) => name !== second[i]);
  return difference < 0 ? first.length : difference;
}

/** The candidates that share the longest ending with `path`, if that is at least `least` names. */
function bestBySuffix(path: string, candidates: readonly string[], least: number): string[] {
  const lengths = candidates.map((candidate) => commonSuffixLength(normalised(path), normalised(candidate)));
  const best = lengths.reduce((a, b) => Math.max(a, b), least);
  return candidates.filter((_, i) => lengths[i] === best);
}

/** The C library's `./stdlib/abort.c` is not the user's `abort.c`: such a path must agree in a folder too. */
function needsFolderToMatch(path: string): boolean {
  return (
    SYSTEM_SOURCES.test(path) || (!isAbsoluteAnywhere(path) && namesIn(path).filter((name) => name !== '..').length > 1)
  );
}

/** Relates the paths in debug information to the files on this machine. */
export class SourceFinder {
  private readonly found = new Map<string, LocalSource | undefined>();
  private readonly mappings: (readonly [string, string])[];
  private readonly workspace: FolderIndex;

  constructor(
    private readonly settings: SourceSettings,
    private readonly downloads?: Debuginfod,
  ) {
    const mappings = (settings.sourceMap ?? []).map(([from, to]) => [normalised(from), to] as const);
    this.mappings = mappings.sort(([a], [b]) => b.length - a.length);
    this.workspace = new FolderIndex(settings.workspaceFolders ?? []);
  }

  /**
   * The file here for a path at build time, which is already joined to its compilation folder.
   * With the build ID of the module that names it, debuginfod is asked for a file that is not here.
   */
  find(buildPath: string, buildId?: string): LocalSource | undefined {
    const local = this.onThisMachine(buildPath);
    if (local || !buildId || !this.downloads?.isEnabled) return local;
    const path = this.downloads.find(
      { kind: 'source', buildId, path: posix.join('/', normalised(buildPath)) },
      buildPath,
    );
    return path ? { path, guessed: false } : undefined;
  }

  /** One more pair of `sourceMap`, which goes before the others. */
  addMapping(from: string, to: string): void {
    this.mappings.unshift([normalised(from), to]);
    this.found.clear();
  }

  private onThisMachine(buildPath: string): LocalSource | undefined {
    return remembered(this.found, buildPath, () => {
      const path = normalised(buildPath);
      const exact = this.exactPlaces(path).find((place) => place !== undefined && isFile(place));
      if (exact) return { path: exact, guessed: false };
      const guess = this.inWorkspace(path);
      return guess ? { path: guess, guessed: true } : undefined;
    });
  }

  /** For a breakpoint: those of a program's `buildPaths` that mean the file that is at `localPath` here. */
  buildPathsOf(localPath: string, buildPaths: readonly string[]): string[] {
    const real = normalised(realPath(localPath));
    const namesakes = buildPaths.filter((path) =>
      [localPath, real].some((local) => commonSuffixLength(path, local) > 0),
    );
    const same = namesakes.filter((path) => normalised(realPath(this.find(path)?.path ?? path)) === real);
    if (same.length > 0) return same;
    const unplaced = namesakes.filter((path) => {
      const found = this.find(path);
      const rival = found && (found.guessed ? commonSuffixLength(normalised(path), found.path) : Infinity);
      return (
        commonSuffixLength(normalised(path), localPath) >= (rival ?? (needsFolderToMatch(normalised(path)) ? 2 : 1))
      );
    });
    return bestBySuffix(localPath, unplaced, 1);
  }

  private exactPlaces(path: string): (string | undefined)[] {
    const { sysroot } = this.settings;
    const mapped = this.mappings.map(([from, to]) => {
      const rest = after(from, path);
      return rest && join(to, rest.join('/'));
    });
    const host = onHost(path);
    return [...mapped, sysroot && isAbsoluteAnywhere(path) ? insideRoot(sysroot, path) : undefined, host && join(host)];
  }

  /** Probes for the path's endings first, which spares listing the workspace when it is a checkout of the build. */
  private inWorkspace(path: string): string | undefined {
    const { workspaceFolders = [] } = this.settings;
    const names = namesIn(path)
      .filter((name) => name !== '..')
      .slice(-MAX_SUFFIX_NAMES);
    for (let start = 0; start < names.length - 1; start++) {
      const place = workspaceFolders.map((folder) => join(folder, ...names.slice(start))).find(isFile);
      if (place) return place;
    }
    if (needsFolderToMatch(path)) return undefined;
    const best = bestBySuffix(path, this.workspace.find(names.at(-1) ?? '').filter(isFile), 1);
    // Of two files that fit equally well, showing either could be showing the wrong one.
    return best.length === 1 ? best[0] : undefined;
  }
}
