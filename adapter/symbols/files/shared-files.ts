import { BinaryIndexes } from './binary-places';
import { OpenFiles } from './open-files';
import type { FileSettings } from './settings';

/** A file stays open while one of about this many dumps in a row uses it. */
const DUMPS_BETWEEN_SWEEPS = 8;

/** What dumps that are read one after another have in common: their binaries, with all that was parsed or inflated. */
export class SharedFiles {
  readonly files = new OpenFiles();
  readonly indexes: BinaryIndexes;
  /** What debuginfod did not give, and is not asked for again. */
  readonly unavailable = new Set<string>();
  private dumps = 0;

  constructor(settings: FileSettings) {
    this.indexes = new BinaryIndexes(settings);
  }

  /** To be called while no dump is open. */
  afterDump(): void {
    this.dumps++;
    if (this.dumps % DUMPS_BETWEEN_SWEEPS === 0) this.files.closeUnused();
  }

  close(): void {
    this.files.close();
  }
}
