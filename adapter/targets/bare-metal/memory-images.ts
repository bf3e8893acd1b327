import { UserError } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { bufferSource, type ByteSource } from '../../binary/byte-source';
import { FileSource } from '../../binary/file-source';
import { decodeTextFile, readTextFile } from '../../binary/text-file';
import { hasElfMagic } from '../../elf/headers';
import type { Extent } from '../extents';
import { isIntelHex, parseIntelHex } from './intel-hex';

const MAX_HEX_MIB = 64;
const HEAD_SIZE = 256;

/** An entry of the launch key `memoryImages`. */
export interface MemoryImage {
  readonly file: string;
  /** For a binary file. Intel HEX has its own addresses. */
  readonly address?: bigint;
}

const extentAt = (start: bigint, source: ByteSource): Extent => ({
  start,
  end: start + BigInt(source.size),
  source,
  offset: 0,
});

/** The bytes of an image, in address order. The caller closes their sources. */
export function openImage({ file, address }: MemoryImage, reporter: Reporter): Extent[] {
  const source = new FileSource(file);
  const head = source.read(0, HEAD_SIZE);
  const isHex = isIntelHex(decodeTextFile(head));
  if (address !== undefined && !isHex && source.size > 0) return [extentAt(address, source)];
  source.close();
  if (source.size === 0) throw new UserError(`The memory image ${file} is empty.`);
  if (address !== undefined)
    throw new UserError(`${file} is Intel HEX, which has its own addresses. Remove its "address".`);
  if (hasElfMagic(head)) throw new UserError(`${file} is an ELF file. Give it as "program" or "coreFile".`);
  if (!isHex) throw new UserError(`${file} is not Intel HEX, so its entry in "memoryImages" needs an "address".`);
  const runs = parseIntelHex(readTextFile(file, MAX_HEX_MIB), file, reporter);
  return runs.map((run) => extentAt(BigInt(run.address), bufferSource(file, run.bytes)));
}
