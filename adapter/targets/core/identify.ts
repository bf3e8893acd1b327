// Says what a file is when it is not a core that Corescope can open.
import { UserError } from '../../base/errors';
import type { ByteSource } from '../../binary/byte-source';
import { ElfFile } from '../../elf/elf-file';
import { FileType, hasElfMagic } from '../../elf/headers';
import type { Note } from '../../elf/notes';

const VMCORE = 'a dump of a Linux kernel (vmcore). Corescope opens cores of processes: use crash or drgn for it';

/** By the bytes that a file starts with. */
const OTHER_FORMATS: readonly (readonly [magic: RegExp, what: string])[] = [
  [
    /^(?:[\xce\xcf]\xfa\xed\xfe|\xfe\xed\xfa[\xce\xcf])/,
    'a Mach-O file, from macOS or iOS. Corescope opens Linux ELF cores: use LLDB for it',
  ],
  [/^PAGEDU(?:MP|64)/, 'a dump of a Windows kernel. Corescope opens Linux ELF cores: use WinDbg for it'],
  [/^(?:KDUMP {3}|DISKDUMP|makedumpfile)/, VMCORE],
];

const OTHER_FILE_TYPES: Partial<Record<number, string>> = {
  [FileType.relocatable]: 'an object file',
  [FileType.executable]: 'an executable',
  [FileType.shared]: 'an executable or a shared library',
};

function isCoreFile(path: string): boolean {
  try {
    const file = ElfFile.open(path);
    file.close();
    return file.header.type === FileType.core;
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}

/** `program` is the launch key, which shows whether the user swapped the two. */
export function requireElfCore(source: ByteSource, program: string | undefined): ElfFile {
  const start = source.read(0, 16);
  if (start.length > 0 && !hasElfMagic(start)) {
    const text = String.fromCharCode(...start);
    const what = OTHER_FORMATS.find(([magic]) => magic.test(text))?.[1];
    throw new UserError(`${source.name} is ${what ?? 'not a core file: it has no ELF header'}.`);
  }
  const file = new ElfFile(source);
  if (file.header.type === FileType.core) return file;
  const what = OTHER_FILE_TYPES[file.header.type] ?? 'an ELF file of an unknown type';
  const advice =
    program && isCoreFile(program)
      ? `"program" and "coreFile" are swapped: ${program} is the core.`
      : 'Give the executable as "program" and its core as "coreFile".';
  throw new UserError(`${source.name} is ${what}, not a core file. ${advice}`);
}

export function requireLinuxProcess(name: string, notes: readonly Note[]): void {
  for (const { owner } of notes) {
    if (owner.startsWith('VMCOREINFO')) throw new UserError(`${name} is ${VMCORE}.`);
    const system = /^(?:Free|Net|Open)BSD|^QNX/.exec(owner)?.[0];
    if (system) throw new UserError(`${name} is a core from ${system}. Corescope opens cores from Linux.`);
  }
}
