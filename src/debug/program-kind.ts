// Which simulator can run a file, from its ELF headers (System V gABI, chapters 4 and 5). Nothing here needs the editor.
import { startOf } from '../overview/file-kind';
import { type Board, boardsFor } from './boards';

export interface ProgramKind {
  readonly cpu: string;
  readonly simulator: 'msp430' | 'qemu';
  /** For firmware: the boards that it may be for, the likeliest first. */
  readonly boards?: readonly Board[];
}

const ET_EXEC = 2;
const ET_DYN = 3;
const PT_LOAD = 1;
const EM_MSP430 = 105;

/** The CPUs that Corescope steps under QEMU, by `e_machine` and word size. */
const QEMU_CPUS = new Map([
  ['40/4', 'Arm'],
  ['62/8', 'x86-64'],
  ['183/8', 'AArch64'],
  ['243/4', 'RISC-V 32'],
  ['243/8', 'RISC-V 64'],
]);

/** By word size, the offsets of the fields that are read. */
const LAYOUTS = {
  4: { entry: 24, phoff: 28, phentsize: 42, phnum: 44, offset: 4, vaddr: 8, paddr: 12, filesz: 16, memsz: 20 },
  8: { entry: 24, phoff: 32, phentsize: 54, phnum: 56, offset: 8, vaddr: 16, paddr: 24, filesz: 32, memsz: 40 },
};

function kindFromHeaders(view: DataView): ProgramKind | undefined {
  const wordSize = view.getUint8(4) === 2 ? 8 : 4;
  const isLittle = view.getUint8(5) === 1;
  const at = LAYOUTS[wordSize];
  const half = (offset: number) => view.getUint16(offset, isLittle);
  const word = (offset: number) =>
    wordSize === 8 ? Number(view.getBigUint64(offset, isLittle)) : view.getUint32(offset, isLittle);

  const [type, machine] = [half(16), half(18)];
  if (machine === EM_MSP430) return type === ET_EXEC ? { cpu: 'MSP430', simulator: 'msp430' } : undefined;
  const cpu = QEMU_CPUS.get(`${machine}/${wordSize}`);
  if (!cpu || (type !== ET_EXEC && type !== ET_DYN)) return undefined;

  const loads = Array.from(
    { length: half(at.phnum) },
    (_, index) => word(at.phoff) + index * half(at.phentsize),
  ).filter((header) => view.getUint32(header, isLittle) === PT_LOAD);
  const segments = loads.map((header) => ({
    offset: word(header + at.offset),
    address: word(header + at.vaddr),
    loadAddress: word(header + at.paddr),
    fileSize: word(header + at.filesz),
    memorySize: word(header + at.memsz),
  }));
  const boards = type === ET_EXEC ? boardsFor(cpu, segments) : [];
  if (boards.length > 0) return { cpu, simulator: 'qemu', boards };
  // A Linux program maps its own headers. Firmware does not, or has data that is loaded in one place and run in another.
  const mapsHeaders = segments.some(({ offset }) => offset === 0);
  const isCopied = segments.some(({ address, loadAddress }) => address !== loadAddress);
  return mapsHeaders && !isCopied && word(at.entry) !== 0 ? { cpu, simulator: 'qemu' } : undefined;
}

/** Nothing for a file that is not a program, or that no simulator here runs. */
export async function programKind(path: string): Promise<ProgramKind | undefined> {
  const start = await startOf(path);
  if (start.toString('latin1', 0, 4) !== '\x7fELF') return undefined;
  try {
    return kindFromHeaders(new DataView(start.buffer, start.byteOffset, start.length));
  } catch (error) {
    // The headers lead outside the start of the file.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
