import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import { readCString } from '../../binary/memory';
import { parseAuxiliaryVector } from '../../targets/linux/auxv';
import type { Command } from '../command';
import { columns } from '../layout';

const PATH_MAX = 4096;

/** The kernel's include/uapi/linux/auxvec.h, and the asm/auxvec.h of each CPU. */
const TAGS: Partial<Record<number, readonly [name: string, form: 'number' | 'hex' | 'string', meaning: string]>> = {
  2: ['AT_EXECFD', 'number', "The program's file descriptor"],
  3: ['AT_PHDR', 'hex', 'Program headers'],
  4: ['AT_PHENT', 'number', 'Size of a program header'],
  5: ['AT_PHNUM', 'number', 'Count of program headers'],
  6: ['AT_PAGESZ', 'number', 'Page size'],
  7: ['AT_BASE', 'hex', 'The dynamic linker'],
  8: ['AT_FLAGS', 'hex', 'Flags'],
  9: ['AT_ENTRY', 'hex', 'Entry point'],
  11: ['AT_UID', 'number', 'Real user'],
  12: ['AT_EUID', 'number', 'Effective user'],
  13: ['AT_GID', 'number', 'Real group'],
  14: ['AT_EGID', 'number', 'Effective group'],
  15: ['AT_PLATFORM', 'string', 'Platform'],
  16: ['AT_HWCAP', 'hex', 'CPU features'],
  17: ['AT_CLKTCK', 'number', 'Clock ticks in a second'],
  19: ['AT_DCACHEBSIZE', 'number', 'Data cache block'],
  20: ['AT_ICACHEBSIZE', 'number', 'Instruction cache block'],
  21: ['AT_UCACHEBSIZE', 'number', 'Unified cache block'],
  22: ['AT_IGNOREPPC', 'number', 'Filler'],
  23: ['AT_SECURE', 'number', 'Runs with raised privileges'],
  24: ['AT_BASE_PLATFORM', 'string', 'Real platform'],
  25: ['AT_RANDOM', 'hex', '16 random bytes'],
  26: ['AT_HWCAP2', 'hex', 'More CPU features'],
  27: ['AT_RSEQ_FEATURE_SIZE', 'number', 'Size of struct rseq'],
  28: ['AT_RSEQ_ALIGN', 'number', 'Alignment of struct rseq'],
  31: ['AT_EXECFN', 'string', "The program's path"],
  32: ['AT_SYSINFO', 'hex', 'Entry for system calls'],
  33: ['AT_SYSINFO_EHDR', 'hex', 'The vDSO'],
  51: ['AT_MINSIGSTKSZ', 'number', 'Smallest signal stack'],
};

export const infoAuxv: Command = {
  names: ['info auxv'],
  usage: '',
  summary: 'Show the auxiliary vector that the kernel gave the process',
  run({ session: { target }, print }) {
    const entries = parseAuxiliaryVector(target.process.auxiliaryVector, target.architecture);
    if (entries.size === 0) throw new UserError('This target has no auxiliary vector.');
    const rows = [...entries].map(([tag, value]) => {
      const [name, form, meaning] = TAGS[tag] ?? ['?', 'hex', ''];
      const row = [String(tag), name, meaning];
      if (form !== 'string') return [...row, form === 'hex' ? hex(value) : String(value)];
      const text = readCString(target.memory, value, PATH_MAX);
      return [...row, `${hex(value)} ${typeof text === 'string' ? `"${text}"` : String(text)}`];
    });
    for (const line of columns(rows)) print(line);
  },
};
