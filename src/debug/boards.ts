// Which of QEMU's boards has memory where a firmware's segments go. Nothing here needs the editor.

export interface LoadSegment {
  readonly offset: number;
  readonly address: number;
  readonly loadAddress: number;
  readonly fileSize: number;
  readonly memorySize: number;
}

export interface Board {
  readonly machine: string;
  readonly description: string;
}

type Range = readonly [start: number, size: number];

interface KnownBoard extends Board {
  readonly cpus: readonly string[];
  readonly memory: readonly Range[];
  /** Where a Cortex-M looks for its vector table. Other CPUs are started at the file's entry. */
  readonly vectors?: number;
}

const KB = 1024;
const MB = 1024 * KB;
const SRAM = 0x20000000;
const STM32_FLASH = 0x08000000;

function cortexM(machine: string, description: string, ...memory: Range[]): KnownBoard {
  return { machine, description, cpus: ['Arm'], memory, vectors: memory[0][0] };
}

/** The most capable first, since it runs code for the others' CPUs too. */
// prettier-ignore
const knownBoards = (): KnownBoard[] => [
  cortexM('mps2-an386', 'Arm MPS2, Cortex-M4', [0, 4 * MB], [SRAM, 4 * MB]),
  cortexM('mps2-an385', 'Arm MPS2, Cortex-M3', [0, 4 * MB], [SRAM, 4 * MB]),
  cortexM('mps2-an500', 'Arm MPS2, Cortex-M7', [0, 4 * MB], [SRAM, 4 * MB]),
  cortexM('mps2-an505', 'Arm MPS2, Cortex-M33', [0x10000000, 4 * MB], [0x30000000, 32 * KB], [0x38000000, 4 * MB]),
  cortexM('lm3s6965evb', 'Stellaris, Cortex-M3', [0, 256 * KB], [SRAM, 64 * KB]),
  cortexM('microbit', 'nRF51, Cortex-M0', [0, 256 * KB], [SRAM, 16 * KB]),
  cortexM('netduinoplus2', 'STM32F405, Cortex-M4', [STM32_FLASH, MB], [SRAM, 128 * KB]),
  cortexM('netduino2', 'STM32F205, Cortex-M3', [STM32_FLASH, MB], [SRAM, 128 * KB]),
  cortexM('stm32vldiscovery', 'STM32F100, Cortex-M3', [STM32_FLASH, 128 * KB], [SRAM, 8 * KB]),
  { machine: 'virt', description: "QEMU's own board", cpus: ['RISC-V 32', 'RISC-V 64'], memory: [[0x80000000, 128 * MB]] },
  { machine: 'sifive_e', description: 'SiFive E', cpus: ['RISC-V 32', 'RISC-V 64'], memory: [[0x20000000, 512 * MB], [0x80000000, 16 * KB]] },
  { machine: 'virt', description: "QEMU's own board", cpus: ['AArch64'], memory: [[0x40000000, 128 * MB]] },
];

function fits({ memory, vectors }: KnownBoard, segments: readonly LoadSegment[]): boolean {
  // A segment may begin with the ELF header, below the board's memory, so only its end tells.
  const endsInMemory = (address: number, size: number) =>
    size === 0 || memory.some(([start, length]) => address + size > start && address + size <= start + length);
  const isHeld = ({ address, memorySize, loadAddress, fileSize }: LoadSegment) =>
    endsInMemory(address, memorySize) && endsInMemory(loadAddress, fileSize);
  const isVectors = ({ loadAddress, offset, fileSize }: LoadSegment) =>
    loadAddress === vectors && offset > 0 && fileSize > 0;
  return segments.length > 0 && segments.every(isHeld) && (vectors === undefined || segments.some(isVectors));
}

export function boardsFor(cpu: string, segments: readonly LoadSegment[]): Board[] {
  return knownBoards()
    .filter((board) => board.cpus.includes(cpu) && fits(board, segments))
    .map(({ machine, description }) => ({ machine, description }));
}
