import { UserError } from '../../base/errors';
import { remembered } from '../../base/lazy';
import { FileSource } from '../../binary/file-source';
import { ElfFile } from '../../elf/elf-file';
import { ifPossible, isFile } from './host-paths';

/** Paths to try in order. A place that does not apply is `undefined`. */
export type Places = Iterable<string | undefined>;

/** Opens each file once, and closes them together. */
export class OpenFiles {
  private readonly files = new Map<string, ElfFile | UserError>();
  private readonly rawFiles = new Map<string, FileSource | undefined>();
  /** The paths that were asked for since `closeUnused`. */
  private readonly used = new Set<string>();

  /** The file, or why it cannot be used. */
  open(path: string): ElfFile | UserError {
    this.used.add(path);
    return remembered(this.files, path, () => {
      let file: ElfFile | undefined;
      try {
        file = ElfFile.open(path);
        // Reads the header tables, so that damage in them shows now.
        file.buildId();
        return file;
      } catch (error) {
        file?.close();
        if (error instanceof UserError) return error;
        throw error;
      }
    });
  }

  openRaw(path: string): FileSource | undefined {
    this.used.add(path);
    return remembered(this.rawFiles, path, () => ifPossible(() => new FileSource(path)));
  }

  /** What is at each of the places that holds a file. */
  *at(places: Places): Generator<ElfFile | UserError> {
    for (const path of places) if (path !== undefined && isFile(path)) yield this.open(path);
  }

  /** Closes the files that nobody has asked for since the last call. */
  closeUnused(): void {
    for (const files of [this.files, this.rawFiles]) {
      for (const [path, file] of files) {
        if (this.used.has(path)) continue;
        if (!(file instanceof UserError)) file?.close();
        files.delete(path);
      }
    }
    this.used.clear();
  }

  close(): void {
    this.used.clear();
    this.closeUnused();
  }
}
