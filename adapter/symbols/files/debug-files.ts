import { dirname, join, posix } from 'node:path';
import { unlessDamaged, UserError } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { printable } from '../../base/text';
import { normalisedBuildPath } from '../../dwarf/build-paths';
import { ElfFile } from '../../elf/elf-file';
import { buildIdPath } from './binary-places';
import { alternateLink, crcOf, debugLink, isAlternate, isDebugOnly } from './debug-links';
import type { Debuginfod } from './debuginfod';
import { embeddedSymbols } from './embedded-symbols';
import { insideRoot, isAbsoluteAnywhere, lastName, onHost, realPath } from './host-paths';
import type { OpenFiles, Places } from './open-files';
import type { FileSettings } from './settings';

const SYSTEM_DEBUG_FOLDER = '/usr/lib/debug';

/** What is known of a module. The build ID alone can be enough to find its debug file. */
export interface DebugSubject {
  /** As the target names it. */
  readonly path: string;
  readonly buildId?: string;
  readonly file?: ElfFile;
}

/** The folder that a file is in, and the one that it is really in if it was reached through a link. */
const foldersOf = (file: ElfFile) => [...new Set([dirname(file.name), dirname(realPath(file.name))])];

/** Finds the files that hold debug information on behalf of a binary. Each call searches anew. */
export class DebugFiles {
  constructor(
    private readonly settings: FileSettings,
    private readonly files: OpenFiles,
    private readonly downloads: Debuginfod,
    private readonly reporter: Reporter,
  ) {}

  /** The separate debug file of a module, by build ID or `.gnu_debuglink`. Most have none, so that is no warning. */
  separate({ path, file, buildId: loadedId }: DebugSubject): ElfFile | undefined {
    const buildId = file ? file.buildId() : loadedId;
    const link = file && this.unlessDamaged(() => debugLink(file));
    if (!buildId && !link) return undefined;
    const given = this.settings.program && this.files.open(this.settings.program);
    if (buildId && given instanceof ElfFile && isDebugOnly(given) && given.buildId() === buildId) return given;
    const matches = (candidate: ElfFile) =>
      buildId && candidate.buildId() ? candidate.buildId() === buildId : link && crcOf(candidate.source) === link.crc;

    const names = link ? [lastName(link.name)] : [`${lastName(path)}.debug`];
    for (const candidate of this.filesAt(this.separatePlaces(path, file, buildId, names))) {
      if (file && realPath(candidate.name) === realPath(file.name)) continue;
      if (matches(candidate)) return candidate;
      const otherId = candidate.buildId() ?? (link ? undefined : 'missing');
      const ids = buildId && otherId && `its build ID is ${otherId}, not ${buildId}`;
      this.warn(`${candidate.name} is not used as the debug file of ${path}: ${ids || 'its checksum differs'}.`);
    }
    return undefined;
  }

  /** The small symbol table that Fedora and Android leave inside a stripped binary, as an ELF file. */
  embedded(file: ElfFile): ElfFile | undefined {
    return this.unlessDamaged(() => embeddedSymbols(file));
  }

  /** The file that `owner` names in `.gnu_debugaltlink` or `.debug_sup`, as dwz leaves it. */
  alternate(owner: ElfFile): ElfFile | undefined {
    const link = this.unlessDamaged(() => alternateLink(owner));
    if (!link) return undefined;
    for (const candidate of this.filesAt(this.alternatePlaces(owner, link.path, link.id))) {
      if (this.unlessDamaged(() => isAlternate(candidate, link.id))) return candidate;
    }
    this.warn(
      `Cannot find ${link.path} (build ID ${link.id}), which holds names and types for ${owner.name}. ` +
        'Put it in a folder in "debugPaths".',
    );
    return undefined;
  }

  /** The `.dwp` packages that may hold a module's split units. `owners` are its binary and its debug file. */
  packages(owners: readonly ElfFile[]): ElfFile[] {
    const paths = owners.flatMap(({ name }) => [name, realPath(name), name.replace(/\.debug$/, '')]);
    const beside = paths.map((path) => `${path}.dwp`);
    return [...this.filesAt([...beside, ...beside.flatMap((path) => this.inDebugFolders(lastName(path)))])];
  }

  /** What `read` makes of the first `.dwo` file that it takes. It gives `undefined` for a file with another DWO ID. */
  splitUnit<T>(
    owner: ElfFile,
    name: string,
    compileFolder: string,
    read: (file: ElfFile) => T | undefined,
  ): T | undefined {
    const path = isAbsoluteAnywhere(name) ? name : normalisedBuildPath(`${compileFolder || '.'}/${name}`);
    let stale: ElfFile | undefined;
    for (const candidate of this.filesAt(this.splitPlaces(owner, name, path))) {
      const unit = read(candidate);
      if (unit !== undefined) return unit;
      stale ??= candidate;
    }
    const problem = stale ? `${stale.name} is from another build` : `Cannot find ${path}`;
    this.warn(`${problem}, so part of ${owner.name} has no variables. Put the build's .dwo or .dwp files beside it.`);
    return undefined;
  }

  private *separatePlaces(
    path: string,
    file: ElfFile | undefined,
    buildId: string | undefined,
    names: string[],
  ): Places {
    if (buildId) yield* this.inDebugFolders(buildIdPath(buildId, '.debug'));
    for (const name of names) {
      for (const folder of file ? foldersOf(file) : []) yield* [join(folder, name), join(folder, '.debug', name)];
      yield* this.inDebugFolders(posix.join(posix.dirname(path), name));
      yield* this.inDebugFolders(name);
      if (this.settings.coreFile) yield join(dirname(this.settings.coreFile), name);
    }
    if (buildId) yield this.downloads.find({ kind: 'debuginfo', buildId }, path);
  }

  private *alternatePlaces(owner: ElfFile, path: string, id: string): Places {
    if (isAbsoluteAnywhere(path)) yield* this.atBuildPath(path);
    else for (const folder of foldersOf(owner)) yield join(folder, path);
    yield* this.inDebugFolders(buildIdPath(id, '.debug'));
    if (path.includes('.dwz/')) yield* this.inDebugFolders(path.slice(path.indexOf('.dwz/')));
    yield* this.byName(owner, path);
    yield this.downloads.find({ kind: 'debuginfo', buildId: id }, path, owner.buildId());
  }

  private *splitPlaces(owner: ElfFile, name: string, path: string): Places {
    yield* this.atBuildPath(path);
    for (const folder of foldersOf(owner)) yield* [join(folder, name), join(folder, path)];
    yield* this.inDebugFolders(name);
    yield* this.byName(owner, name);
  }

  private atBuildPath(path: string): (string | undefined)[] {
    const { sysroot } = this.settings;
    return [sysroot && insideRoot(sysroot, path), onHost(path)];
  }

  private byName(owner: ElfFile, path: string): (string | undefined)[] {
    const name = lastName(path);
    return [...foldersOf(owner).map((folder) => join(folder, name)), ...this.inDebugFolders(name)];
  }

  private inDebugFolders(path: string): (string | undefined)[] {
    const { debugPaths, sysroot } = this.settings;
    if (debugPaths) return debugPaths.map((folder) => join(folder, path));
    const system = posix.join(SYSTEM_DEBUG_FOLDER, path);
    return [sysroot ? insideRoot(sysroot, system) : onHost(system)];
  }

  private *filesAt(places: Places): Generator<ElfFile> {
    const seen = new Set<ElfFile | UserError>();
    for (const file of this.files.at(places)) {
      if (seen.has(file)) continue;
      seen.add(file);
      if (file instanceof UserError) this.warn(file.message);
      else yield file;
    }
  }

  /** A damaged section costs only the file that it names. */
  private unlessDamaged<T>(read: () => T): T | undefined {
    return unlessDamaged(read, (error) => this.warn(error.message));
  }

  private warn(message: string): void {
    this.reporter.warn(printable(message));
  }
}
