import type * as Processes from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { QemuRules } from '../../arch/stub';
import { UserError } from '../../base/errors';
import { printable } from '../../base/text';
import { fieldText } from '../../binary/cursor';
import type { ElfFile } from '../../elf/elf-file';
import { SegmentType } from '../../elf/headers';
import { MAX_PATH_LENGTH } from '../linux/link-map';
import { findCommand, isExecutable, LISTING_TIME_MS } from './installation';

/** The launch keys that say how the program is run. Paths are absolute. */
export interface QemuSettings {
  readonly args?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  readonly cwd?: string;
  readonly sysroot?: string;
  readonly cpu?: string;
  /** In bits. */
  readonly vectorLength?: number;
  readonly streamingVectorLength?: number;
}

export interface Command {
  readonly file: string;
  readonly args: readonly string[];
  /** Those of `args` that choose the CPU. */
  readonly cpuOptions: readonly string[];
  readonly env: NodeJS.ProcessEnv;
  readonly cwd?: string;
}

/** Variables that would act on QEMU itself, so the program gets them through `-E`. */
const ACTS_ON_QEMU = /^(LD_|QEMU_|GLIBC_TUNABLES$|MALLOC_)/;
const CROSS_LIBRARIES = '/usr';

function findQemu(command: string): string {
  const found = findCommand([command, `${command}-static`]);
  if (found) return found;
  const advice =
    process.platform === 'linux'
      ? 'Install it: "sudo apt install qemu-user" on Debian and Ubuntu, "sudo dnf install qemu-user" on Fedora.'
      : "QEMU's user mode needs Linux. Open the folder in WSL, in a container or over SSH, and install qemu-user there.";
  throw new UserError(`${command} is not on the PATH. ${advice}`);
}

/** Without a `sysroot`, a program that this machine cannot link gets the libraries that came with its cross compiler. */
export function defaultSysroot(program: ElfFile): string | undefined {
  const segment = program.segments().find(({ type }) => type === SegmentType.interpreter);
  const linker = segment && fieldText(program.source.read(segment.offset, Math.min(segment.fileSize, MAX_PATH_LENGTH)));
  if (!linker || existsSync(linker) || process.env.QEMU_LD_PREFIX) return linker && process.env.QEMU_LD_PREFIX;
  const folders = existsSync(CROSS_LIBRARIES) ? readdirSync(CROSS_LIBRARIES) : [];
  const sysroots = folders.filter((name) => name.includes('-linux-')).map((name) => join(CROSS_LIBRARIES, name));
  const found = sysroots.find((sysroot) => existsSync(join(sysroot, linker)));
  if (found) return found;
  throw new UserError(
    `${program.name} needs ${printable(linker)}, which this machine lacks. ` +
      'Set "sysroot" to a folder with the libraries for its CPU, or link it with -static.',
  );
}

export function cpuModels(qemu: string): string[] {
  const { spawnSync } = require('node:child_process') as typeof Processes;
  const { stdout, error } = spawnSync(qemu, ['-cpu', 'help'], { encoding: 'utf8', timeout: LISTING_TIME_MS });
  return error ? [] : stdout.split(/\s+/);
}

function cpuOption(qemu: string, program: ElfFile, rules: QemuRules, settings: QemuSettings): string | undefined {
  const { vectorLength, streamingVectorLength } = settings;
  const misplaced = (key: string) => new UserError(`"${key}" does not apply to ${rules.command}.`);
  let cpu = settings.cpu ?? process.env.QEMU_CPU ?? rules.cpuFor?.(program, () => cpuModels(qemu));
  if (vectorLength !== undefined) {
    if (!rules.withVectorLength) throw misplaced('vectorLength');
    cpu = rules.withVectorLength(cpu, vectorLength / 8);
  }
  if (streamingVectorLength !== undefined) {
    if (!rules.withStreamingLength) throw misplaced('streamingVectorLength');
    cpu = rules.withStreamingLength(cpu, streamingVectorLength / 8);
  }
  return cpu;
}

function guestVariable([name, value]: [string, string]): string[] {
  if (value.includes(',')) throw new UserError(`QEMU cannot give a program ${name} with a comma in its value.`);
  return ['-E', `${name}=${value}`];
}

/** The command, less the option that says where the stub listens. */
export function qemuCommand(executable: ElfFile, rules: QemuRules, settings: QemuSettings): Command {
  const { args = [], cwd, sysroot } = settings;
  const program = executable.name;
  const file = findQemu(rules.command);
  if (cwd && !existsSync(cwd)) throw new UserError(`"cwd" names ${cwd}, which does not exist.`);
  if (!isExecutable(program)) throw new UserError(`QEMU runs only executable files. Run "chmod +x" on ${program}.`);
  const variables = Object.entries(settings.env ?? {});
  const cpu = cpuOption(file, executable, rules, settings);
  const cpuOptions = cpu ? ['-cpu', cpu] : [];
  const options = [
    ...cpuOptions,
    ...(sysroot ? ['-L', sysroot] : []),
    ...variables.filter(([name]) => ACTS_ON_QEMU.test(name)).flatMap(guestVariable),
  ];
  const own = Object.fromEntries(variables.filter(([name]) => !ACTS_ON_QEMU.test(name)));
  // The editor sets this for the adapter alone.
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined, ...own };
  return { file, args: [...options, resolve(program), ...args], cpuOptions, env, cwd };
}
