import { UserError } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { bufferSource, type ByteSource } from '../../binary/byte-source';
import { FileSource } from '../../binary/file-source';
import { decodeTextFile, readTextFile } from '../../binary/text-file';
import { hasElfMagic } from '../../elf/headers';
import type { Extent } from '../extents';
import { isIntelHex, parseIntelHex } from './intel-hex';
import { isSRecords, parseSRecords } from './s-records';
import { isTiTxt, parseTiTxt } from './ti-txt';

const MAX_HEX_MIB = 64;
const HEAD_SIZE = 256;

const TEXT_FORMATS = [
  { name: 'Intel HEX', is: isIntelHex, parse: parseIntelHex },
  { name: 'an S-record file', is: isSRecords, parse: parseSRecords },
  { name: 'TI-TXT', is: isTiTxt, parse: parseTiTxt },
];

/** An entry of the launch key `memoryImages`. */
export interface MemoryImage {
  readonly file: string;
  /** For a binary file. The text formats have their own addresses. */
  readonly address?: bigint;
}

export const extentAt = (start: bigint, source: ByteSource): Extent => ({
  start,
  end: start + BigInt(source.size),
  source,
  offset: 0,
});

/** The bytes of an image, in address order. The caller closes their sources. */
export function openImage({ file, address }: MemoryImage, reporter: Reporter): Extent[] {
  const source = new FileSource(file);
  const head = source.read(0, HEAD_SIZE);
  const format = TEXT_FORMATS.find(({ is }) => is(decodeTextFile(head)));
  if (address !== undefined && !format && source.size > 0) return [extentAt(address, source)];
  source.close();
  if (source.size === 0) throw new UserError(`The memory image ${file} is empty.`);
  if (address !== undefined && format)
    throw new UserError(`${file} is ${format.name}, which has its own addresses. Remove its "address".`);
  if (hasElfMagic(head)) throw new UserError(`${file} is an ELF file. Give it as "program" or "coreFile".`);
  if (!format)
    throw new UserError(
      `${file} is not Intel HEX, S-records or TI-TXT, so its entry in "memoryImages" needs an "address".`,
    );
  const runs = format.parse(readTextFile(file, MAX_HEX_MIB), file, reporter);
  return runs.map((run) => extentAt(BigInt(run.address), bufferSource(file, run.bytes)));
}
