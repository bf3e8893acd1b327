import type { OfferedRegisters } from '../core-layout';

export function hasAny(offered: OfferedRegisters, pattern: RegExp): boolean {
  return [...offered.keys()].some((name) => pattern.test(name));
}
