// What Arm and Thumb instructions do to the stack (Arm Architecture Reference Manual, Armv7-A, A5, A6 and A8.8).
import { Unknown } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { readInteger } from '../../registers/register-values';
import { numbered } from '../../registers/tables';
import type { FrameView } from '../frames';
import { pushOrPop, setTo, type StackChange, type StackStep } from '../unwinding/code-paths';
import { bitsOf, codeAt, signExtended } from '../unwinding/frame-helpers';
import { statusRegister } from './status';

type Action = Omit<StackStep, 'size'>;

const [SP, LR, PC] = [13, 14, 15];
const nameOf = (number: number) => ['sp', 'lr', 'pc'][number - SP] ?? `r${number}`;
const rotateRight = (value: number, count: number) => (value >>> count) | (value << (32 - count));
const isWide = (first: number) => first >> 11 >= 0b11101;

function transfer(kind: 'store' | 'load', mask: number): Action {
  const registers = Array.from({ length: 16 }, (_, n) => nameOf(n)).filter((_, n) => mask & (1 << n));
  return { changes: pushOrPop(kind, registers, 4), flow: kind === 'load' && mask & (1 << PC) ? 'return' : undefined };
}

/** `ldr`, `str`, `ldrd` and `strd` with an immediate offset, as the bits P, U, W and L of their encodings choose. */
function access(numbers: readonly number[], base: number, immediate: number, [P, U, W, L]: readonly number[]): Action {
  const offset = U ? immediate : -immediate;
  const changes: StackChange[] = numbers.map((number, index) => ({
    kind: L ? 'load' : 'store',
    register: nameOf(number),
    base: nameOf(base),
    offset: (P ? offset : 0) + index * 4,
  }));
  if (W || !P) changes.push(setTo(nameOf(base), nameOf(base), offset));
  if (!L || !numbers.includes(PC)) return { changes, flow: undefined };
  return { changes, flow: base === SP ? 'return' : 'stop' };
}

const bitsAt = (word: number, ...places: number[]) => places.map((place) => bitsOf(word, place, 1));

/** `destination = source + bytes`, or with no source something else. */
function write(destination: number, source?: number, bytes = 0): Action {
  if (destination === PC) return { flow: source === LR ? 'return' : 'stop' };
  return { changes: [setTo(nameOf(destination), source === undefined ? undefined : nameOf(source), bytes)] };
}

/** `vpush` and `vpop` are the same in both instruction sets. */
function vectorTransfer(word: number): Action {
  const kind = ({ 0x0d2d0b00: 'store', 0x0cbd0b00: 'load' } as const)[word & 0x0fbf0f00]; // vpush, vpop
  const first = (bitsOf(word, 22, 1) << 4) | bitsOf(word, 12, 4);
  return kind ? { changes: pushOrPop(kind, numbered('d', bitsOf(word, 1, 7), first), 8) } : {};
}

/** `pc` is the instruction's address plus 4. */
function narrowThumb(half: number, pc: bigint): Action {
  const high = (bitsOf(half, 7, 1) << 3) | (half & 7);
  if (half >> 9 === 0b1011010) return transfer('store', (half & 0xff) | (bitsOf(half, 8, 1) << LR)); // push
  if (half >> 9 === 0b1011110) return transfer('load', (half & 0xff) | (bitsOf(half, 8, 1) << PC)); // pop
  if (half >> 8 === 0xb0) return write(SP, SP, (half & 0x7f) * (half & 0x80 ? -4 : 4)); // add sp, sub sp
  // ldr and str, relative to sp
  if (half >> 12 === 9) return access([bitsOf(half, 8, 3)], SP, (half & 0xff) * 4, [1, 1, 0, bitsOf(half, 11, 1)]);
  if (half >> 11 === 0b10101) return write(bitsOf(half, 8, 3), SP, (half & 0xff) * 4); // add rd, sp, #imm
  // adds and subs, with 8 bits and then with 3
  if (half >> 12 === 3) return write(bitsOf(half, 8, 3), bitsOf(half, 8, 3), (half & 0xff) * (half & 0x800 ? -1 : 1));
  if (half >> 10 === 7) return write(half & 7, bitsOf(half, 3, 3), bitsOf(half, 6, 3) * (half & 0x200 ? -1 : 1));
  if (half >> 8 === 0x44) return write(high); // add rd, rm
  if (half >> 8 === 0x46) return write(high, bitsOf(half, 3, 4)); // mov rd, rm
  if (half >> 8 === 0x47) return half & 0x80 ? { flow: 'call' } : write(PC, bitsOf(half, 3, 4)); // blx, bx
  if (half >> 8 === 0xde) return { flow: 'stop' }; // udf
  if (half >> 12 === 0xd && half >> 8 !== 0xdf) return { target: pc + BigInt(signExtended(half, 8) * 2) }; // b<cond>
  if (half >> 11 === 0b11100) return { target: pc + BigInt(signExtended(half, 11) * 2), flow: 'stop' }; // b
  // cbz, cbnz
  return (half & 0xf500) === 0xb100 ? { target: pc + BigInt(bitsOf(half, 9, 1) * 64 + bitsOf(half, 3, 5) * 2) } : {};
}

/** How far `b.w`, `bl` and `blx` go. */
export function longBranchOffset(first: number, second: number): bigint {
  const sign = bitsOf(first, 10, 1);
  const high = (sign << 2) | ((bitsOf(second, 13, 1) ^ sign ^ 1) << 1) | (bitsOf(second, 11, 1) ^ sign ^ 1);
  return BigInt(signExtended((high << 22) | (bitsOf(first, 0, 10) << 12) | (bitsOf(second, 0, 11) << 1), 25));
}

function wideBranch(first: number, second: number, pc: bigint): Action {
  if (second & 0x4000) return { flow: 'call' }; // bl, blx
  if (second & 0x1000) return { target: pc + longBranchOffset(first, second), flow: 'stop' }; // b.w
  if (bitsOf(first, 7, 3) === 7) return {}; // A hint or a system instruction.
  const high = (bitsOf(first, 10, 1) << 2) | (bitsOf(second, 11, 1) << 1) | bitsOf(second, 13, 1);
  return {
    target: pc + BigInt(signExtended((high << 18) | (bitsOf(first, 0, 6) << 12) | (bitsOf(second, 0, 11) << 1), 21)),
  };
}

function wideThumb(first: number, second: number, pc: bigint): Action {
  const destination = bitsOf(second, 8, 4);
  // push.w, pop.w
  if (first === 0xe92d || first === 0xe8bd) return transfer(first === 0xe92d ? 'store' : 'load', second);
  const [base, register, isLoad] = [first & 0xf, second >> 12, bitsOf(first, 4, 1)];
  if (first >> 5 === 0xf8c0 >> 5) return access([register], base, second & 0xfff, [1, 1, 0, isLoad]); // ldr.w, str.w
  // ldr and str, indexed
  if (first >> 5 === 0xf840 >> 5 && second & 0x800)
    return access([register], base, second & 0xff, [...bitsAt(second, 10, 9, 8), isLoad]);
  // With neither P nor W, it is an exclusive access or a table branch.
  // ldrd, strd
  if ((first & 0xfe40) === 0xe840 && first & 0x120)
    return access([register, destination], base, (second & 0xff) * 4, bitsAt(first, 8, 7, 5, 4));
  const isTableBranch = first >> 4 === 0xe8d && second >> 5 === 0x780; // tbb, tbh
  if (isTableBranch || ((first & 0xff70) === 0xf850 && register === PC)) return { flow: 'stop' }; // ldr pc
  if (first >> 9 === 0b1110101) return destination === SP ? write(SP) : {}; // Data processing with a register
  if (first >> 11 !== 0b11110) return first >> 12 === 0xe ? vectorTransfer((first << 16) | second) : {};
  if (second >> 15) return wideBranch(first, second, pc);
  const plain = (bitsOf(first, 10, 1) << 11) | (bitsOf(second, 12, 3) << 8) | (second & 0xff);
  const expanded = plain < 0x100 ? plain : rotateRight(0x80 | (plain & 0x7f), plain >> 7);
  // add.w, sub.w, addw, subw
  const bytes = { 0x100: expanded, 0x1a0: -expanded, 0x200: plain, 0x2a0: -plain }[first & 0x3e0];
  // A comparison is encoded as a write to pc.
  return destination === PC ? {} : write(destination, bytes === undefined ? undefined : base, bytes);
}

/** `pc` is the instruction's address plus 8. */
function arm(word: number, pc: bigint): Action {
  const [condition, top, destination] = [word >>> 28, word >>> 16, bitsOf(word, 12, 4)];
  // b, bl, blx
  if (bitsOf(word, 25, 3) === 0b101) {
    if (bitsOf(word, 24, 1) || condition === 0xf) return { flow: 'call' };
    return { target: pc + BigInt(signExtended(word, 24) * 4), flow: condition === 0xe ? 'stop' : undefined };
  }
  if (condition !== 0xe) return {};
  if (top === 0xe92d || top === 0xe8bd) return transfer(top === 0xe92d ? 'store' : 'load', word); // push, pop
  if ((word & 0x0e108000) === 0x08108000) return { flow: 'stop' }; // Any other ldm of pc.
  // ldr, str
  if ((top & 0xe40) === 0x400) return access([destination], top & 0xf, word & 0xfff, bitsAt(word, 24, 23, 21, 20));
  // ldrd, strd
  if ((word & 0x0e5000d0) === 0x004000d0) {
    const offset = (bitsOf(word, 8, 4) << 4) | (word & 0xf);
    return access([destination, destination + 1], top & 0xf, offset, [...bitsAt(word, 24, 23, 21), ~word & 0x20]);
  }
  if (word >>> 4 === 0xe12fff1) return write(PC, word & 0xf); // bx
  if (word >>> 4 === 0xe12fff3) return { flow: 'call' }; // blx
  if (top === 0xe1a0 && bitsOf(word, 4, 8) === 0) return write(destination, word & 0xf); // mov
  const immediate = rotateRight(word & 0xff, bitsOf(word, 8, 4) * 2);
  const bytes = { 0xe28: immediate, 0xe24: -immediate }[word >>> 20]; // add, sub
  if (bytes !== undefined) return write(destination, top & 0xf, bytes);
  const writesRegister = [0xe04, 0xe08, 0xe3c].includes(word >>> 20) || (top & 0xfc10) === 0xe410; // sub, add, bic, ldr
  return writesRegister ? write(destination) : vectorTransfer(word);
}

function isThumb({ returnAddress, registers }: FrameView): boolean {
  if (returnAddress !== undefined) return (returnAddress & 1n) === 1n;
  const { name, thumbBit, alwaysThumb } = statusRegister(registers.description);
  const status = readInteger(registers, name);
  return alwaysThumb || status instanceof Unknown || (Number(status) & thumbBit) !== 0;
}

/** An IT block is passed over whole, as if its condition failed. */
function itBlockSize(memory: Memory, address: bigint, mask: number): number {
  let size = 2;
  for (; mask & 0xf; mask <<= 1) size += isWide(codeAt(memory, address + BigInt(size), 2) ?? 0) ? 4 : 2;
  return size;
}

export function stepAt(address: bigint, frame: FrameView): StackStep | undefined {
  if (isThumb(frame)) return thumbStepAt(address, frame.memory);
  const word = codeAt(frame.memory, address, 4);
  return word === undefined ? undefined : { size: 4, ...arm(word, address + 8n) };
}

export function thumbStepAt(address: bigint, memory: Memory): StackStep | undefined {
  const first = codeAt(memory, address, 2);
  if (first === undefined) return undefined;
  if (first >> 8 === 0xbf) return { size: itBlockSize(memory, address, first) }; // it
  if (!isWide(first)) return { size: 2, ...narrowThumb(first, address + 4n) };
  return { size: 4, ...wideThumb(first, codeAt(memory, address + 2n, 2) ?? 0, address + 4n) };
}
