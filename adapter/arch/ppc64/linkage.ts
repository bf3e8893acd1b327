// The 64-bit PowerPC ELF ABI Supplement 1.9, 3.2.5: a function's symbol, like a pointer to it, is the address of its
// descriptor in `.opd`, whose first word is the address of its code.
import type { ElfFile } from '../../elf/elf-file';
import { symbolEntrySize } from '../../elf/symbol-table';
import type { FunctionDescriptors, Linkage } from '../linkage';

/** In an `Elf64_Sym`. */
const [ST_INFO, ST_VALUE] = [4, 8];
/** `STT_FUNC` and `STT_GNU_IFUNC` */
const FUNCTION_TYPES = [2, 10];

function descriptorsIn(file: ElfFile): FunctionDescriptors | undefined {
  const section = file.section('.opd');
  if (!section) return undefined;
  const descriptors = Buffer.from(file.storedBytes(section));
  const codeOf = (address: bigint) => {
    const offset = Number(address - section.address);
    const isDescriptor = offset >= 0 && offset % 8 === 0 && offset + 8 <= descriptors.length;
    return (isDescriptor && descriptors.readBigUInt64BE(offset)) || undefined;
  };
  return {
    codeOf,
    resolve(symbols) {
      const entries = Buffer.from(symbols.entries);
      const size = symbolEntrySize(file.header);
      for (let at = 0; at + size <= entries.length; at += size) {
        if (!FUNCTION_TYPES.includes(entries[at + ST_INFO] & 0xf)) continue;
        const code = codeOf(entries.readBigUInt64BE(at + ST_VALUE));
        if (code) entries.writeBigUInt64BE(code, at + ST_VALUE);
      }
      return { ...symbols, entries };
    },
  };
}

export const linkage: Linkage = { descriptorsIn };
