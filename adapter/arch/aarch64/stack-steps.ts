// What A64 instructions do to the stack (Arm Architecture Reference Manual for A-profile, C4.1).
import type { FrameView } from '../frames';
import { setTo, type StackChange, type StackStep } from '../unwinding/code-paths';
import { bitsOf, codeAt, signExtended } from '../unwinding/frame-helpers';

const SP = 31;
const baseName = (number: number) => (number === SP ? 'sp' : `x${number}`);

/** `indexing` is as both pairs and single registers encode it: 1 moves the base afterwards, and 3 before. */
function transfer(
  word: number,
  registers: readonly number[],
  offset: number,
  indexing: number,
  bank?: string,
): StackChange[] {
  const base = baseName(bitsOf(word, 5, 5));
  const kind = bitsOf(word, 22, 1) ? 'load' : 'store';
  const start = indexing === 1 ? 0 : offset;
  const moves = registers.map(
    (number, index) => ({ kind, register: `${bank}${number}`, base, offset: start + index * 8 }) as const,
  );
  return [...(bank ? moves : []), ...(indexing & 1 ? [setTo(base, base, offset)] : [])];
}

function changesOf(word: number): StackChange[] {
  const [first, source, isVector] = [bitsOf(word, 0, 5), bitsOf(word, 5, 5), bitsOf(word, 26, 1)];
  const [width, bank] = [word >>> 30, isVector ? 'd' : 'x'];
  // ldp, stp
  if ((word & 0x3a000000) === 0x28000000) {
    const scale = isVector ? 4 << width : 4 << (width >> 1);
    const offset = signExtended(bitsOf(word, 15, 7), 7) * scale;
    return transfer(word, [first, bitsOf(word, 10, 5)], offset, bitsOf(word, 23, 2), scale === 8 ? bank : undefined); // ldp, stp
  }
  const whole = width === 3 && !bitsOf(word, 23, 1) ? bank : undefined;
  // ldr and str, with an unsigned offset
  if ((word & 0x3b000000) === 0x39000000) return transfer(word, [first], bitsOf(word, 10, 12) * 8, 0, whole);
  // ldur and stur, and ldr and str with write-back
  if ((word & 0x3b200000) === 0x38000000)
    return transfer(word, [first], signExtended(bitsOf(word, 12, 9), 9), bitsOf(word, 10, 2), whole);
  // add and sub, with an immediate
  if ((word & 0xbf800000) >>> 0 === 0x91000000) {
    const bytes = bitsOf(word, 10, 12) << (bitsOf(word, 22, 1) * 12);
    return [setTo(baseName(first), baseName(source), bitsOf(word, 30, 1) ? -bytes : bytes)]; // add, sub
  }
  // add and sub with a register, and with an immediate, addvl: the others that can write sp.
  // add and sub with an extended register, and with a mask, addvl and addpl
  const mayWriteSp =
    (word & 0xbfe00000) >>> 0 === 0x8b200000 || word >>> 23 === 0x124 || (word & 0xffa0f000) === 0x04205000;
  return mayWriteSp ? [setTo(baseName(first), undefined)] : [];
}

export function stepAt(address: bigint, { memory }: FrameView): StackStep | undefined {
  const word = codeAt(memory, address, 4);
  if (word === undefined) return undefined;
  const target = (low: number, width: number) => address + BigInt(signExtended(word >>> low, width) * 4);
  // b, bl
  if (bitsOf(word, 26, 5) === 0b00101)
    return word >>> 31 ? { size: 4, flow: 'call' } : { size: 4, flow: 'stop', target: target(0, 26) };
  if (word >>> 24 === 0x54 || bitsOf(word, 25, 6) === 0b011010) return { size: 4, target: target(5, 19) }; // b.cond, cbz
  if (bitsOf(word, 25, 6) === 0b011011) return { size: 4, target: target(5, 14) }; // tbz
  // br, blr, ret
  if (word >>> 25 === 0b1101011)
    return { size: 4, flow: (['stop', 'call', 'return'] as const)[bitsOf(word, 21, 3)] ?? 'stop' };
  const isTrap = word >>> 21 === 0x6a1 || word >>> 16 === 0; // brk, udf
  return isTrap ? { size: 4, flow: 'stop' } : { size: 4, changes: changesOf(word) };
}
