// What ESP-IDF's espcoredump component writes: `core_dump_header_t`, an ELF core or a list of tasks, and a checksum.
import { createHash } from 'node:crypto';
import { FormatError } from '../../../base/errors';
import { hex } from '../../../base/text';
import { bufferSource } from '../../../binary/byte-source';
import { alignUp } from '../../../binary/integers';
import { fieldText } from '../../../binary/cursor';
import { ElfFile } from '../../../elf/elf-file';
import { hasElfMagic } from '../../../elf/headers';
import { loadSegments } from '../../../elf/segments';
import { crc32 } from '../crc32';
import type { MemoryBlock, Warn } from '../firmware-dump';

const MAX_TASKS = 1024;
const NoteType = { status: 1, extraInfo: 677, panicDetails: 679, info: 8266 } as const;
/** In `elf_prstatus`. */
const [PID_OFFSET, REGISTERS_OFFSET] = [24, 72];

interface Version {
  readonly headerSize: number;
  readonly checksum?: 'CRC' | 'SHA-256';
}

/** By the low half of the header's second word. From 0x100 on, the body is an ELF core. */
const VERSIONS: Partial<Record<number, Version>> = {
  0x001: { headerSize: 16 },
  0x002: { headerSize: 20, checksum: 'CRC' },
  0x003: { headerSize: 24, checksum: 'CRC' },
  0x100: { headerSize: 20, checksum: 'CRC' },
  0x101: { headerSize: 20, checksum: 'SHA-256' },
  0x102: { headerSize: 24, checksum: 'CRC' },
  0x103: { headerSize: 24, checksum: 'SHA-256' },
  0x104: { headerSize: 12, checksum: 'SHA-256' },
};
const CHECKSUM_SIZES = { CRC: 4, 'SHA-256': 32 };

export interface EspTask {
  /** The address of its control block. */
  readonly address: bigint;
  /** It begins with the task's saved registers. */
  readonly stack?: MemoryBlock;
  /** `pr_reg`, in an ELF core. */
  readonly registers?: Uint8Array;
}

export interface EspImage {
  /** `esp_chip_id_t` */
  readonly chip?: number;
  /** `e_machine` */
  readonly machine?: number;
  /** The one that crashed comes first. */
  readonly tasks: readonly EspTask[];
  readonly blocks: readonly MemoryBlock[];
  /** The first digits of the SHA-256 of the program's file. */
  readonly programHash?: string;
  /** The crashed task's address, and on Xtensa pairs of a special register's number and value. */
  readonly extraInfo?: Uint8Array;
  readonly message?: string;
}

export function wordAt(bytes: Uint8Array | undefined, at: number): number | undefined {
  return bytes && at + 4 <= bytes.length ? Buffer.from(bytes.subarray(at, at + 4)).readUInt32LE() : undefined;
}

function readElf(bytes: Buffer, name: string, warn: Warn): EspImage {
  const core = new ElfFile(bufferSource(name, bytes));
  const notes = core.notes().filter(({ body, declaredSize }) => body.length === declaredSize);
  const bodyOf = (wanted: number) => notes.find(({ type }) => type === wanted)?.body;
  const blocks = loadSegments(core).map(({ address, offset, fileSize }) => ({
    address,
    bytes: bytes.subarray(offset, offset + fileSize),
  }));
  const statuses = notes.filter(({ type, owner }) => type === NoteType.status && owner === 'CORE');
  const tasks = statuses.slice(0, MAX_TASKS).map(({ body }) => {
    const address = BigInt(wordAt(body, PID_OFFSET) ?? 0);
    // Each control block is followed by its stack.
    const index = blocks.findIndex((block) => block.address === address);
    return { address, stack: index < 0 ? undefined : blocks.at(index + 1), registers: body.subarray(REGISTERS_OFFSET) };
  });
  const [info, extraInfo, details] = [NoteType.info, NoteType.extraInfo, NoteType.panicDetails].map(bodyOf);
  const crashed = tasks.findIndex(({ address }) => Number(address) === wordAt(extraInfo, 0));
  if (crashed > 0) tasks.unshift(...tasks.splice(crashed, 1));
  if (extraInfo && crashed < 0)
    warn('the task that crashed was too damaged to be saved, so the first one here is not it');
  const version = wordAt(info, 0);
  return {
    chip: version === undefined ? undefined : version >>> 16,
    machine: core.header.machine,
    tasks,
    blocks,
    programHash: info && fieldText(info.subarray(4, 68)),
    extraInfo,
    message: details && fieldText(details),
  };
}

/** The binary format: each task's control block and stack, and then other memory. */
function readTaskList(bytes: Buffer, headerSize: number): EspImage {
  const [taskCount, controlBlockSize] = [bytes.readUInt32LE(8), bytes.readUInt32LE(12)];
  const blockCount = headerSize > 16 ? bytes.readUInt32LE(16) : 0;
  const tasks: EspTask[] = [];
  const blocks: MemoryBlock[] = [];
  let at = headerSize;
  const word = () => {
    at += 4;
    return bytes.readUInt32LE(at - 4);
  };
  const take = (address: number, size: number) => {
    const block = { address: BigInt(address), bytes: bytes.subarray(at, at + size) };
    blocks.push(block);
    at += alignUp(size, 4);
    return block;
  };
  while (tasks.length < Math.min(taskCount, MAX_TASKS) && at + 12 <= bytes.length) {
    const [address, top, end] = [word(), word(), word()];
    take(address, controlBlockSize);
    tasks.push({ address: BigInt(address), stack: take(Math.min(top, end), Math.abs(end - top)) });
  }
  for (let count = 0; count < blockCount && at + 8 <= bytes.length; count++) take(word(), word());
  return { tasks, blocks };
}

/** The bytes before the checksum. */
function verified(bytes: Buffer, { checksum }: Version, warn: Warn): Buffer {
  const size = bytes.readUInt32LE(0);
  const end = Math.max(0, size - (checksum ? CHECKSUM_SIZES[checksum] : 0));
  const [body, stored] = [bytes.subarray(0, end), bytes.subarray(end, size)];
  if (bytes.length < size) {
    warn(
      `the dump has only ${bytes.length} of its ${size} bytes. Unless it is the end that is missing, values are wrong`,
    );
  } else if (checksum) {
    const isRight =
      checksum === 'CRC'
        ? crc32(body) === wordAt(stored, 0)
        : createHash('sha256').update(body).digest().equals(stored);
    if (!isRight) warn(`the dump's ${checksum} is wrong, so any value in it may be`);
  }
  return body;
}

export function readImage(bytes: Buffer, name: string, warn: Warn): EspImage {
  if (hasElfMagic(bytes)) return readElf(bytes, name, warn);
  const cut = () => new FormatError(name, 'this ESP-IDF dump ends before its first task');
  if (bytes.length < 8) throw cut();
  const [number, chip] = [bytes.readUInt16LE(4), bytes.readUInt16LE(6)];
  const version = VERSIONS[number];
  if (!version) throw new FormatError(name, `version ${hex(number)} of ESP-IDF's dumps is not known`);
  const body = verified(bytes, version, warn);
  const { headerSize } = version;
  if (body.length <= headerSize) throw cut();
  return {
    ...(number < 0x100 ? readTaskList(body, headerSize) : readElf(body.subarray(headerSize), name, warn)),
    chip,
  };
}
