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
    const [n, address] = [first + index, BigInt.asUintN(32, start + BigInt(index * size))];
    const [name, shift] = size === 8 ? [`d${n}`, 0n] : [`d${n >> 1}`, n & 1 ? 32n : 0n];
    if (isLoad) {
      const kept = size === 8 ? 0n : (loaded.get(name) ?? processor.get(name)) & ~(0xffffffffn << shift);
      loaded.set(name, kept | (processor.load(address, size) << shift));
    } else processor.store(address, size, processor.get(name) >> shift);
  }
  for (const [name, value] of loaded) processor.set(name, value);
}

/** Of any instruction with `0b110` in bits 27 to 25: `VLDR`, `VSTR`, `VLDM` and `VSTM`. */
export function vfpTransfer(it: Execution): void {
  const [n, isBefore, isUp, writesBack] = [it.bits(19, 16), it.bits(24), it.bits(23), it.bits(21)];
  const [size, offset] = [it.bits(8) ? 8 : 4, it.bits(7, 0) * (isUp ? 4 : -4)];
  const first = size === 8 ? it.bits(22) * 16 + it.bits(15, 12) : it.bits(15, 12) * 2 + it.bits(22);
  const base = n === PC ? it.read(PC) & ~3n : it.read(n);
  const isSingle = isBefore && !writesBack;
  it.require(it.bits(31, 28) !== 0b1111 && it.bits(11, 9) === 0b101 && base % 4n === 0n);
  it.require(isSingle || (isBefore !== isUp && n !== PC && offset % size === 0));
  move(it, it.bits(20), isBefore ? base + BigInt(offset) : base, size, first, isSingle ? 1 : Math.abs(offset) / size);
  if (writesBack) it.write(n, base + BigInt(offset));
}
