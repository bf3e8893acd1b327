// Zephyr's documentation, "Core Dump", "File Format": a header, and then blocks that each start with a letter.
import { FormatError } from '../../../base/errors';
import { lastIndexWhere } from '../../../base/search';
import { hex } from '../../../base/text';
import { decodeUnsigned } from '../../../binary/integers';
import { crc32 } from '../crc32';
import type { MemoryBlock, Warn } from '../firmware-dump';
import type { ZephyrStream } from './log';

const HEADER_SIZE = 12;
/** A letter and a version. */
const TAG_SIZE = 3;
const MEMORY_TAG = 'M\x01\0';

export interface ZephyrDump {
  readonly targetCode: number;
  readonly wordSize: number;
  readonly reason: number;
  readonly blocks: MemoryBlock[];
  registers?: { readonly version: number; readonly size: number; readonly bytes: Buffer };
  /** A copy of `_kernel`. */
  kernel?: Buffer;
}

function headerOf({ bytes, gaps }: ZephyrStream, name: string): ZephyrDump {
  if (bytes.length < HEADER_SIZE || bytes.toString('latin1', 0, 2) !== 'ZE' || gaps[0] < HEADER_SIZE)
    throw new FormatError(name, "the header of Zephyr's dump is missing");
  if (bytes[6] !== 5 && bytes[6] !== 6) throw new FormatError(name, "Zephyr's dump has an impossible size of pointer");
  return { targetCode: bytes.readUInt16LE(4), wordSize: 2 ** bytes[6] / 8, reason: bytes.readUInt32LE(8), blocks: [] };
}

const firstAfter = (offsets: readonly number[], at: number): number =>
  offsets[lastIndexWhere(offsets.length, (index) => offsets[index] <= at) + 1] ?? Infinity;

export function readBlocks(stream: ZephyrStream, name: string, warn: Warn): ZephyrDump {
  const { bytes, gaps, lines, hasEnded } = stream;
  const dump = headerOf(stream, name);
  const memoryHeaderSize = TAG_SIZE + 2 * dump.wordSize;
  const tagAt = (at: number) => bytes.toString('latin1', at, at + TAG_SIZE);
  const wordAt = (at: number) => decodeUnsigned(bytes.subarray(at, at + dump.wordSize), 'little');
  // The header of a block of memory has a line to itself, so reading can start again there.
  const restarts = [...(lines ?? [])].flatMap(([at, size]) =>
    size === memoryHeaderSize && tagAt(at) === MEMORY_TAG ? [at] : [],
  );

  /** What can be trusted of the `size` bytes at `start`, and where the next block is. */
  function body(what: string, at: number, start: number, size: number): [held: Buffer, next: number] {
    const [end, gap, restart] = [start + size, firstAfter(gaps, at), firstAfter(restarts, at)];
    if (gap < end && gap <= restart) {
      warn(`a line is damaged, so ${what} is read only up to there`);
      return [bytes.subarray(start, gap), restart];
    }
    const endsInLine = lines && end < bytes.length && !lines.has(end) && !/^[AMTC].\0/s.test(tagAt(end));
    if (restart < end || endsInLine || (hasEnded && end > bytes.length)) {
      warn(`lines are lost somewhere in ${what}, so it is left out`);
      return [Buffer.alloc(0), restart];
    }
    if (end > bytes.length) warn(`the dump is cut short in ${what}`);
    return [bytes.subarray(start, end), end];
  }

  function readMemory(at: number): number {
    const [address, end] = [wordAt(at + TAG_SIZE), wordAt(at + TAG_SIZE + dump.wordSize)];
    const size = Math.max(0, Number(end - address));
    const [held, next] = body(`the memory at ${hex(address)}`, at, at + memoryHeaderSize, size);
    dump.blocks.push({ address, bytes: held });
    return next;
  }

  function readSized(at: number, isRegisters: boolean): number {
    const [version, size] = [bytes.readUInt16LE(at + 1), bytes.readUInt16LE(at + TAG_SIZE)];
    const [held, next] = body(`the block of ${isRegisters ? 'registers' : 'threads'}`, at, at + TAG_SIZE + 2, size);
    if (isRegisters) dump.registers ??= { version, size, bytes: held };
    else dump.kernel = held;
    return next;
  }

  for (let at = HEADER_SIZE; at < bytes.length;) {
    const [tag, left] = [tagAt(at), bytes.length - at];
    if (tag === MEMORY_TAG && left >= memoryHeaderSize) at = readMemory(at);
    else if (/^[AT]/.test(tag) && left >= TAG_SIZE + 2) at = readSized(at, tag.startsWith('A'));
    else if (tag.startsWith('C') && left >= TAG_SIZE + 4) {
      if (crc32(bytes.subarray(0, at)) !== bytes.readUInt32LE(at + TAG_SIZE))
        warn("the dump's CRC is wrong, so any value in it may be");
      break;
    } else {
      // A copy of a flash partition goes on with erased bytes.
      if (!/^(?:\xff+|\0+)$/.test(tag)) warn(`the block at offset ${at} is damaged or of an unknown kind`);
      at = firstAfter(restarts, at);
    }
  }
  return dump;
}
