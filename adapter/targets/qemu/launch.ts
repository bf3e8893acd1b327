import { UserError } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { FileFinder } from '../../symbols/files/file-finder';
import type { FileSettings } from '../../symbols/files/settings';
import type { LiveTarget, ProgramOutput, ProgramTerminal } from '../live-target';
import { withRecording } from '../record/recording-target';
import { stubArchitectureOf } from '../remote/identify';
import { RemoteTarget } from '../remote/remote-target';
import { type Command, defaultSysroot, qemuCommand, type QemuSettings } from './command';
import { localQemu } from './local-process';
import { QemuProcess } from './qemu-process';
import { SecondQemuProcess } from './second-qemu-process';

type Settings = QemuSettings & FileSettings & { readonly recordByStepping?: boolean };

function prepare(settings: Settings, reporter: Reporter): { command: Command; sysroot?: string } {
  const finder = new FileFinder(settings, reporter);
  try {
    const program = finder.givenProgram();
    if (!program) throw new UserError('Set "program" to the executable that QEMU is to run.');
    const { name, stub } = stubArchitectureOf(program);
    if (!stub.qemu) throw new UserError(`${program.name} is for ${name}, which QEMU's user mode does not run.`);
    const sysroot = settings.sysroot ?? defaultSysroot(program);
    return { command: qemuCommand(program, stub.qemu, { ...settings, sysroot }), sysroot };
  } finally {
    finder.close();
  }
}

/** Starts the program under QEMU's user mode, stopped at its first instruction. */
export async function launchQemu(
  settings: Settings,
  reporter: Reporter,
  output: ProgramOutput,
  terminal?: ProgramTerminal,
): Promise<LiveTarget> {
  const { command, sysroot } = prepare(settings, reporter);
  const finder = new FileFinder({ ...settings, sysroot, sysrootFallsBackToHost: true }, reporter);
  const processes = await import('node:child_process');
  const qemu = new QemuProcess(processes.spawn, { ...command, stubOptions: (path) => ['-g', path] }, output, terminal);
  try {
    const stub = await qemu.connect();
    const remote = new RemoteTarget(
      stub,
      { finder, reporter, output },
      { ...localQemu(qemu.id, reporter), ...qemu.controls },
    );
    return withRecording(remote, reporter, {
      byStepping: settings.recordByStepping,
      startSecondQemu: (program) => new SecondQemuProcess(processes, command, program),
    });
  } catch (error) {
    qemu.kill();
    finder.close();
    throw error;
  }
}
