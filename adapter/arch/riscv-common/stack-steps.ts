// What instructions do to the stack (The RISC-V Instruction Set Manual, volume I: RV32I, RV64I, and the C extension).
import type { FrameView } from '../frames';
import { setTo, type StackStep } from '../unwinding/code-paths';
import { bitsOf, codeAt, signExtended } from '../unwinding/frame-helpers';

type Action = Omit<StackStep, 'size'>;

const [ZERO, RA, SP] = [0, 1, 2];
/** `mret` and `sret` */
export const TRAP_RETURNS = [0x30200073, 0x10200073];
const nameOf = (number: number) => (number === SP ? 'sp' : `x${number}`);

/** An immediate whose bits are spread over an instruction. `layout` has, from bit `top` down, the bit that each one gives. */
function scattered(instruction: number, top: number, layout: readonly number[]): number {
  return layout.reduce(
    (value, bit, index) => (bit < 0 ? value : value | (bitsOf(instruction, top - index, 1) << bit)),
    0,
  );
}

/** The five bits of a register field, in a `layout`. */
const REGISTER = [-1, -1, -1, -1, -1];

function write(destination: number, source?: number, bytes = 0): Action {
  return { changes: [setTo(nameOf(destination), source === undefined ? undefined : nameOf(source), bytes)] };
}

function transfer(kind: 'store' | 'load', isFloat: boolean, number: number, base: number, offset: number): Action {
  return { changes: [{ kind, register: isFloat ? `f${number}` : nameOf(number), base: nameOf(base), offset }] };
}

function jumpThrough(link: number, register: number): Action {
  if (link !== ZERO) return { flow: 'call' };
  return { flow: register === RA ? 'return' : 'stop' };
}

/** How far `jal` goes. */
export function jumpOffset(word: number): bigint {
  const offset =
    (bitsOf(word, 31, 1) << 20) |
    (bitsOf(word, 12, 8) << 12) |
    (bitsOf(word, 20, 1) << 11) |
    (bitsOf(word, 21, 10) << 1);
  return BigInt(signExtended(offset, 21));
}

/** RV32's `c.jal`, which is `c.addiw` on RV64. */
export const isCompressedCall = (half: number): boolean => (half & 0xe003) === 0x2001;

/** How far `c.j` and `c.jal` go. */
export function compressedJumpOffset(half: number): bigint {
  return BigInt(signExtended(scattered(half, 12, [11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5]), 12));
}

// prettier-ignore
function full(word: number, address: bigint, wordSize: number): Action {
  const [destination, width, source] = [bitsOf(word, 7, 5), bitsOf(word, 12, 3), bitsOf(word, 15, 5)];
  const isFloat = (word & 4) !== 0;
  const isWhole = 1 << width === (isFloat ? 8 : wordSize);
  switch (word & 0x7f) {
    case 0x03: return isWhole ? transfer('load', false, destination, source, word >> 20) : write(destination); // lw, ld
    case 0x07: return isWhole ? transfer('load', true, destination, source, word >> 20) : {}; // fld
    case 0x23: case 0x27: return isWhole ? transfer('store', isFloat, bitsOf(word, 20, 5), source, ((word >> 25) << 5) | destination) : {}; // sw, sd, fsd
    case 0x13: return width === 0 ? write(destination, source, word >> 20) : write(destination); // addi, and others with an immediate
    case 0x33: return write(destination); // add, sub, and others on registers
    case 0x17: case 0x37: return write(destination); // auipc, lui
    case 0x73: return TRAP_RETURNS.includes(word) ? { flow: 'stop' } : write(destination); // csrrw and the like
    // beq and the other branches
    case 0x63: return { target: address + BigInt(signExtended(scattered(word, 31, [12, 10, 9, 8, 7, 6, 5]) | scattered(word, 11, [4, 3, 2, 1, 11]), 13)) };
    case 0x67: return jumpThrough(destination, source); // jalr
    case 0x6f: return destination === ZERO ? { flow: 'stop', target: address + jumpOffset(word) } : { flow: 'call' }; // jal
    default: return {};
  }
}

// prettier-ignore
function compressed(half: number, address: bigint): Action {
  const [first, second, isFloat] = [bitsOf(half, 7, 5), bitsOf(half, 2, 5), (half & 0x4000) === 0];
  const field = (...layout: number[]) => scattered(half, 12, layout);
  // The quadrant, then the top three bits.
  switch (((half & 3) << 4) | (half >> 13)) {
    case 0x00: return half === 0 ? { flow: 'stop' } : write(8 + (second & 7), SP, field(5, 4, 9, 8, 7, 6, 2, 3)); // c.addi4spn
    case 0x10: return write(first, first, signExtended(field(5, ...REGISTER, 4, 3, 2, 1, 0), 6)); // c.addi
    case 0x13: return first === SP ? write(SP, SP, signExtended(field(9, ...REGISTER, 4, 6, 8, 7, 5), 10)) : write(first); // c.addi16sp, c.lui
    case 0x15: return { flow: 'stop', target: address + compressedJumpOffset(half) }; // c.j
    case 0x16: case 0x17: return { target: address + BigInt(signExtended(field(8, 4, 3, -1, -1, -1, 7, 6, 2, 1, 5), 9)) }; // c.beqz, c.bnez
    case 0x21: case 0x23: return transfer('load', isFloat, first, SP, field(5, ...REGISTER, 4, 3, 8, 7, 6)); // c.fldsp, c.ldsp
    case 0x25: case 0x27: return transfer('store', isFloat, second, SP, field(5, 4, 3, 8, 7, 6)); // c.fsdsp, c.sdsp
    case 0x24: { // c.jr, c.jalr, c.mv, c.add, c.ebreak
      const isAddOrLink = bitsOf(half, 12, 1);
      if (second !== ZERO) return write(first, isAddOrLink ? undefined : second);
      return first === ZERO ? { flow: 'stop' } : jumpThrough(isAddOrLink, first);
    }
    default: return {};
  }
}

/** Where RV32 differs. A saved single is left out, since it may be only half of its register. */
// prettier-ignore
function compressed32(half: number, address: bigint): Action {
  switch (((half & 3) << 4) | (half >> 13)) {
    case 0x11: return { flow: 'call' }; // c.jal
    case 0x22: return transfer('load', false, bitsOf(half, 7, 5), SP, scattered(half, 12, [5, ...REGISTER, 4, 3, 2, 7, 6])); // c.lwsp
    case 0x26: return transfer('store', false, bitsOf(half, 2, 5), SP, scattered(half, 12, [5, 4, 3, 2, 7, 6])); // c.swsp
    case 0x23: case 0x27: return {}; // c.flwsp, c.fswsp
    default: return compressed(half, address);
  }
}

export function stepAt(address: bigint, { memory }: Pick<FrameView, 'memory'>): StackStep | undefined {
  const half = codeAt(memory, address, 2);
  const decode = memory.wordSize === 4 ? compressed32 : compressed;
  if (half !== undefined && (half & 3) !== 3) return { size: 2, ...decode(half, address) };
  const word = codeAt(memory, address, 4);
  return word === undefined ? undefined : { size: 4, ...full(word, address, memory.wordSize) };
}
