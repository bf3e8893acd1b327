import { addressMask, type Isa, RESET_VECTOR } from '../../arch/msp430/isa';
import { FormatError, UserError } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { hex } from '../../base/text';
import type { ElfFile } from '../../elf/elf-file';
import { FileType, SectionFlag, SectionType, SegmentType } from '../../elf/headers';
import type { Device } from './devices';
import { identify } from './devices/choose';

/** The part to simulate. The user is told which, and of any doubt. */
export function chooseDevice(file: ElfFile, isa: Isa, name: string | undefined, reporter?: Reporter): Device {
  const { device, note, warning } = identify(file, isa, name);
  if (note) reporter?.note?.(note);
  if (warning) reporter?.warn(warning);
  return device;
}

/** Bytes of the file, and where a programmer writes them. */
interface Content {
  readonly name: string;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
}

/** Sections where there are any, since a linker may put the file's own headers into a segment. */
function contentsOf(file: ElfFile): Content[] {
  const segments = file.segments().filter(({ type }) => type === SegmentType.load);
  if (file.sections().length === 0) {
    return segments.map(({ physicalAddress, offset, fileSize }) => ({
      name: 'a segment',
      address: Number(physicalAddress),
      offset,
      size: fileSize,
    }));
  }
  const sections = file
    .sections()
    .filter(({ type, flags }) => flags & SectionFlag.alloc && type !== SectionType.nobits);
  return sections.map(({ name, address, offset, size }) => {
    const segment = segments.find((one) => one.offset <= offset && offset + size <= one.offset + one.fileSize);
    return {
      name,
      offset,
      size,
      address: segment ? Number(segment.physicalAddress) + offset - segment.offset : Number(address),
    };
  });
}

/** The address space of a chip that has just been programmed. Start-up code copies `.data` from flash, as on the chip. */
export function programmedImage(file: ElfFile, device: Device): Uint8Array {
  if (file.header.type !== FileType.executable) throw new UserError(`${file.name} is not a linked program.`);
  const image = new Uint8Array(addressMask(device.isa) + 1);
  for (const [start, end] of device.flash) image.fill(0xff, start, end);
  if (device.calibration) image.set(device.calibration.bytes, device.calibration.address);
  // Firmware for another part may have its variables where this one has flash.
  for (const { type, flags, address, size } of file.sections()) {
    if (type === SectionType.nobits && flags & SectionFlag.alloc)
      image.fill(0, Number(address), Math.min(Number(address) + size, RESET_VECTOR));
  }
  for (const { name, address, offset, size } of contentsOf(file).filter((content) => content.size > 0)) {
    if (address < device.peripheralsEnd || address + size > image.length) {
      const memory = `${hex(device.peripheralsEnd, 2)} to ${hex(image.length - 1)}`;
      throw new FormatError(
        file.name,
        `${name}, at ${hex(address, 2)}, is outside the memory of the ${device.name} (${memory})`,
      );
    }
    const bytes = file.source.read(offset, size);
    if (bytes.length < size) throw new FormatError(file.name, `the file ends within ${name}`);
    image.set(bytes, address);
  }
  return image;
}
