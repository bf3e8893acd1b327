// Clang leaves libc++'s `recursive_mutex` to the library's own debug information, which is rarely installed.
import { integerType } from '../types/type';
import type { Value } from '../value';

/** From the members of glibc's `pthread_mutex_t`. */
export function mutexText(lock: bigint, depth: bigint, owner: bigint): string {
  const byWhom = owner === 0n ? '' : ` by thread ${owner}`;
  const times = depth > 1n ? `, ${depth} times` : '';
  return lock === 0n ? 'unlocked' : `locked${byWhom}${times}`;
}

/** The summary of an object whose class is only declared, where the ABI says enough. Its size stays unknown. */
export function declaredOnlyText(object: Value): string | undefined {
  const { type, debuggee } = object;
  if (type.kind !== 'struct' || type.layout || type.info?.name() !== 'std::__1::recursive_mutex') return undefined;
  if (!debuggee.modules.all.some(({ name }) => /^libc(\.so\.6|-2\.\d+\.so)$/.test(name))) return undefined;
  // It is one `pthread_mutex_t`, which in glibc starts with the same three `int`s on every CPU.
  const [lock, depth, owner] = [0, 4, 8].map((offset) => object.part(integerType('', 4, false), offset).unsigned());
  return mutexText(lock, depth, owner);
}
