// The command that runs firmware under QEMU's system mode.
import type { BoardRules, VectorLengths } from '../../arch/board';
import { UserError } from '../../base/errors';
import { closestWord } from '../../base/spelling';
import type { ElfFile } from '../../elf/elf-file';
import { type Command, cpuModels, type QemuSettings } from './command';
import { findSystemQemu, listMachines } from './installation';

export interface BoardLaunch extends QemuSettings, VectorLengths {
  /** A board's name, and perhaps its properties: `virt,secure=on`. */
  readonly machine: string;
}

/** Other boards come with their CPU. */
const TAKES_ANY_CPU = /^(virt(-[\d.]+)?|spike|sbsa-ref)(,|$)/;

const INSTALL_ADVICE: Partial<Record<NodeJS.Platform, string>> = {
  linux: '"sudo apt install qemu-system" on Debian and Ubuntu, "sudo dnf install qemu" on Fedora',
  darwin: '"brew install qemu"',
  win32: '"winget install SoftwareFreedomConservancy.QEMU"',
};

/** In QEMU's lists of options, a comma in a value is doubled. */
const quoted = (value: string) => value.replaceAll(',', ',,');

/** The options that have the stub listen at a socket, or on Windows at a named pipe. */
export function stubOptions(path: string): string[] {
  const pipe = /^\\\\\.\\pipe\\(.*)/.exec(path)?.[1];
  const device = pipe ? `pipe,path=${quoted(pipe)}` : `socket,path=${quoted(path)},server=on,wait=off`;
  return ['-chardev', `${device},id=stub`, '-gdb', 'chardev:stub'];
}

function cpuOption(qemu: string, program: ElfFile, rules: BoardRules, settings: BoardLaunch): string | undefined {
  const { machine, cpu } = settings;
  if (rules.cpuFor && (cpu || TAKES_ANY_CPU.test(machine)))
    return rules.cpuFor(program, cpu, settings, () => cpuModels(qemu));
  const misplaced = (['vectorLength', 'streamingVectorLength'] as const).find((key) => settings[key] !== undefined);
  if (misplaced) throw new UserError(`"${misplaced}" does not apply to the board ${machine}.`);
  return cpu;
}

/** Less `stubOptions`. */
export function boardCommand(program: ElfFile, rules: BoardRules, settings: BoardLaunch): Command {
  const { machine, cwd, args } = settings;
  const file = findSystemQemu(rules.qemu);
  if (!file) {
    const advice = INSTALL_ADVICE[process.platform] ?? 'see www.qemu.org/download';
    throw new UserError(`${rules.qemu} is not on the PATH. Install it: ${advice}.`);
  }
  const cpu = cpuOption(file, program, rules, settings);
  const cpuOptions = cpu ? ['-cpu', cpu] : [];
  const commandLine = args ? [program.name, ...args].map((arg) => `,arg=${quoted(arg)}`).join('') : '';
  const options = [
    ...['-machine', machine, ...cpuOptions, ...(rules.qemuOptions ?? [])],
    ...['-no-user-config', '-display', 'none', '-monitor', 'none', '-nic', 'none'],
    // With no multiplexer, an idle QEMU does not notice that a UART has begun to receive. No key is its escape.
    ...['-chardev', 'stdio,id=uart,signal=off,mux=on', '-echr', '256', '-serial', 'chardev:uart'],
    // Through the stub, so that firmware can print and exit but cannot reach this machine's files.
    ...['-semihosting-config', `enable=on,target=gdb${commandLine}`],
    ...['-S', '-kernel', program.name],
  ];
  return { file, args: options, cpuOptions, env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined }, cwd };
}

/** Why QEMU may not have started. Nothing if it has the board. */
export async function unknownMachine(qemu: string, machine: string): Promise<UserError | undefined> {
  const [name] = machine.split(',');
  const names = (await listMachines(qemu)).map((board) => board.name);
  if (names.length === 0 || names.includes(name)) return undefined;
  const meant = closestWord(name, names);
  const advice = meant ? `Did you mean "${meant}"?` : `"${qemu} -machine help" lists them.`;
  return new UserError(`"machine" is "${name}", which is not a board of ${qemu}. ${advice}`);
}
