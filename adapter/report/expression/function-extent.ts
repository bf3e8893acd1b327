import { type AddressRange, contains, lastIndexWhere } from '../../base/search';
import { ehFrameOf } from '../../dwarf/cfi/eh-frame';
import type { Module } from '../../symbols/module';
import type { Frame } from '../../unwind/frame';

const MAX_FUNCTION_BYTES = 1 << 17;

export interface Extent {
  readonly ranges: readonly AddressRange[];
  readonly entry: bigint;
}

const whole = (start: bigint, size: number): Extent => ({
  ranges: [{ start, end: start + BigInt(size) }],
  entry: start,
});

/** Stripped code still has one entry of call frame information for each function. */
function byCallFrames(module: Module, address: bigint): Extent | undefined {
  const table = module.file && ehFrameOf(module.file, (error) => module.warnOfDamage(error));
  const linkStart = table?.rowAt(address - module.bias)?.start;
  if (linkStart === undefined) return undefined;
  const isInside = (offset: number) => table?.rowAt(linkStart + BigInt(offset))?.start === linkStart;
  return whole(linkStart + module.bias, lastIndexWhere(MAX_FUNCTION_BYTES + 1, isInside) + 1);
}

function findExtent({ subprogram, module, address }: Frame): Extent | undefined {
  const ranges = subprogram?.ranges() ?? [];
  const entry = subprogram?.entryAddress;
  if (entry !== undefined && ranges.some((range) => contains(range, address))) return { ranges, entry };
  const symbol = module?.symbolAt(address);
  // The cold part of a function has a symbol, but is never called.
  if (symbol?.linkageName.includes('.cold')) return undefined;
  if (symbol?.kind === 'function' && symbol.size > 0) return whole(symbol.address, symbol.size);
  return module && byCallFrames(module, address);
}

/** Where the code of a frame's function lies. Nothing for one that is too large to follow. */
export function extentOf(frame: Frame): Extent | undefined {
  const extent = findExtent(frame);
  const size = extent?.ranges.reduce((total, { start, end }) => total + (end - start), 0n) ?? 0n;
  return size > MAX_FUNCTION_BYTES ? undefined : extent;
}
