// A second QEMU's program as an ELF executable with one segment (gABI, chapters 4 and 5).
import { Area, type SecondQemuProgram, type SecondQemuRules } from '../../arch/second-qemu';
import { encodeInteger } from '../../binary/integers';
import { FileType, SegmentFlag, SegmentType } from '../../elf/headers';
import { encodeFileHeader, encodeSegmentHeader, headerSizes } from '../../elf/header-writer';

/** The largest that a host's pages are. */
const PAGE_SIZE = 0x10000;

export const codeOf = (words: readonly number[]): Buffer =>
  Buffer.concat(words.map((word) => encodeInteger(BigInt(word), 4, 'little')));

export function secondQemuImage({ elf }: SecondQemuRules, { main, save }: SecondQemuProgram): Uint8Array {
  const { machine, flags, wordSize } = elf;
  const model = { wordSize, byteOrder: 'little' } as const;
  const header = encodeFileHeader(model, {
    type: FileType.executable,
    machine,
    flags,
    osAbi: 0,
    entry: Area.entry,
    segments: { offset: headerSizes(model).header, count: 1 },
  });
  const segment = encodeSegmentHeader(model, {
    type: SegmentType.load,
    flags: SegmentFlag.read | SegmentFlag.write | SegmentFlag.execute,
    offset: 0,
    address: BigInt(Area.program),
    physicalAddress: BigInt(Area.program),
    fileSize: PAGE_SIZE,
    memorySize: BigInt(Area.end - Area.program),
    alignment: PAGE_SIZE,
  });
  const image = Buffer.concat([header, segment], PAGE_SIZE);
  image.set(codeOf(main), Area.entry - Area.program);
  image.set(codeOf(save), Area.save - Area.program);
  return image;
}
