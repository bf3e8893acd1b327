// `corescope report` for several cores. They are read one at a time, and share their binaries.
import { messageOf, UserError } from '../base/errors';
import { CollectingReporter } from '../base/reporter';
import { reportFault } from '../report/build-report';
import { CoreGroups } from '../report/many/core-groups';
import { coresText } from '../report/many/cores-text';
import { findCores } from '../report/many/find-cores';
import { reportJson } from '../report/report-text';
import type { Configuration } from '../session/configuration';
import type { Session } from '../session/session';
import { FileFinder } from '../symbols/files/file-finder';
import { SharedFiles } from '../symbols/files/shared-files';
import { SourceFinder } from '../symbols/files/source-finder';
import type { Dump } from '../targets/target';
import { withDump } from './dump-options';
import { TerminalReporter } from './terminal-reporter';

interface Options {
  readonly json?: boolean;
  readonly progress?: boolean;
}

class CoreReader {
  readonly groups = new CoreGroups();
  private readonly shared: SharedFiles;
  private readonly sources: SourceFinder;

  constructor(private readonly configuration: Configuration) {
    this.shared = new SharedFiles(configuration);
    this.sources = new SourceFinder(configuration);
  }

  /** Whatever goes wrong costs only this core. */
  async read(coreFile: string): Promise<void> {
    const reporter = new CollectingReporter();
    const configuration = { ...this.configuration, coreFile };
    const add = async ({ target, stacks }: Session<Dump>) =>
      this.groups.add(coreFile, target, await reportFault(target, stacks, this.sources), reporter.warnings);
    try {
      await withDump(configuration, reporter, add, new FileFinder(configuration, reporter, this.shared));
    } catch (error) {
      const prefix = error instanceof UserError ? '' : 'Internal error in Corescope: ';
      this.groups.addUnreadable(coreFile, prefix + messageOf(error));
    }
    this.shared.afterDump();
  }

  close(): void {
    this.shared.close();
  }
}

/** `paths` are cores and folders. */
export async function reportMany(
  paths: readonly string[],
  configuration: Configuration,
  reporter: CollectingReporter,
  { json, progress }: Options,
): Promise<void> {
  const files = findCores(paths, reporter);
  if (files.length === 0)
    throw new UserError([`There is no core file in ${paths.join(' or ')}.`, ...reporter.warnings].join(' '));
  const reader = new CoreReader(configuration);
  const task = new TerminalReporter().begin(`Reading ${files.length} cores`);
  for (const [index, file] of files.entries()) {
    if (progress) process.stderr.write(`${index}/${files.length}\n`);
    else task.advance(index / files.length);
    await reader.read(file);
  }
  task.finish();
  reader.close();
  const report = reader.groups.report(reporter.warnings);
  // A reader such as `head` has had enough.
  process.stdout.on('error', () => process.exit());
  process.stdout.write(json ? reportJson(report) : coresText(report));
  if (report.groups.length === 0) process.exitCode = 1;
}
