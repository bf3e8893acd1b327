// A second QEMU's program as an ELF executable with one segment (gABI, chapters 4 and 5).
import { Area, type SecondQemuProgram, type SecondQemuRules } from '../../arch/second-qemu';
import { encodeInteger } from '../../binary/integers';
import { FileType, SegmentFlag, SegmentType } from '../../elf/headers';

/** The largest that a host's pages are. */
const PAGE_SIZE = 0x10000;

const numbers = (size: number, values: readonly number[]): Buffer =>
  Buffer.concat(values.map((value) => encodeInteger(BigInt(value), size, 'little')));

export const codeOf = (words: readonly number[]): Buffer => numbers(4, words);

export function secondQemuImage({ elf }: SecondQemuRules, { main, save }: SecondQemuProgram): Uint8Array {
  const { machine, flags, wordSize } = elf;
  const [headerSize, segmentSize] = wordSize === 8 ? [64, 56] : [52, 32];
  const access = numbers(4, [SegmentFlag.read | SegmentFlag.write | SegmentFlag.execute]);
  const extent = numbers(wordSize, [0, Area.program, Area.program, PAGE_SIZE, Area.end - Area.program]);
  const headers = [
    Buffer.concat([Buffer.from('\x7fELF'), Uint8Array.of(wordSize / 4, 1, 1)], 16),
    numbers(2, [FileType.executable, machine]),
    numbers(4, [1]),
    numbers(wordSize, [Area.entry, headerSize, 0]),
    numbers(4, [flags]),
    numbers(2, [headerSize, segmentSize, 1, 0, 0, 0]),
    numbers(4, [SegmentType.load]),
    ...(wordSize === 8 ? [access, extent] : [extent, access]),
    numbers(wordSize, [PAGE_SIZE]),
  ];
  const image = Buffer.concat(headers, PAGE_SIZE);
  image.set(codeOf(main), Area.entry - Area.program);
  image.set(codeOf(save), Area.save - Area.program);
  return image;
}
