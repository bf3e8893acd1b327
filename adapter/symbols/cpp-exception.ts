// A thrown exception (Itanium C++ ABI, "Exception Handling", 2.2), in libstdc++ and libc++abi.
import { attempt, known } from '../base/unknown';
import { decodeText } from '../binary/cursor';
import { type Memory, readCString, readUnsigned } from '../binary/memory';
import { demangle } from './demangle';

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

/** The mangled name in a `type_info`. GCC marks those of local types with a star. */
function nameOf(memory: Memory, typeInfo: bigint): string {
  const name = known(readUnsigned(memory, typeInfo + BigInt(memory.wordSize)));
  return known(readCString(memory, name, MAX_TEXT_LENGTH)).replace(/^\*/, '');
}

/** The mangled name of the class of `type_info` that this one is. */
function kindOf(memory: Memory, typeInfo: bigint): string {
  const vtable = known(readUnsigned(memory, typeInfo));
  return nameOf(memory, known(readUnsigned(memory, vtable - BigInt(memory.wordSize))));
}

/** From the thrown object and its `type_info`. Throws an `UnknownError` if the type cannot be read. */
export function exceptionOf(memory: Memory, object: bigint, typeInfo: bigint): CppException {
  const word = BigInt(memory.wordSize);
  const pointerAt = (at: bigint) => known(readUnsigned(memory, at));
  const type = demangle(`_ZTS${nameOf(memory, typeInfo)}`).replace(/^typeinfo name for /, '');
  const message = attempt(() => {
    for (let base = typeInfo, depth = 0; depth < MAX_BASE_CLASSES; base = pointerAt(base + 2n * word), depth++) {
      if (WITH_MESSAGE.includes(nameOf(memory, base)))
        return known(readCString(memory, pointerAt(object + word), MAX_TEXT_LENGTH));
      if (!kindOf(memory, base).includes('__si_class_type_info')) break;
    }
    return undefined;
  });
  return { type, message };
}

/** The thrown object and its `type_info`, which one that was rethrown has from the first. */
function thrownAt(memory: Memory, address: bigint, header: Header): readonly [bigint, bigint] | undefined {
  const first = known(readUnsigned(memory, address + header.firstField));
  if (!header.isRethrown) return [address + header.size, first];
  const original = first - header.size;
  const its = headerAt(memory, original);
  return its && !its.isRethrown ? thrownAt(memory, original, its) : undefined;
}

/** From the address of what may be a `__cxa_exception`. */
export function exceptionAt(memory: Memory, address: bigint): CppException | undefined {
  const header = headerAt(memory, address);
  const thrown = header && attempt(() => thrownAt(memory, address, header));
  return thrown && attempt(() => exceptionOf(memory, ...thrown));
}

/** From the `_Unwind_Exception` that ends a `__cxa_exception`. The right start is the one that leads to a `type_info`. */
export function exceptionUnwoundBy(memory: Memory, unwindHeader: bigint): CppException | undefined {
  for (const offset of memory.wordSize === 8 ? [80n, 96n] : [32n, 40n, 48n]) {
    const address = unwindHeader - offset;
    const header = headerAt(memory, address);
    const thrown = header && attempt(() => thrownAt(memory, address, header));
    const isType = thrown && attempt(() => kindOf(memory, thrown[1]).includes('__cxxabiv1'));
    if (isType) return exceptionAt(memory, address);
  }
  return undefined;
}
