// The C++ exception that a thread is handling.
import { attempt, known } from '../base/unknown';
import { decodeUnsigned } from '../binary/integers';
import { SegmentType } from '../elf/headers';
import type { Module } from '../symbols/module';
import { type CppException, exceptionAt } from '../symbols/cpp-exception';
import { threadLocalAddress } from '../values/locations/thread-locals';
import type { Evidence } from './evidence';

const MAX_STORAGE_SEARCHED = 1 << 20;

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
      const exception = address === 0n ? undefined : exceptionAt(memory, address);
      if (exception) return exception;
    }
  }
  return undefined;
}
