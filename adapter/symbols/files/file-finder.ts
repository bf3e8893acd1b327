import { UserError } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { printable } from '../../base/text';
import type { ByteSource } from '../../binary/byte-source';
import type { ElfFile } from '../../elf/elf-file';
import { type ElfHeader, FileType } from '../../elf/headers';
import { BinaryPlaces } from './binary-places';
import { DebugFiles } from './debug-files';
import { isDebugOnly } from './debug-links';
import { Debuginfod } from './debuginfod';
import { OpenFiles, type Places } from './open-files';
import type { FileSettings } from './settings';
import type { SharedFiles } from './shared-files';

/** A program or library, as the target knows it. */
export interface WantedBinary {
  /** May end in ` (deleted)`, and may be empty for a program whose name is not known. */
  readonly path: string;
  /** Other names of the same file, such as the dynamic linker's for it. */
  readonly otherPaths?: readonly string[];
  /** The name that the library gives itself. It is asked for only when no path leads to the file. */
  readonly soname?: () => string | undefined;
  /** In hex, when the target's memory holds it. */
  readonly buildId?: string;
  /** The header of the core, or of another file that is known to be for the target. */
  readonly cpu: Pick<ElfHeader, 'machine' | 'wordSize' | 'byteOrder'>;
  /** The launch key `program` is tried first. */
  readonly isProgram?: boolean;
  /** Other symbols stand in for it, so its absence is worth no warning. */
  readonly isOptional?: boolean;
  /** Asked when there is no `buildId`: how a file differs from what was loaded (`its entry point differs`), if it does. */
  readonly difference?: (file: ElfFile) => string | undefined;
}

export interface FoundBinary {
  /** `mismatched`: only a different build was found, and `file` is set only if the user insists on it. */
  readonly status: 'found' | 'mismatched' | 'missing';
  readonly file?: ElfFile;
}

/** Why a file is not the wanted one. `otherBuild` is the file, when the user could insist on it. */
interface Rejection {
  readonly reason: string;
  readonly otherBuild?: ElfFile;
}

const DELETED = / \(deleted\)$/;

/** Finds the files of a target on this machine, and warns of those that are missing or wrong. It owns what it opens, unless that is `shared`. */
export class FileFinder {
  readonly debug: DebugFiles;
  readonly downloads: Debuginfod;
  private readonly files: OpenFiles;
  private readonly places: BinaryPlaces;
  private firstMissingLibrary: string | undefined;

  constructor(
    readonly settings: FileSettings,
    private readonly reporter: Reporter,
    private readonly shared?: SharedFiles,
  ) {
    this.files = shared?.files ?? new OpenFiles();
    this.places = new BinaryPlaces(settings, shared?.indexes);
    this.downloads = new Debuginfod(settings.debuginfodUrls, reporter, shared?.unavailable);
    this.debug = new DebugFiles(settings, this.files, this.downloads, reporter);
  }

  /** The file that the launch key `program` names. Throws a `UserError` when it is no program. */
  givenProgram(): ElfFile | undefined {
    const { program } = this.settings;
    if (!program) return undefined;
    const file = this.files.open(program);
    if (file instanceof UserError) throw file;
    if (file.header.type === FileType.core) {
      throw new UserError(`"program" names ${program}, which is a core file. Give the core as "coreFile".`);
    }
    return file;
  }

  binary(wanted: WantedBinary): FoundBinary {
    const given = wanted.isProgram ? this.givenProgram() : undefined;
    const refused = given && rejectionOf(given, wanted);
    if (given && !refused) return this.accept(given);
    if (refused?.otherBuild && this.settings.allowBuildIdMismatch) return this.settleFor(refused, wanted);

    const { file, rejections } = this.search(wanted);
    if (file && refused) this.warn(`${refused.reason}. Using ${file.name} instead.`);
    if (file) return this.accept(file);
    return this.settleFor(refused ?? rejections.find(({ otherBuild }) => otherBuild) ?? rejections.at(0), wanted);
  }

  /** A file that the process had mapped and that has no build ID to check. Missing ones are not worth a warning. */
  dataFile(path: string): ByteSource | undefined {
    const place = DELETED.test(path) ? undefined : this.places.ofData(path);
    return place === undefined ? undefined : this.files.openRaw(place);
  }

  close(): void {
    this.downloads.close();
    if (!this.shared) this.files.close();
  }

  private search(wanted: WantedBinary): { file?: ElfFile; rejections: Rejection[] } {
    const { buildId, isProgram = false } = wanted;
    const paths = [wanted.path, ...(wanted.otherPaths ?? [])].map((path) => path.replace(DELETED, '')).filter(Boolean);
    const rejections: Rejection[] = [];
    for (const file of this.files.at(this.places.named(paths, isProgram))) {
      if (file instanceof UserError) {
        rejections.push({ reason: file.message.replace(/\.$/, '') });
        continue;
      }
      const rejection = rejectionOf(file, wanted);
      if (!rejection) return { file, rejections };
      rejections.push(rejection);
    }
    for (const file of this.files.at(buildId ? this.placesByBuildId(paths, buildId, wanted) : [])) {
      if (!(file instanceof UserError) && !rejectionOf(file, wanted)) return { file, rejections };
    }
    return { rejections };
  }

  private *placesByBuildId(paths: readonly string[], buildId: string, wanted: WantedBinary): Places {
    const soname = wanted.soname?.();
    if (soname) yield* this.places.named([soname], false);
    yield* this.places.byBuildId(soname ? [...paths, soname] : paths, buildId, wanted.isProgram ?? false);
    yield this.downloads.find({ kind: 'executable', buildId }, paths.at(0) ?? 'the program');
  }

  private accept(file: ElfFile): FoundBinary {
    const { offset, count, entrySize } = file.header.sectionTable;
    if (offset + count * entrySize > file.source.size)
      this.warn(`${file.name} is truncated, so its symbols are lost. Copy it again.`);
    return { status: 'found', file };
  }

  private settleFor(rejection: Rejection | undefined, wanted: WantedBinary): FoundBinary {
    const advice = wanted.isProgram
      ? 'Set "program" to the executable that ran'
      : `Copy it from the target into ${this.settings.sysroot ?? 'a "sysroot" folder'} or a folder in "libraryPaths"`;
    if (rejection?.otherBuild && this.settings.allowBuildIdMismatch) {
      this.warn(
        `${rejection.reason}. It is used because "allowBuildIdMismatch" is set: names and values may be wrong.`,
      );
      return { status: 'mismatched', file: rejection.otherBuild };
    }
    if (rejection?.otherBuild) {
      this.warn(`${rejection.reason}, so it is not used. ${advice}, or set "allowBuildIdMismatch" to use it anyway.`);
      return { status: 'mismatched' };
    }
    if (wanted.isOptional) return { status: 'missing' };
    const identity = wanted.buildId ? ` (build ID ${wanted.buildId})` : '';
    const cause = rejection ? ` ${rejection.reason}.` : '';
    // A large program can lack hundreds of libraries, and the advice is the same for all.
    if (!wanted.isProgram) this.firstMissingLibrary ??= wanted.path;
    const isAdvised = wanted.isProgram || this.firstMissingLibrary === wanted.path;
    const next = wanted.buildId && this.downloads.isEnabled ? 'It is being asked of debuginfod. If that fails: ' : '';
    this.warn(
      `Cannot find ${wanted.path || 'the program'}${identity}.${cause}${isAdvised ? ` ${next}${advice}.` : ''}`,
    );
    return { status: 'missing' };
  }

  private warn(message: string): void {
    this.reporter.warn(printable(message));
  }
}

function rejectionOf(file: ElfFile, { cpu, path, buildId, difference }: WantedBinary): Rejection | undefined {
  const { machine, wordSize, byteOrder, type } = file.header;
  if (machine !== cpu.machine || wordSize !== cpu.wordSize || byteOrder !== cpu.byteOrder) {
    return { reason: `${file.name} is for another CPU` };
  }
  if (type !== FileType.executable && type !== FileType.shared) {
    return { reason: `${file.name} is not a program or a library` };
  }
  if (isDebugOnly(file)) return { reason: `${file.name} holds only debug information` };
  const own = file.buildId() ? `its build ID is ${file.buildId()}` : 'it has no build ID';
  const how = buildId ? file.buildId() !== buildId && `${own}, and the target's is ${buildId}` : difference?.(file);
  if (!how) return undefined;
  return {
    reason: `${file.name} is not the build${path && path !== file.name ? ` of ${path}` : ''} that ran: ${how}`,
    otherBuild: file,
  };
}
