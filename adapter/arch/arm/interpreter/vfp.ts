// Loads and stores of VFP registers, which A32 and T32 encode alike but for their top bits.
import { PC } from '../effects/instruction';
import type { Execution } from './execution';

/** `count` S or D registers, as `size` says, from number `first`. */
function move(it: Execution, isLoad: number, start: bigint, size: number, first: number, count: number): void {
  const { processor } = it;
  it.require(count > 0 && count <= 16 && first + count <= 32);
  // Two S registers share a D register, and a processor does not show what has just been set.
  const loaded = new Map<string, bigint>();
  for (let index = 0; index < count; index++) {
    const n = first + index;
    const address = BigInt.asUintN(32, start + BigInt(index * size));
    const name = size === 8 ? `d${n}` : `d${n >> 1}`;
    const shift = size === 4 && n & 1 ? 32n : 0n;
    if (isLoad) {
      const kept = size === 8 ? 0n : (loaded.get(name) ?? processor.get(name)) & ~(0xffffffffn << shift);
      loaded.set(name, kept | (processor.load(address, size) << shift));
    } else processor.store(address, size, processor.get(name) >> shift);
  }
  for (const [name, value] of loaded) processor.set(name, value);
}

/** Of any instruction with `0b110` in bits 27 to 25: `VLDR`, `VSTR`, `VLDM` and `VSTM`. */
export function vfpTransfer(it: Execution): void {
  const isBefore = it.bits(24);
  const isUp = it.bits(23);
  const d = it.bits(22);
  const writesBack = it.bits(21);
  const isLoad = it.bits(20);
  const n = it.bits(19, 16);
  const vd = it.bits(15, 12);
  const size = it.bits(8) ? 8 : 4;
  const offset = it.bits(7, 0) * (isUp ? 4 : -4);
  const first = size === 8 ? d * 16 + vd : vd * 2 + d;
  const base = n === PC ? it.read(PC) & ~3n : it.read(n);
  const isSingle = isBefore && !writesBack; // VLDR and VSTR
  it.require(it.bits(31, 28) !== 0b1111 && it.bits(11, 9) === 0b101 && base % 4n === 0n);
  it.require(isSingle || (isBefore !== isUp && n !== PC && offset % size === 0));
  move(it, isLoad, isBefore ? base + BigInt(offset) : base, size, first, isSingle ? 1 : Math.abs(offset) / size);
  if (writesBack) it.write(n, base + BigInt(offset));
}
