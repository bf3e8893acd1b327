import { UserError } from '../base/errors';
import type { Reporter } from '../base/reporter';
import { freedMarks } from '../heap/freed-marks';
import { FileFinder } from '../symbols/files/file-finder';
import * as dumps from '../targets/dump/open-dump';
import type { Dump } from '../targets/target';
import { Runtimes } from '../threads/runtimes';
import { setPointerMarks } from '../values/pointer-marks';
import type { Configuration } from './configuration';
import { Session } from './session';

/** Opens the core file, or the memory images, that a configuration names. */
export async function openDump(
  configuration: Configuration,
  reporter: Reporter,
  finder = new FileFinder(configuration, reporter),
): Promise<Session<Dump>> {
  const { coreFile, regsets, memoryImages } = configuration;
  if (!coreFile && !regsets && !memoryImages) {
    throw new UserError(
      'The launch configuration names nothing to debug. Give it "coreFile", "simulator" or "remote".',
    );
  }
  const dump = await dumps.openDump(configuration, finder, reporter);
  setPointerMarks(dump, freedMarks(dump));
  return new Session(configuration, withFirstFailure(dump, reporter), reporter);
}

/** The thread that took the fatal signal may only have finished what another began. */
function withFirstFailure(dump: Dump, reporter: Reporter): Dump {
  const id = dump.signal && new Runtimes(dump, reporter).firstToFail();
  const faultingThread = dump.threads().find((thread) => thread.id === id);
  if (!faultingThread || faultingThread === dump.faultingThread) return dump;
  const threads = [faultingThread, ...dump.threads().filter((thread) => thread !== faultingThread)];
  return { ...dump, faultingThread, threads: () => threads };
}
