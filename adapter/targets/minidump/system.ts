// The machine and the process that a minidump is of.
import type { Architecture } from '../../arch/architecture';
import { cpus } from '../../arch/cpus';
import { MINIDUMP_CPUS, type MinidumpCpu } from '../../arch/minidump-contexts';
import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import type { ProcessInfo } from '../target';
import { readAnnotations } from './annotations';
import type { MinidumpFile } from './minidump-file';

export interface System {
  readonly name: string;
  readonly family: 'linux' | 'windows' | 'apple' | 'other';
  /** The name with the version. */
  readonly description: string;
  readonly cpu: MinidumpCpu;
  readonly architecture: Architecture;
}

/** By `PlatformId`. */
const PLATFORMS: Partial<Record<number, Pick<System, 'name' | 'family'>>> = {
  1: { name: 'Windows', family: 'windows' },
  2: { name: 'Windows', family: 'windows' },
  3: { name: 'Windows', family: 'windows' },
  0x8101: { name: 'macOS', family: 'apple' },
  0x8102: { name: 'iOS', family: 'apple' },
  0x8201: { name: 'Linux', family: 'linux' },
  0x8203: { name: 'Android', family: 'linux' },
};

const MISC1_PROCESS_ID = 1;

/** `MINIDUMP_SYSTEM_INFO` */
export function readSystem(file: MinidumpFile): System {
  const info = file.read('system information', (cursor) => ({
    processor: cursor.u16(),
    version: [cursor.seek(8).u32(), cursor.u32(), cursor.u32()],
    platform: cursor.u32(),
    details: file.string(cursor.u32()),
  }));
  if (!info) throw file.lacks('system information, which names its CPU');
  const cpu = MINIDUMP_CPUS[info.processor] ?? `processor ${hex(info.processor)}`;
  const architecture =
    typeof cpu === 'string' ? undefined : cpus.find(({ machine }) => machine === cpu.machine)?.architecture();
  if (typeof cpu === 'string' || !architecture) {
    const name = typeof cpu === 'string' ? cpu : 'an unknown CPU';
    throw new UserError(
      `${file.source.name} is a minidump for ${name}. Corescope reads those for x86, x86-64, Arm and AArch64.`,
    );
  }
  const platform = PLATFORMS[info.platform] ?? { name: `system ${hex(info.platform)}`, family: 'other' };
  const version = info.version.some(Boolean) ? info.version.join('.') : '';
  const words = info.details.startsWith(platform.name) ? [info.details] : [platform.name, version, info.details];
  // Crashpad parts a kernel's release after its numbers.
  const description = words
    .filter(Boolean)
    .join(' ')
    .replace(/(?<=^\w+ [\d.]+) -/, '-');
  return { ...platform, description, cpu, architecture };
}

export function readProcess(file: MinidumpFile, system: System, programName: string): ProcessInfo {
  const status = file.text('process status') ?? '';
  const statusId = /^Tgid:\s*(\d+)$/m.exec(status)?.[1];
  // MINIDUMP_MISC_INFO
  const id = file.read('process information', (cursor) =>
    cursor.seek(4).u32() & MISC1_PROCESS_ID ? cursor.u32() : undefined,
  );
  return {
    name: programName || (/^Name:\s*(.*)$/m.exec(status)?.[1] ?? ''),
    id: statusId ? Number(statusId) : id,
    commandLine: file.text('command line')?.replaceAll('\0', ' ').trimEnd() || undefined,
    auxiliaryVector: file.read('auxiliary vector', ({ data }) => data),
    system: system.description,
    annotations: readAnnotations(file),
  };
}
