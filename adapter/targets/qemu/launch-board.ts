import { UserError } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { hex } from '../../base/text';
import type { ElfFile } from '../../elf/elf-file';
import { FileFinder } from '../../symbols/files/file-finder';
import type { FileSettings } from '../../symbols/files/settings';
import type { LiveTarget, ProgramOutput, ProgramTerminal } from '../live-target';
import { withRecording } from '../record/recording-target';
import { type BoardSettings, prepareBoard, startAtEntry } from '../remote/board-control';
import { stubArchitectureOf } from '../remote/identify';
import { RemoteTarget } from '../remote/remote-target';
import { boardCommand, type BoardLaunch, stubOptions, unknownMachine } from './board-command';
import { QemuProcess } from './qemu-process';

const LONGEST_BOOT_ROM = 16;
const LONGEST_INSTRUCTION = 4n;

/** Lets the board's ROM pass its arguments, such as the device tree, and goes to the entry wherever the ROM would jump. */
async function leaveBootRom(target: RemoteTarget, program: ElfFile): Promise<void> {
  const thread = target.thread(target.threads()[0].id);
  for (let count = 0; count < LONGEST_BOOT_ROM && !target.modules.at(thread.pc); count++) {
    const { pc } = thread;
    if (target.memory.read(pc, 2).every((byte) => byte === 0)) break;
    await target.resume({ kind: 'step', threadId: thread.id });
    if (thread.pc <= pc || thread.pc > pc + LONGEST_INSTRUCTION) break;
  }
  if (target.modules.at(program.header.entry)) startAtEntry(target, program);
}

/** QEMU ignores the parts of a program for which the board has no memory. */
function checkFit(target: RemoteTarget, program: ElfFile, machine: string): void {
  const { pc } = target.thread(target.threads()[0].id);
  if (target.modules.at(pc) && target.memory.read(pc, 2).some((byte) => byte !== 0)) return;
  throw new UserError(
    `The board ${machine} starts at ${hex(pc)}, where it has none of the code of ${program.name}. ` +
      'Is the program linked for this board, with its vectors where the CPU looks for them?',
  );
}

/** Starts firmware on one of QEMU's boards, stopped at its first instruction. */
export async function launchBoard(
  settings: BoardLaunch & BoardSettings & FileSettings,
  reporter: Reporter,
  output: ProgramOutput,
  terminal?: ProgramTerminal,
): Promise<LiveTarget> {
  const finder = new FileFinder(settings, reporter);
  let qemu: QemuProcess | undefined;
  try {
    const program = finder.givenProgram();
    if (!program) throw new UserError('Set "program" to the firmware that the board is to run, as an ELF file.');
    const { name, stub, frames } = stubArchitectureOf(program);
    const rules = stub.board?.(frames);
    if (!rules)
      throw new UserError(`${program.name} is for ${name}, for which Corescope starts none of QEMU's boards.`);
    const command = boardCommand(program, rules, settings);
    const { spawn } = await import('node:child_process');
    qemu = new QemuProcess(spawn, { ...command, stubOptions, isBoard: true }, output, terminal);
    const connection = await qemu.connect().catch(async (error: unknown) => {
      throw (await unknownMachine(command.file, settings.machine)) ?? error;
    });
    const target = new RemoteTarget(connection, { finder, reporter, output }, qemu.controls);
    if (rules.hasBootRom) await leaveBootRom(target, program);
    checkFit(target, program, settings.machine);
    await prepareBoard(target, { ...settings, load: false, isRestart: false }, { reporter, output });
    return withRecording(target, reporter);
  } catch (error) {
    qemu?.kill();
    finder.close();
    throw error;
  }
}
