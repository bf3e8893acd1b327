import { UserError } from '../base/errors';
import type { Reporter } from '../base/reporter';
import { FileFinder } from '../symbols/files/file-finder';
import { Modules } from '../symbols/modules';
import type { LiveTarget, ProgramOutput, ProgramTerminal } from '../targets/live-target';
import { openMsp430 } from '../targets/msp430/simulator';
import { launchQemu } from '../targets/qemu/launch';
import { attachRemote, type Restart } from './attach';
import type { Configuration } from './configuration';
import { Session } from './session';

function simulateMsp430(
  configuration: Configuration,
  reporter: Reporter,
  output: ProgramOutput,
  terminal?: ProgramTerminal,
): LiveTarget {
  const finder = new FileFinder(configuration, reporter);
  try {
    const program = finder.givenProgram();
    if (!program) throw new UserError('The MSP430 simulator needs "program": the firmware, as an ELF file.');
    const modules = new Modules(finder, reporter);
    modules.addFile(program);
    const { device, realTime } = configuration;
    return openMsp430({ program, modules, device, realTime, terminal, output, reporter });
  } catch (error) {
    finder.close();
    throw error;
  }
}

async function openTarget(
  configuration: Configuration,
  reporter: Reporter,
  output: ProgramOutput,
  terminal?: ProgramTerminal,
  restart?: Restart,
): Promise<LiveTarget> {
  const { simulator, remote, coreFile, machine } = configuration;
  if ([simulator, remote, coreFile].filter(Boolean).length > 1) {
    throw new UserError('A launch configuration takes only one of "coreFile", "simulator" and "remote".');
  }
  if (machine && simulator !== 'qemu')
    throw new UserError('"machine" names a board of QEMU\'s, so it needs "simulator": "qemu".');
  if (remote) return attachRemote({ ...configuration, remote }, reporter, output, restart);
  if (machine && simulator === 'qemu') {
    const { launchBoard } = await import('../targets/qemu/launch-board');
    return launchBoard({ ...configuration, machine }, reporter, output, terminal);
  }
  if (simulator === 'qemu') return launchQemu(configuration, reporter, output, terminal);
  return simulateMsp430(configuration, reporter, output, terminal);
}

/** Starts the simulator, or attaches to the stub, that a configuration names. The target is stopped. */
export async function openLive(
  configuration: Configuration,
  reporter: Reporter,
  output: ProgramOutput,
  terminal?: ProgramTerminal,
  restart?: Restart,
): Promise<Session<LiveTarget>> {
  return new Session(configuration, await openTarget(configuration, reporter, output, terminal, restart), reporter);
}
