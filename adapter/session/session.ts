import type { Reporter } from '../base/reporter';
import type { Device } from '../peripherals/device';
import { providePeripherals } from '../peripherals/sources';
import type { SvdFile } from '../peripherals/svd/svd-file';
import type { Arrival } from '../symbols/files/debuginfod';
import type { FileFinder } from '../symbols/files/file-finder';
import { SourceFinder } from '../symbols/files/source-finder';
import type { Target } from '../targets/target';
import { ThreadStacks } from '../threads/thread-stacks';
import type { Configuration } from './configuration';

function builtInDevices(target: Target): (Device | undefined)[] {
  const registers = target.threads().at(0)?.registers().description;
  return [target.device?.(), registers && target.architecture.device?.(registers)];
}

/** An open target, with what every front end needs to inspect it. */
export class Session<T extends Target = Target> {
  readonly stacks: ThreadStacks;
  readonly sources: SourceFinder;
  readonly finder: FileFinder;
  readonly svdFile?: SvdFile;

  constructor(
    readonly configuration: Configuration,
    readonly target: T,
    readonly reporter: Reporter,
  ) {
    this.finder = target.modules.finder;
    this.stacks = new ThreadStacks(target, reporter);
    this.sources = new SourceFinder(configuration, this.finder.downloads);
    if (configuration.visualizerFile) {
      const { loadVisualizers } =
        require('../values/natvis/visualizers') as typeof import('../values/natvis/visualizers');
      loadVisualizers(configuration.visualizerFile, target, reporter);
    }
    if (configuration.svdFile) {
      const { SvdFile } = require('../peripherals/svd/svd-file') as typeof import('../peripherals/svd/svd-file');
      this.svdFile = new SvdFile(configuration.svdFile, reporter);
    }
    providePeripherals(target, { svdFile: this.svdFile, builtIn: () => builtInDevices(target) });
  }

  /** Takes up a file that debuginfod has delivered. */
  adopt({ kind, buildId }: Arrival): void {
    if (kind !== 'source') this.target.modules.refresh(buildId);
    this.stacks.refresh();
  }

  close(): void {
    this.svdFile?.close();
    this.target.close();
    this.finder.close();
  }
}
