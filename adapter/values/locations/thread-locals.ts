// Thread-local storage on glibc and musl, read from their own structures ("ELF Handling For Thread-Local Storage").
import type { ThreadStorageAbi } from '../../arch/data-abi';
import { known, Unknown, UnknownError } from '../../base/unknown';
import { alignUp, decodeUnsigned } from '../../binary/integers';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { Unit } from '../../dwarf/unit';
import { type Segment, SegmentType } from '../../elf/headers';
import { type Module, moduleOf } from '../../symbols/module';
import type { Context, Debuggee } from '../context';
import { isTableCurrent, listedThreadPointer } from './thread-lists';

/** More than a `struct link_map` or a `struct dso` has. */
const LINK_MAP_WORDS = 256;

const notAllocated = new Unknown('unavailable');

/** Where `offset` in a module's thread-local segment is, in the frame's thread. */
export function threadLocalAddress(
  module: Module,
  offset: bigint,
  { debuggee, frame, threadId }: Context,
): bigint | Unknown {
  const abi = debuggee.architecture.data.threadStorage;
  if (!abi || !frame) return Unknown.unavailable;
  try {
    const register = abi.threadPointer(frame.threadRegisters);
    const bias = BigInt(abi.variant === 'above' ? (abi.pointerBias ?? 0) : 0);
    // Some cores and stubs leave the register out, but glibc has a list of its threads.
    const pointer = register instanceof Unknown ? listedThreadPointer(debuggee, threadId, abi) : register - bias;
    if (pointer === undefined || register === 0n) return Unknown.unavailable;
    return threadLocalBlock(module, pointer, debuggee) + offset;
  } catch (error) {
    if (error instanceof UnknownError) return error.unknown;
    throw error;
  }
}

/** Where a module's storage starts in the thread that has this thread pointer. Throws `UnknownError`. */
export function threadLocalBlock(module: Module, pointer: bigint, debuggee: Debuggee): bigint {
  const abi = debuggee.architecture.data.threadStorage;
  const segment = module.segments.find(({ type }) => type === SegmentType.tls);
  if (!abi || !segment) throw new UnknownError(Unknown.unavailable);
  return module.isProgram
    ? pointer + programOffset(segment, abi)
    : libraryBlock(module, segment, pointer, abi, debuggee);
}

/** In split DWARF, GCC 12 gives a variable's link-time address where its offset belongs. */
export function offsetInBlock(operand: bigint, unit: Unit): bigint {
  if (!unit.skeleton || !unit.producer?.startsWith('GNU')) return operand;
  const module = moduleOf(unit.root());
  const segment = module.segments.find(({ type }) => type === SegmentType.tls);
  if (!segment || operand < segment.address) return operand;
  const offset = operand - segment.address;
  if (operand >= segment.memorySize) return offset;
  // In a large block it could be either, so the symbols decide.
  const starts = module.symbols.threadLocalOffsets();
  return starts.has(operand) && !starts.has(offset) ? operand : offset;
}

/** The linker fixes where the program's block is, so this needs nothing from the C library. */
function programOffset({ address, memorySize, alignment }: Segment, abi: ThreadStorageAbi): bigint {
  const align = Math.max(1, alignment);
  const misalignment = Number(address % BigInt(align));
  if (abi.variant === 'above') return BigInt(alignUp(abi.gap - misalignment, align) + misalignment);
  return -BigInt(alignUp(Number(memorySize) + misalignment, align) - misalignment);
}

/**
 * Both loaders copy a module's TLS program header into its link map, and keep its place right after that:
 *
 *     glibc  l_tls_initimage  _initimage_size  _blocksize  _align  _firstbyte_offset  l_tls_offset  l_tls_modid
 *     musl   tls.image        .len             .size       .align  .offset            tls_id
 *
 * The fields before them differ between versions and CPUs, so the copy is found by its contents.
 */
function fieldsAfterHeader(module: Module, { address, fileSize, memorySize }: Segment, memory: Memory): bigint[] {
  const { wordSize, byteOrder } = memory;
  const bytes =
    module.linkMap === undefined ? new Uint8Array(0) : memory.read(module.linkMap, LINK_MAP_WORDS * wordSize);
  const words = Array.from({ length: Math.floor(bytes.length / wordSize) }, (_, i) =>
    decodeUnsigned(bytes.subarray(i * wordSize, (i + 1) * wordSize), byteOrder),
  );
  const header = [address + module.bias, BigInt(fileSize), memorySize];
  const start = words.findIndex((_, at) => header.every((word, i) => words[at + i] === word));
  if (start < 0 || start + 7 > words.length) throw new UnknownError(Unknown.unavailable);
  return words.slice(start + 4, start + 7);
}

function libraryBlock(
  module: Module,
  segment: Segment,
  pointer: bigint,
  abi: ThreadStorageAbi,
  debuggee: Debuggee,
): bigint {
  const { memory, modules } = debuggee;
  const wordSize = BigInt(memory.wordSize);
  const word = (address: bigint) => known(readUnsigned(memory, address));
  const fields = fieldsAfterHeader(module, segment, memory);

  if (modules.all.some(({ name }) => /^(ld-musl-|libc\.musl-|libc\.so$)/.test(name))) {
    // `dlopen` gives every thread its block at once. The table starts with its length.
    const id = fields[1];
    const table = word(abi.variant === 'below' ? pointer + wordSize : pointer - wordSize);
    if (id > word(table)) throw new UnknownError(notAllocated);
    return word(table + id * wordSize) - BigInt(abi.blockBias ?? 0);
  }

  const [, staticOffset, id] = fields;
  // 0, -1 and -2 mark a block that is allocated on demand, except where the first block may be at 0.
  if (BigInt.asIntN(memory.wordSize * 8, staticOffset) > 0n)
    return abi.variant === 'below' ? pointer - staticOffset : pointer + staticOffset;
  // Entries are two words. Entry -1 holds the length, and entry 0 the generation.
  const table = word(pointer + (abi.variant === 'below' ? wordSize : BigInt(abi.glibcTableOffset)));
  const block =
    id <= word(table - 2n * wordSize) && isTableCurrent(debuggee, word(table), id)
      ? word(table + 2n * id * wordSize)
      : 0n;
  if (block === 0n || BigInt.asIntN(memory.wordSize * 8, block) === -1n) throw new UnknownError(notAllocated);
  return block;
}
