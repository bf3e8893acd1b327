import { FormatError } from '../../base/errors';
import { bufferSource } from '../../binary/byte-source';
import { ElfFile } from '../../elf/elf-file';

const MAX_EMBEDDED_SIZE = 256 << 20;

/** `.gnu_debugdata`: an xz-compressed ELF file with the function symbols that `.dynsym` lacks. */
export function embeddedSymbols(file: ElfFile): ElfFile | undefined {
  const section = file.section('.gnu_debugdata');
  if (!section) return undefined;
  const { decodeXz } = require('../../binary/containers/xz') as typeof import('../../binary/containers/xz');
  const label = `${file.name}, .gnu_debugdata`;
  const chunks: Uint8Array[] = [];
  let size = 0;
  const ending = decodeXz(bufferSource(label, file.storedBytes(section)), (bytes) => {
    size += bytes.length;
    if (size > MAX_EMBEDDED_SIZE) throw new FormatError(label, 'it unpacks to over the limit of 256 MiB');
    chunks.push(bytes.slice());
  });
  if (ending !== 'whole') throw new FormatError(label, 'the data ends too early');
  return new ElfFile(bufferSource(label, Buffer.concat(chunks)));
}
