import { createHash } from 'node:crypto';
import { hex } from '../../../base/text';
import type { ByteSource } from '../../../binary/byte-source';
import type { ElfFile } from '../../../elf/elf-file';
import type { DumpContext } from '../../dump/readers';
import type { Dump } from '../../target';
import { firmwareDump, firmwareFor, type Warn, warnerOf, wholeDump } from '../firmware-dump';
import { type EspImage, readImage } from './image';
import { imageInLog, type LoggedImage } from './log';
import { beforeLostLines } from './lost-lines';
import { panicOf } from './panic';
import { ESP32_S2, hasFakeStack, imagesOf } from './registers';
import { taskNames } from './task-names';

/** `esp_chip_id_t` of the ESP32, the S2 and the S3. Every later chip is a RISC-V. */
const XTENSA_CHIPS = [0, 2, 9];
const ESP32_P4 = 18;
const EM_XTENSA = 94;
const INSTRUCTION_BUS = { start: 0x40000000n, end: 0x50000000n };

function cpuOf({ chip = 0, machine }: EspImage): string {
  const isXtensa = machine === undefined ? XTENSA_CHIPS.includes(chip) : machine === EM_XTENSA;
  return isXtensa ? 'xtensa' : 'riscv32';
}

/** Stacks pass through the mask ROM, which is no larger than this on any chip. */
function romOf({ chip }: EspImage) {
  if (chip === ESP32_P4) return { start: 0x4fc00000n, end: 0x4fc20000n };
  return { start: 0x40000000n, end: chip === ESP32_S2 ? 0x40020000n : 0x40070000n };
}

function checkProgram({ source }: ElfFile, { programHash }: EspImage, warn: Warn): void {
  if (!programHash) return;
  const own = createHash('sha256').update(source.read(0, source.size)).digest('hex');
  if (own.startsWith(programHash)) return;
  warn(
    `the SHA-256 of the program that crashed begins ${programHash}, but that of ${source.name} begins ${own.slice(0, programHash.length)}. If that is not the build that ran, names and values are wrong`,
  );
}

function openImage({ bytes, hasLostLines }: LoggedImage, source: ByteSource, context: DumpContext): Dump {
  const warn = warnerOf(source, context);
  if (hasLostLines) warn('the log has lost lines of the dump, so only what is shown to come before them is read');
  const read = readImage(bytes, source.name, warn);
  const image = hasLostLines ? beforeLostLines(read, cpuOf(read)) : read;
  const firmware = firmwareFor(cpuOf(image), source, context);
  if (firmware.program) checkProgram(firmware.program, image, warn);
  const { tasks } = image;
  const fakeStacks = new Set(tasks.filter(hasFakeStack).map(({ stack }) => stack));
  const state = {
    blocks: image.blocks.filter((block) => !fakeStacks.has(block)),
    threads: tasks.map((task) => imagesOf(task, image, firmware.architecture)),
    threadsAreTasks: true,
    rom: romOf(image),
    code: INSTRUCTION_BUS,
  };
  const dump = firmwareDump(firmware, state, source, context);
  const nameOf = taskNames(dump);
  const threads = dump.threads().map((thread, index) => {
    const task = tasks.at(index);
    if (!task) return thread;
    const name = nameOf(task.address) ?? `task ${hex(task.address)}`;
    if (hasFakeStack(task)) warn(`the stack of ${name} was too damaged to be saved`);
    return { ...thread, name };
  });
  return { ...dump, faultingThread: threads[0], threads: () => threads, panic: panicOf(dump, image.message) };
}

export function openEspDump(source: ByteSource, context: DumpContext): Dump {
  return openImage({ bytes: wholeDump(source) }, source, context);
}

export function openEspLog(source: ByteSource, context: DumpContext): Dump {
  return openImage(imageInLog(source, warnerOf(source, context)), source, context);
}
