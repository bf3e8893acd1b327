import { dirname, join, relative, resolve, sep } from 'node:path';
import { lazy } from '../../base/lazy';
import { BuildIdIndex } from './build-id-index';
import { FolderIndex } from './folder-index';
import { entriesOf, insideRoot, lastName, modifiedAt, onHost } from './host-paths';
import type { Places } from './open-files';
import type { FileSettings } from './settings';

const LIBRARY_FOLDERS = ['lib', 'lib64', 'lib32', 'usr/lib', 'usr/lib64', 'usr/lib32', 'usr/local/lib'];
const FOLDERS_WITHOUT_BINARIES = /^(\..*|proc|sys|dev|run|share|include|src)$/;
/** A library that was loaded from memory or through a descriptor, so that its path says nothing of its file's name. */
const NAMELESS = /^\/(memfd:|proc\/[^/]+\/fd\/|dev\/(fd|shm)\/)|\/#\d+$/;

/** `.build-id/ab/cdef…`, the layout that distributions and debuggers share. */
export function buildIdPath(buildId: string, suffix: string): string {
  return `.build-id/${buildId.slice(0, 2)}/${buildId.slice(2)}${suffix}`;
}

/** `libz.so.1.2.13` may have been copied as `libz.so.1`. */
function shorterNames(name: string): string[] {
  const shorter = /^(.*\.so(?:\.\d+){0,3})\.\d+$/.exec(name)?.[1];
  return shorter ? [shorter, ...shorterNames(shorter)] : [];
}

/** The listings of the folders that are searched, each made on first use. */
export class BinaryIndexes {
  readonly sysroot: FolderIndex;
  readonly workspace: FolderIndex;
  readonly buildIds = new BuildIdIndex();

  constructor({ sysroot, workspaceFolders = [] }: FileSettings) {
    this.sysroot = new FolderIndex(sysroot ? [sysroot] : [], FOLDERS_WITHOUT_BINARIES);
    this.workspace = new FolderIndex(workspaceFolders);
  }
}

/** Where on this machine a program or library of the target may be, likeliest first. */
export class BinaryPlaces {
  constructor(
    private readonly settings: FileSettings,
    private readonly indexes = new BinaryIndexes(settings),
  ) {}

  /** Where a file of this name is meant to be the target's, so that a different one deserves a warning. */
  *named(paths: readonly string[], isProgram: boolean): Places {
    const { sysroot, sysrootFallsBackToHost, libraryPaths = [] } = this.settings;
    const names = [...new Set(paths.map(lastName))];
    if (sysroot) for (const path of paths) yield this.inSysroot(sysroot, path);
    for (const folder of libraryPaths) for (const name of names) yield join(folder, name);
    for (const folder of this.nearbyFolders()) for (const name of names) yield join(folder, name);
    if (!sysroot || sysrootFallsBackToHost || isProgram) yield* paths.map(onHost);
    yield* this.inLibraryFolders(names);
    for (const folder of this.nearbyFolders()) for (const path of paths) yield insideRoot(folder, path);
  }

  /** Further places, where only the build ID can tell that a file is the right one. */
  *byBuildId(paths: readonly string[], buildId: string, isProgram: boolean): Places {
    const { sysroot, libraryPaths = [], debugPaths = [] } = this.settings;
    const names = [...new Set(paths.map(lastName))];
    const shorter = names.flatMap(shorterNames);
    for (const folder of [...libraryPaths, ...this.nearbyFolders()]) yield* shorter.map((name) => join(folder, name));
    yield* this.inLibraryFolders(shorter);
    for (const folder of debugPaths) yield join(folder, buildIdPath(buildId, ''));
    const link = `/usr/lib/${buildIdPath(buildId, '')}`;
    yield sysroot ? insideRoot(sysroot, link) : onHost(link);
    if (sysroot) {
      for (const path of names.flatMap((name) => this.indexes.sysroot.find(name))) yield this.inSysroot(sysroot, path);
    }
    const isNameless = paths.some((path) => NAMELESS.test(path));
    if (isProgram || isNameless) for (const name of names) yield* this.indexes.workspace.find(name);
    for (const folder of [...libraryPaths, ...(isNameless ? this.nearbyFolders() : [])])
      yield* this.indexes.buildIds.find(folder, buildId);
  }

  /** Without a sysroot, the host's own file will do unless it has changed since the core was written. */
  ofData(path: string): string | undefined {
    const { sysroot, coreFile } = this.settings;
    if (sysroot) return this.inSysroot(sysroot, path);
    const place = onHost(path);
    const [changed, crashed] = [place, coreFile].map((file) => (file ? modifiedAt(file) : undefined));
    return changed !== undefined && crashed !== undefined && changed <= crashed ? place : undefined;
  }

  /** A program that ran under an emulator may name its files by the host's paths, sysroot and all. */
  private inSysroot(sysroot: string, path: string): string | undefined {
    const isWithin = path.startsWith(resolve(sysroot) + sep);
    return (isWithin ? insideRoot(sysroot, relative(sysroot, path)) : undefined) ?? insideRoot(sysroot, path);
  }

  private nearbyFolders(): string[] {
    const { coreFile, program } = this.settings;
    return [...new Set([coreFile, program].flatMap((path) => (path ? [dirname(path)] : [])))];
  }

  private *inLibraryFolders(names: readonly string[]): Places {
    const { sysroot } = this.settings;
    if (!sysroot) return;
    for (const name of names)
      for (const folder of this.libraryFolders()) yield insideRoot(sysroot, `${folder}/${name}`);
  }

  /** The sysroot's usual folders, with Debian's one for each ABI, such as `lib/aarch64-linux-gnu`. */
  private readonly libraryFolders = lazy((): string[] => {
    const { sysroot = '' } = this.settings;
    const folders = LIBRARY_FOLDERS.flatMap((folder) => {
      const path = insideRoot(sysroot, folder);
      if (!path) return [];
      const perAbi = entriesOf(path).filter(({ name }) => name.includes('-linux-') && !name.includes('.'));
      return [folder, ...perAbi.map(({ name }) => `${folder}/${name}`)];
    });
    return [...folders, ''];
  });
}
