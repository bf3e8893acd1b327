// The exception that a thread is handling (Itanium C++ ABI, "Exception Handling", 2.2), in libstdc++ and libc++abi.
import { attempt, known } from '../base/unknown';
import { decodeText } from '../binary/cursor';
import { decodeUnsigned } from '../binary/integers';
import { type Memory, readCString, readUnsigned } from '../binary/memory';
import { SegmentType } from '../elf/headers';
import { demangle } from '../symbols/demangle';
import type { Module } from '../symbols/module';
import { threadLocalAddress } from '../values/locations/thread-locals';
import type { Evidence } from './evidence';

const MAX_STORAGE_SEARCHED = 1 << 20;
const MAX_TEXT_LENGTH = 4096;
const MAX_BASE_CLASSES = 32;
const LARGEST_HEADER = 128;

/** `exception_class`: Arm's ABI makes it text, and the others a number. A last byte of 1 marks one that was rethrown. */
const EXCEPTION_CLASSES = ['GNUCC++', 'CLNGC++'];
/** The classes whose `what()` is the pointer that follows the vtable's. */
const WITH_MESSAGE = ['St13runtime_error', 'St11logic_error'];

export interface CppException {
  readonly type: string;
  readonly message?: string;
}

/** Where things are in a `__cxa_exception`. */
interface Header {
  /** Of the `type_info` pointer, or in a rethrown exception of the pointer to the first one's object. */
  readonly firstField: bigint;
  /** The thrown object follows. */
  readonly size: bigint;
  readonly isRethrown: boolean;
}

function headerAt(memory: Memory, address: bigint): Header | undefined {
  const bytes = memory.read(address, LARGEST_HEADER);
  for (let offset = 32; offset + 8 <= bytes.length; offset += 8) {
    const field = bytes.subarray(offset, offset + 8);
    const name = [field, Uint8Array.from(field).reverse()].find(
      (order) => order[7] <= 1 && EXCEPTION_CLASSES.includes(decodeText(order.subarray(0, 7))),
    );
    if (!name) continue;
    const isRethrown = name[7] === 1;
    // In 64 bits libc++abi starts with padding and a count. Arm's unwinding block, which comes sooner, is the larger.
    const leadingSize = isRethrown ? 8n : 16n;
    const firstField = offset > 80 ? leadingSize : 0n;
    return { firstField, size: BigInt(offset + (offset < 48 ? 88 : 32)), isRethrown };
  }
  return undefined;
}

function describe(memory: Memory, address: bigint, header: Header): CppException | undefined {
  const word = BigInt(memory.wordSize);
  const pointerAt = (at: bigint) => known(readUnsigned(memory, at));
  // GCC marks the names of local types with a star.
  const nameOf = (typeInfo: bigint) =>
    known(readCString(memory, pointerAt(typeInfo + word), MAX_TEXT_LENGTH)).replace(/^\*/, '');
  if (header.isRethrown) {
    const original = pointerAt(address + header.firstField) - header.size;
    const its = headerAt(memory, original);
    return its && !its.isRethrown ? describe(memory, original, its) : undefined;
  }
  const typeInfo = pointerAt(address + header.firstField);
  const type = demangle(`_ZTS${nameOf(typeInfo)}`).replace(/^typeinfo name for /, '');
  const message = attempt(() => {
    for (let base = typeInfo, depth = 0; depth < MAX_BASE_CLASSES; base = pointerAt(base + 2n * word), depth++) {
      if (WITH_MESSAGE.includes(nameOf(base)))
        return known(readCString(memory, pointerAt(address + header.size + word), MAX_TEXT_LENGTH));
      if (!nameOf(pointerAt(pointerAt(base) - word)).includes('__si_class_type_info')) break;
    }
    return undefined;
  });
  return { type, message };
}

/** `__cxa_eh_globals` has no symbol in a stripped library, so every pointer in its thread-local storage is tried. */
export function currentException({ dump, frames }: Evidence, modules: readonly Module[]): CppException | undefined {
  const { memory } = dump;
  const context = { debuggee: dump, frame: frames[0], threadId: dump.faultingThread.id };
  for (const module of modules) {
    const size = module.segments.find(({ type }) => type === SegmentType.tls)?.memorySize;
    const isCppRuntime = /^lib(stdc\+\+|c\+\+)/.test(module.name) || module.symbols.named('__cxa_throw').length > 0;
    const start = size && isCppRuntime && attempt(() => known(threadLocalAddress(module, 0n, context)));
    const storage = start ? memory.read(start, Math.min(Number(size), MAX_STORAGE_SEARCHED)) : new Uint8Array(0);
    for (let offset = 0; offset + memory.wordSize <= storage.length; offset += memory.wordSize) {
      const address = decodeUnsigned(storage.subarray(offset, offset + memory.wordSize), memory.byteOrder);
      const header = address === 0n ? undefined : headerAt(memory, address);
      const exception = header && attempt(() => describe(memory, address, header));
      if (exception) return exception;
    }
  }
  return undefined;
}
